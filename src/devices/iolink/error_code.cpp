#include "devices/iolink/error_code.hpp"

#include "base/core/error.hpp"

namespace crevisim::iolink {
namespace {

constexpr std::string_view no_error = "no error";

std::string_view meaning_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::none: break;
    case ErrorCode::no_service: return "the device has no such service";
    case ErrorCode::isdu_checksum: return "the ISDU response is damaged";
    case ErrorCode::duplicate_address: return "another device has this IP address";
    case ErrorCode::eeprom_unprotected: return "the EEPROM's write protection is broken";
    case ErrorCode::trace_stopped: return "the trace has stopped";
    case ErrorCode::invalid_description: return "a parameter's description is invalid";
    case ErrorCode::invalid_firmware: return "the firmware update is invalid";
    case ErrorCode::newer_settings: return "the settings are of a newer version";
    case ErrorCode::too_hot: return "the unit is too hot";
    case ErrorCode::too_many_writes: return "settings are written too often";
    case ErrorCode::versions_differ: return "the firmware's versions do not match";
    case ErrorCode::network_chip_failed: return "the network chip does not work";
    case ErrorCode::communication_stopped: return "the device no longer answers";
    case ErrorCode::isdu_timeout: return "no ISDU response for 5 s";
    case ErrorCode::illegal_length: return "the data does not fit";
    case ErrorCode::wrong_revision: return "not the registered IO-Link revision";
    case ErrorCode::no_index: return "no such index";
    case ErrorCode::no_subindex: return "no such subindex";
    case ErrorCode::access_denied: return "access denied";
    case ErrorCode::out_of_range: return "the value is out of range";
    case ErrorCode::too_long: return "the value is too long";
    case ErrorCode::too_short: return "the value is too short";
    case ErrorCode::no_function: return "no such command";
    case ErrorCode::foreign_storage: return "the backup is of another type of device";
    case ErrorCode::storage_too_large: return "the parameters are too many to back up";
    case ErrorCode::storage_locked: return "the device has locked its storage";
    case ErrorCode::isdu_conflict: return "the port has been busy for 330 cycles";
    case ErrorCode::eeprom_write_failed: return "the EEPROM, or the state file, could not be written";
    case ErrorCode::storage_interrupted: return "the backup or restore was cut short";
    case ErrorCode::no_registered_revision: return "no device is registered for verification";
    case ErrorCode::wrong_model_name: return "not the registered model name";
    case ErrorCode::network_stopped: return "the network has stopped";
    case ErrorCode::not_connected: return "no device is connected";
    case ErrorCode::wrong_serial_number: return "not the registered serial number";
    case ErrorCode::no_backup: return "there is no backup";
    case ErrorCode::wrong_type: return "not the registered type of device";
    case ErrorCode::wrong_type_to_restore: return "the backup cannot go to this type of device";
  }
  return no_error;
}

}  // namespace

void check_injectable(ErrorCode code) {
  if (code == ErrorCode::communication_stopped)
    fail("error 1001 goes with a lost device; use the fault device_unplugged");
  if (code == ErrorCode::network_stopped) fail(R"(error FFFA goes with a lost network; set "link" to 0, or use M67)");
  if (meaning_of(code) == no_error) {
    fail(R"(there is no error 0x{:04X}; the manual's codes are hexadecimal, so write them as in "0x1000" or "0xFFF6")",
         static_cast<unsigned>(code));
  }
}

std::string to_string(ErrorCode code) { return formatted("{:04X} {}", static_cast<unsigned>(code), meaning_of(code)); }

}  // namespace crevisim::iolink
