#include "devices/adapter/diagnostics.hpp"

#include "devices/adapter/special_registers.hpp"

namespace crevisim::adapter {
namespace {

bool has_form(ByteView data, const RestartForm& form) {
  if (data.size() != 2 * (form.data.size() + (form.needs_checksum ? 1 : 0))) return false;
  for (std::size_t i = 0; i < form.data.size(); ++i) {
    if (big_endian16(data, 2 * i) != form.data[i]) return false;
  }
  return true;
}

modbus::Refused prepare_restart(Firmware& firmware, ByteView data) {
  const auto& forms = firmware.profile().restarts;
  const auto form = std::ranges::find_if(forms, [&](const RestartForm& each) { return has_form(data, each); });
  if (form == forms.end()) {
    return modbus::refuse(modbus::Exception::illegal_value, "the {} has no restart with the data [{}]",
                          firmware.profile().model, hex(data));
  }
  if (form->needs_checksum) {
    const std::uint16_t given = big_endian16(data, data.size() - 2);
    if (given != firmware.eeprom().checksum()) {
      return modbus::refuse(modbus::Exception::illegal_value, "the EEPROM's checksum is 0x{:04X}, not 0x{:04X}",
                            firmware.eeprom().checksum(), given);
    }
  }
  return unless_stored(form->restores.empty() || firmware.eeprom().restore(form->restores));
}

}  // namespace

modbus::Refused run_diagnostic(Firmware& firmware, Diagnostic diagnostic, ByteView data, modbus::Pdu& reply) {
  if (diagnostic == Diagnostic::echo) {
    if (data.empty() || data.size() % 2 != 0) {
      return modbus::refuse(modbus::Exception::illegal_value, "an echo carries whole words, not {}",
                            counted(data.size(), "byte"));
    }
  } else if (diagnostic != Diagnostic::restart && (data.size() != 2 || big_endian16(data, 0) != 0)) {
    return modbus::refuse(modbus::Exception::illegal_value, "the data field must be 00 00, not [{}]", hex(data));
  }
  const Counters& counters = firmware.counters();
  switch (diagnostic) {
    case Diagnostic::echo: reply.append(data); break;
    case Diagnostic::restart: reply.append(data); return prepare_restart(firmware, data);
    case Diagnostic::clear_counters:
      reply.append(data);
      firmware.clear_counters();
      break;
    case Diagnostic::bus_messages: reply.push_word(counters.bus_messages); break;
    case Diagnostic::checksum_errors: reply.push_word(counters.checksum_errors); break;
    case Diagnostic::exceptions: reply.push_word(counters.exceptions); break;
    case Diagnostic::own_messages: reply.push_word(counters.own_messages); break;
    case Diagnostic::unanswered: reply.push_word(counters.unanswered); break;
    case Diagnostic::status: reply.push_word(firmware.status()); break;
    case Diagnostic::watchdog_trips: reply.push_word(counters.watchdog_trips); break;
  }
  return std::nullopt;
}

}  // namespace crevisim::adapter
