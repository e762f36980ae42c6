#pragma once

#include <memory>

#include "devices/adapter/boot.hpp"
#include "devices/adapter/controller.hpp"
#include "devices/adapter/dip_switch.hpp"
#include "devices/adapter/internal_bus.hpp"
#include "devices/adapter/plc_memory.hpp"
#include "devices/adapter/real_time_clock.hpp"
#include "devices/adapter/run_state.hpp"
#include "devices/adapter/watchdog.hpp"

namespace crevisim::adapter {

/// The counters of function 8.
struct Counters {
  std::uint16_t bus_messages = 0;
  std::uint16_t checksum_errors = 0;
  std::uint16_t exceptions = 0;
  std::uint16_t own_messages = 0;
  std::uint16_t unanswered = 0;
  std::uint16_t watchdog_trips = 0;
};

/// Holds an adapter's pieces together: the rules by which power, time, faults and settings act on them.
class Firmware : Pinned {
 public:
  Firmware(std::shared_ptr<const RackSpec> spec, const Identity& identity);

  [[nodiscard]] const RackSpec& spec() const { return *spec_; }
  [[nodiscard]] const AdapterSpec& profile() const { return *spec_->adapter; }
  [[nodiscard]] const Identity& identity() const { return identity_; }
  [[nodiscard]] const Presence& presence() const { return presence_; }
  [[nodiscard]] const InternalBus& bus() const { return bus_; }
  [[nodiscard]] const Watchdog& watchdog() const { return watchdog_; }
  [[nodiscard]] const rack::Rack& rack() const { return rack_; }
  [[nodiscard]] rack::Rack& rack() { return rack_; }
  [[nodiscard]] const Eeprom& eeprom() const { return eeprom_; }
  [[nodiscard]] Eeprom& eeprom() { return eeprom_; }
  [[nodiscard]] PlcMemory& memory() { return memory_; }
  /// Null without a program.
  [[nodiscard]] plc::Runtime* runtime() const { return controller_ ? controller_->runtime().get() : nullptr; }
  [[nodiscard]] const std::optional<Controller>& controller() const { return controller_; }
  [[nodiscard]] const RealTimeClock& clock() const { return clock_; }
  [[nodiscard]] RealTimeClock& clock() { return clock_; }
  [[nodiscard]] Counters& counters() { return counters_; }
  [[nodiscard]] Phase phase() const { return boot_.phase(); }
  [[nodiscard]] std::size_t connections() const { return connections_; }
  [[nodiscard]] bool has_failed() const { return faults_.has(FaultKind::firmware_fault); }
  [[nodiscard]] Conditions conditions(Time now) const;
  /// Modbus status in the high byte, bus status in the low.
  [[nodiscard]] std::uint16_t status() const;

  void attach(Surroundings& surroundings);
  void go_by(const IpAddress& address) { identity_.follow(address); }
  void start(Time now);
  void forget(Time now);
  void restart(Effect on_connections, Time now);
  void power_cycle(Time now);
  /// Erases settings, slot parameters and retained memory. False if that could not be stored.
  bool erase_all();

  [[nodiscard]] std::uint16_t position(Switch which) const { return switches_.position(which); }
  void set_switch(Switch which, std::uint16_t position, Time now);
  void set_faults(std::span<const HardwareFault> faults, Time now);
  /// An `error` shows beside the state.
  void set_fieldbus_state(FieldbusState state, std::optional<FieldbusState> error = std::nullopt);
  [[nodiscard]] FieldbusState fieldbus_state() const { return fieldbus_; }
  void keep_outputs_safe(bool safe, Time now);
  /// Applies the fault actions if the master fault option is on, and says whether it is.
  bool lose_master(Time now);
  void note_traffic(Time now);
  void note_bus_write(const BusWrite& write) { surroundings_->written_by_bus(write); }
  void set_connections(std::size_t open, Time now);

  /// A request to this adapter has been answered.
  void request_done(Transport transport, Time now);
  void checksum_failed();
  void clear_counters();
  /// Output writes are answered but have no effect.
  [[nodiscard]] bool outputs_locked() const { return watchdog_.tripped() && !recovers_; }

  /// A setting as a client reads it: the DIP switch may supply the address's last octet.
  void read_setting(std::string_view name, WordSpan words) const;
  /// The same for the ip, netmask or gateway setting; 0.0.0.0 if the adapter lacks it.
  [[nodiscard]] IpAddress address(std::string_view name) const;
  /// These return false if the value could not be stored.
  bool write_setting(std::string_view name, WordView words, Time now);
  bool write_parameters(std::size_t slot, ByteView parameters, Time now);

  [[nodiscard]] Time next_deadline() const;
  void advance(Time now);
  /// Adds what every event touches.
  void trace(Footprint& footprint) const {
    footprint.add(spec_);
    footprint.add(rack_, memory_);
  }

  /// Brings everything that follows from the switches, the faults and the settings up to date.
  void settle(Time now);
  void raise(Effect effect) { effects_.add(effect); }
  [[nodiscard]] bool has_effects() const { return !effects_.empty(); }
  Effects take_effects() { return std::exchange(effects_, {}); }

 private:
  void switch_on(Time now);
  void switch_off(Time now);
  void boot(Time now);
  /// Returns whether the time for that has come.
  bool finish_booting(Time now);
  void ask_for_address();
  /// The reset button has been let go.
  void reset_program(Time now);
  [[nodiscard]] bool has_program_error() const;
  [[nodiscard]] bool program_runs() const;

  std::shared_ptr<const RackSpec> spec_;
  Identity identity_;
  Surroundings* surroundings_ = nullptr;
  Eeprom eeprom_;
  InternalBus bus_;
  // Side by side, because each event asks all of these for their deadlines.
  rack::Rack rack_;
  Watchdog watchdog_;
  Time traffic_until_ = never;
  Effects effects_;
  Boot boot_;
  Bootp bootp_;

  PlcMemory memory_;
  std::optional<Controller> controller_;
  RealTimeClock clock_;
  Switches switches_;
  RunState run_state_;
  Counters counters_;
  Presence presence_;
  EnumSet<FaultKind> faults_;

  std::size_t connections_ = 0;
  FieldbusState fieldbus_ = FieldbusState::offline;
  std::optional<FieldbusState> fieldbus_error_;
  bool bus_keeps_outputs_safe_ = false;
  bool started_ = false;
  bool checksum_error_ = false;

  // Taken from the EEPROM and the DIP switch when they apply.
  bool recovers_ = true;
  bool watches_master_ = false;
  DipSwitch dip_;
};

}  // namespace crevisim::adapter
