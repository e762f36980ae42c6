#pragma once

#include "devices/device/device.hpp"
#include "devices/iolink/unit.hpp"

namespace crevisim::iolink {

/// An IO-Link master of the GD-ILM16's kind, with the devices on its ports.
class Master final : public Device {
 public:
  Master(std::shared_ptr<const UnitSpec> spec, const Identity& identity) : unit_(std::move(spec), identity) {}

  [[nodiscard]] MasterUnit& unit() { return unit_; }

  void attach(Surroundings& surroundings) override { unit_.attach(surroundings); }
  void recall(const Memory& memory) override { unit_.store().recall(memory); }
  void recall_failed() override { unit_.store().mark_damaged(); }
  void start(Time now) override { unit_.start(now); }
  void forget(Time now) override { unit_.forget(now); }
  void power_cycle(Time now) override;
  void factory_reset(Time now) override;

  [[nodiscard]] Time next_deadline() const override { return unit_.next_deadline(); }
  void advance(Time now) override { unit_.advance(now); }
  [[nodiscard]] bool drifting() const override { return false; }

  [[nodiscard]] const Presence& presence() const override { return unit_.presence(); }
  void answer(const Query& query, Time now, Answer& answer) override;
  bool admits(const Endpoint& peer, Time now) override { return unit_.admits(Transport::udp, peer, now); }
  [[nodiscard]] bool has_any(modbus::Table table, modbus::Addresses addresses, bool to_write) const override;
  [[nodiscard]] std::optional<Transport> native_bus() const override { return Transport::socket; }

  [[nodiscard]] std::size_t signal_count() const override;
  [[nodiscard]] SignalInfo signal_info(SignalId signal) const override;
  [[nodiscard]] std::optional<SignalId> find_signal(std::string_view name) const override;
  [[nodiscard]] Reading read(SignalId signal, Time now) const override;
  [[nodiscard]] Reading reading_at(SignalId signal, Level level) const override;
  [[nodiscard]] std::vector<ChannelPlace> places_of(SignalId signal) const override;
  [[nodiscard]] Level level(SignalId signal) const override;
  void set(SignalId signal, Level level, Time now) override;

  void check_fault(const HardwareFault& fault) const override;
  void set_faults(std::span<const HardwareFault> faults, Time now) override { unit_.set_faults(faults, now); }

  [[nodiscard]] Description describe(Time now) override;
  Effects take_effects() override { return unit_.take_effects(); }

 private:
  MasterUnit unit_;
};

}  // namespace crevisim::iolink
