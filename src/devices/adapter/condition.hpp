#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "base/core/enum_set.hpp"

namespace crevisim::adapter {

/// What may hold of an adapter. Profiles build their LEDs and flag registers from these.
enum class Condition : std::uint8_t {
  booting,
  iap,
  no_serial_number,
  dip_error,
  modbus_error,
  eeprom_fault,
  firmware_fault,
  cable,
  traffic,
  field_power,
  run_switch,
  reset_switch,
  dip_pole_9,
  dip_pole_10,
  program_erased,
  program_stopped,
  program_error,
  wrong_module,
  bus_running,
  bus_idle,
  bus_empty,
  bus_degraded,
  bus_lost,
  bus_misconfigured,
  fieldbus_offline,
  fieldbus_idle,
  fieldbus_waiting,
  fieldbus_safe,
  fieldbus_running,
  fieldbus_timeout,
  fieldbus_minor_error,
  fieldbus_major_error,
};
inline constexpr auto condition_names = std::to_array<std::string_view>({
    "booting",
    "iap",
    "no_serial_number",
    "dip_error",
    "modbus_error",
    "eeprom_fault",
    "firmware_fault",
    "link",
    "traffic",
    "field_power",
    "run_switch",
    "reset_switch",
    "dip_pole_9",
    "dip_pole_10",
    "program_erased",
    "program_stopped",
    "program_error",
    "wrong_module",
    "bus_running",
    "bus_idle",
    "bus_empty",
    "bus_degraded",
    "bus_lost",
    "bus_misconfigured",
    "fieldbus_offline",
    "fieldbus_idle",
    "fieldbus_waiting",
    "fieldbus_safe",
    "fieldbus_running",
    "fieldbus_timeout",
    "fieldbus_minor_error",
    "fieldbus_major_error",
});
using Conditions = EnumSet<Condition>;

/// The state of the internal bus, in the order of its conditions.
enum class BusState : std::uint8_t { running, idle, empty, degraded, lost, misconfigured };
inline constexpr auto bus_state_names =
    std::to_array<std::string_view>({"running", "idle", "empty", "degraded", "lost", "misconfigured"});

/// How the native bus stands with its master, in the order of its conditions.
enum class FieldbusState : std::uint8_t { offline, idle, waiting, safe, running, timeout, minor_error, major_error };

inline constexpr auto fieldbus_state_names = std::to_array<std::string_view>(
    {"offline", "idle", "waiting", "safe", "running", "timeout", "minor_error", "major_error"});

constexpr Condition condition_of(BusState state) {
  return static_cast<Condition>(static_cast<int>(Condition::bus_running) + static_cast<int>(state));
}
constexpr Condition condition_of(FieldbusState state) {
  return static_cast<Condition>(static_cast<int>(Condition::fieldbus_offline) + static_cast<int>(state));
}

/// Holds when any condition of `present` does, or any of `absent` does not. An empty one always holds.
struct When {
  Conditions present;
  Conditions absent;

  [[nodiscard]] bool holds(Conditions now) const {
    return (present.empty() && absent.empty()) || now.has_any(present) || !now.has_all(absent);
  }
};

}  // namespace crevisim::adapter
