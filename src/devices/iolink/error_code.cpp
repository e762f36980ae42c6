#include "devices/iolink/error_code.hpp"

#include "base/core/format.hpp"

namespace crevisim::iolink {
namespace {

std::string_view meaning_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::none: break;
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
    case ErrorCode::eeprom_write_failed: return "the state file could not be written";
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
  return "no error";
}

}  // namespace

std::string to_string(ErrorCode code) { return formatted("{:04X} {}", static_cast<unsigned>(code), meaning_of(code)); }

}  // namespace crevisim::iolink
