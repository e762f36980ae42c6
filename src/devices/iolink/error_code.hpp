#pragma once

#include <cstdint>
#include <string>

namespace crevisim::iolink {

/// Those of the GD-ILM16 manual, 5-1-3, and from 0x8000 a device's own, as IO-Link defines them.
enum class ErrorCode : std::uint16_t {
  none = 0,
  no_service = 0x1000,
  communication_stopped = 0x1001,
  isdu_timeout = 0x1100,
  isdu_checksum = 0x5600,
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
  duplicate_address = 0xFFEA,
  isdu_conflict = 0xFFEB,
  eeprom_unprotected = 0xFFEC,
  eeprom_write_failed = 0xFFED,
  trace_stopped = 0xFFEE,
  storage_interrupted = 0xFFEF,
  invalid_description = 0xFFF0,
  invalid_firmware = 0xFFF1,
  no_registered_revision = 0xFFF3,
  wrong_model_name = 0xFFF4,
  newer_settings = 0xFFF5,
  too_hot = 0xFFF6,
  too_many_writes = 0xFFF7,
  versions_differ = 0xFFF8,
  network_chip_failed = 0xFFF9,
  network_stopped = 0xFFFA,
  not_connected = 0xFFFB,
  wrong_serial_number = 0xFFFC,
  no_backup = 0xFFFD,
  wrong_type = 0xFFFE,
  wrong_type_to_restore = 0xFFFF,
};

constexpr bool is_refusal_of_a_parameter(ErrorCode code) { return static_cast<unsigned>(code) >> 8 == 0x80; }

/// An access to a device's parameter ends with it.
constexpr bool ends_an_access(ErrorCode code) {
  return code < ErrorCode::foreign_storage && code != ErrorCode::wrong_revision;
}
constexpr bool is_of_the_unit(ErrorCode code) {
  return code == ErrorCode::duplicate_address || code == ErrorCode::eeprom_unprotected ||
         code == ErrorCode::invalid_firmware ||
         (code >= ErrorCode::newer_settings && code <= ErrorCode::network_stopped);
}

/// Throws an Error unless the fault master_error can give it.
void check_injectable(ErrorCode code);

/// "1001 the device no longer answers"
std::string to_string(ErrorCode code);

}  // namespace crevisim::iolink
