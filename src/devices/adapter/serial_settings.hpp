#pragma once

#include "devices/adapter/eeprom.hpp"

namespace crevisim::adapter {

/// The station numbers and the lines of the serial ports (GN-948x manual, 4.2.4).
inline void apply_serial_settings(const RackSpec& spec, const Identity& identity, const Eeprom& eeprom,
                                  Presence& presence) {
  const auto settings_of = [&](bool rs485) {
    const std::uint16_t stations = eeprom.word(setting::stations, make_word(identity.station, identity.station));
    const auto& rates = spec.adapter->baud_rates;
    const std::size_t rate = eeprom.word(rs485 ? setting::rs485_baud : setting::rs232_baud, 0);
    const unsigned format = eeprom.word(rs485 ? setting::rs485_format : setting::rs232_format, 0);
    return SerialSettings{rs485 ? low_byte(stations) : high_byte(stations),
                          {.baud = rates[rate < rates.size() ? rate : 0],
                           .parity = static_cast<Parity>((format >> 8 & 0x0F) % 3),
                           .stop_bits = low_byte(1 + (format >> 4 & 1))}};
  };
  presence.serial = settings_of(spec.on_rs485);
  if (!spec.on_rs485 && !eeprom.read(setting::rs485_baud).empty()) presence.rs485 = settings_of(true);
}

}  // namespace crevisim::adapter
