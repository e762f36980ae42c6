#pragma once

#include "host/bridge/attachment.hpp"

namespace crevisim::bridge {

struct Policy {
  bool allow_writes = false;
  bool fall_back = false;         ///< To the virtual rack, when the hardware is lost.
  bool require_hardware = false;  ///< The virtual rack does not answer even at the start.
};

enum class Answering : std::uint8_t { virtual_rack, real, lost };
inline constexpr auto answering_names = std::to_array<std::string_view>({"virtual", "real", "lost"});

/// A device that is the real rack when one is attached, and a virtual one until then. The two share nothing:
/// no state of the virtual rack ever reaches the hardware.
class Bridge final : public Device {
 public:
  /// Throws an Error unless `virtual_rack` is a Crevis adapter.
  Bridge(Scheduler& real_time, const Target& target, std::unique_ptr<Way> way, Policy policy,
         std::shared_ptr<Device> virtual_rack, std::shared_ptr<const profile::Catalogue> catalogue);

  /// Starts looking for the hardware, and calls `looked` when the first look has found it or not.
  void look_for_hardware(std::function<void()> looked);

  void attach(Surroundings& surroundings) override;
  void recall(const Memory& memory) override { virtual_->recall(memory); }
  void recall_failed() override { virtual_->recall_failed(); }
  void start(Time now) override { virtual_->start(now); }
  void forget(Time now) override { virtual_->forget(now); }
  void power_cycle(Time now) override { virtual_->power_cycle(now); }
  void factory_reset(Time now) override { virtual_->factory_reset(now); }

  [[nodiscard]] Time next_deadline() const override { return is_virtual() ? virtual_->next_deadline() : never; }
  void advance(Time now) override;
  [[nodiscard]] bool drifting() const override { return is_virtual() && virtual_->drifting(); }

  [[nodiscard]] const Presence& presence() const override { return is_virtual() ? virtual_->presence() : presence_; }
  void answer(const Query& query, Time now, Answer& answer) override;
  /// The real rack may have what its file lacks.
  [[nodiscard]] bool has_any(modbus::Table /*table*/, modbus::Addresses /*addresses*/,
                             bool /*to_write*/) const override {
    return true;
  }
  void withdraw(Asker& asker) override { attachment_.withdraw(asker); }
  void overhear(Overheard what) override { virtual_->overhear(what); }
  void connections_changed(std::size_t open, Time now) override;

  [[nodiscard]] std::size_t signal_count() const override { return bridge_signal() + 1; }
  [[nodiscard]] SignalInfo signal_info(SignalId signal) const override;
  [[nodiscard]] std::optional<SignalId> find_signal(std::string_view name) const override;
  [[nodiscard]] Reading read(SignalId signal, Time now) const override;
  [[nodiscard]] Reading reading_at(SignalId signal, Level level) const override {
    return virtual_->reading_at(signal, level);
  }
  [[nodiscard]] std::vector<ChannelPlace> places_of(SignalId signal) const override {
    return signal == bridge_signal() ? std::vector<ChannelPlace>() : virtual_->places_of(signal);
  }
  [[nodiscard]] Level level(SignalId signal) const override { return virtual_->level(signal); }
  void set(SignalId signal, Level level, Time now) override { virtual_->set(signal, level, now); }
  void set_text(SignalId signal, std::string_view text, Time now) override {
    if (is_virtual()) virtual_->set_text(signal, text, now);
  }
  Bytes take_sent(SignalId port) override { return virtual_->take_sent(port); }
  void check_controllable(std::string_view what) const override;

  void check_fault(const HardwareFault& fault) const override { virtual_->check_fault(fault); }
  void set_faults(std::span<const HardwareFault> faults, Time now) override { virtual_->set_faults(faults, now); }

  [[nodiscard]] Description describe(Time now) override;
  Effects take_effects() override;

 private:
  [[nodiscard]] bool is_virtual() const { return answering_ == Answering::virtual_rack; }
  [[nodiscard]] SignalId bridge_signal() const { return static_cast<SignalId>(virtual_->signal_count()); }
  [[nodiscard]] modbus::Refused objection_to(ByteView pdu) const;
  void attached(const Survey& survey);
  void absent(const std::string& why);
  void turn_to(Answering answering);
  void update_presence();
  void tell(Effects effects);

  std::shared_ptr<Device> virtual_;
  const adapter::Firmware& file_;
  Policy policy_;
  Surroundings* surroundings_ = nullptr;
  Attachment attachment_;
  Answering answering_ = Answering::virtual_rack;
  Presence presence_;
  Effects effects_;
  std::string last_problem_;
  std::function<void()> looked_;
};

}  // namespace crevisim::bridge
