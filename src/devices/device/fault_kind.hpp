#pragma once

#include <cstdint>

namespace crevisim {

enum class FaultKind : std::uint8_t {
  // Of the traffic
  delay,
  drop,
  drop_reply,
  exception,
  corrupt,
  truncate,
  pad,
  split,
  merge,
  duplicate,
  close,
  reset,
  refuse,
  // Of a rack
  module_removed,
  module_swapped,
  bus_error,
  eeprom_checksum,
  firmware_fault,
  program_error,
  // Of an IO-Link master and its ports
  device_unplugged,
  device_swapped,
  isdu_timeout,
  device_event,
  overcurrent,
  master_error,
  // Of any signal
  stuck,
  // Of any input
  wire_break,
  bounce,
  noise,
  drift,
  // Of a part
  jam,
  leak,
};

constexpr bool is_rack_level(FaultKind kind) { return kind >= FaultKind::module_removed; }
constexpr bool is_hardware(FaultKind kind) { return is_rack_level(kind) && kind < FaultKind::stuck; }
constexpr bool is_of_a_part(FaultKind kind) { return kind >= FaultKind::jam; }
constexpr bool is_of_a_signal(FaultKind kind) { return kind >= FaultKind::stuck && !is_of_a_part(kind); }

}  // namespace crevisim
