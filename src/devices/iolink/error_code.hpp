#pragma once

#include <cstdint>
#include <string>

namespace crevisim::iolink {

/// Those of the GD-ILM16 manual, 5-1-3, and from 0x8000 a device's own, as IO-Link defines them.
enum class ErrorCode : std::uint16_t {
  none = 0,
  communication_stopped = 0x1001,
  isdu_timeout = 0x1100,
  illegal_length = 0x5700,
  wrong_revision = 0x6001,
  no_index = 0x8011,
  no_subindex = 0x8012,
  access_denied = 0x8023,
  out_of_range = 0x8030,
  too_long = 0x8033,
  too_short = 0x8034,
  no_function = 0x8035,
  foreign_storage = 0xFF23,
  storage_too_large = 0xFF24,
  storage_locked = 0xFF25,
  isdu_conflict = 0xFFEB,
  eeprom_write_failed = 0xFFED,
  storage_interrupted = 0xFFEF,
  no_registered_revision = 0xFFF3,
  wrong_model_name = 0xFFF4,
  network_stopped = 0xFFFA,
  not_connected = 0xFFFB,
  wrong_serial_number = 0xFFFC,
  no_backup = 0xFFFD,
  wrong_type = 0xFFFE,
  wrong_type_to_restore = 0xFFFF,
};

constexpr bool is_refusal_of_a_parameter(ErrorCode code) { return static_cast<unsigned>(code) >> 8 == 0x80; }

/// "1001 the device no longer answers"
std::string to_string(ErrorCode code);

}  // namespace crevisim::iolink
