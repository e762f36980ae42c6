#pragma once

#include "devices/adapter/firmware.hpp"
#include "devices/device/device.hpp"

namespace crevisim::adapter {

/// Which one of these a signal is.
struct SignalPlace {
  bool on_module = false;
  std::optional<Switch> which_switch;
  const LedSpec* led = nullptr;
};

SignalPlace place_of(const Firmware& firmware, SignalId signal);

/// A Crevis network adapter with its rack.
class Adapter final : public Device {
 public:
  Adapter(std::shared_ptr<const RackSpec> spec, const Identity& identity) : firmware_(std::move(spec), identity) {}

  [[nodiscard]] Firmware& firmware() { return firmware_; }
  [[nodiscard]] const Firmware& firmware() const { return firmware_; }

  void attach(Surroundings& surroundings) override { firmware_.attach(surroundings); }
  void recall(const Memory& memory) override { firmware_.eeprom().recall(memory); }
  void recall_failed() override { firmware_.eeprom().mark_damaged(); }
  void start(Time now) override { firmware_.start(now); }
  void forget(Time now) override { firmware_.forget(now); }
  void power_cycle(Time now) override { firmware_.power_cycle(now); }
  void factory_reset(Time now) override;

  [[nodiscard]] Time next_deadline() const override { return firmware_.next_deadline(); }
  void advance(Time now) override { firmware_.advance(now); }
  [[nodiscard]] bool drifting() const override { return firmware_.rack().drifting(); }

  [[nodiscard]] const Presence& presence() const override { return firmware_.presence(); }
  void answer(const Query& query, Time now, Answer& answer) override;
  [[nodiscard]] bool has_any(modbus::Table table, modbus::Addresses addresses, bool to_write) const override;
  void overhear(Overheard what) override;
  void connections_changed(std::size_t open, Time now) override { firmware_.set_connections(open, now); }

  [[nodiscard]] std::optional<Transport> native_bus() const override { return firmware_.spec().native_bus.kind; }

  [[nodiscard]] std::size_t signal_count() const override;
  [[nodiscard]] SignalInfo signal_info(SignalId signal) const override;
  [[nodiscard]] std::optional<SignalId> find_signal(std::string_view name) const override;
  [[nodiscard]] Reading read(SignalId signal, Time now) const override;
  [[nodiscard]] Reading reading_at(SignalId signal, Level level) const override;
  [[nodiscard]] std::vector<ChannelPlace> places_of(SignalId signal) const override;
  [[nodiscard]] Level level(SignalId signal) const override;
  void set(SignalId signal, Level level, Time now) override;
  [[nodiscard]] std::size_t module_of(SignalId signal) const override;
  void set_text(SignalId signal, std::string_view text, Time now) override;
  Bytes take_sent(SignalId port) override;

  void check_fault(const HardwareFault& fault) const override;
  void set_faults(std::span<const HardwareFault> faults, Time now) override { firmware_.set_faults(faults, now); }

  [[nodiscard]] Description describe(Time now) override;
  Effects take_effects() override { return firmware_.take_effects(); }

 private:
  void answer_by_the_map(const Query& query, Time now, Answer& answer);

  Firmware firmware_;
};

}  // namespace crevisim::adapter
