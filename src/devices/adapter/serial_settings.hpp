#pragma once

#include "devices/adapter/eeprom.hpp"

namespace crevisim::adapter {

/// The station number and the line of the port that the serial endpoints reach (GN-948x manual, 4.2.4).
inline void apply_serial_settings(const RackSpec& spec, const Identity& identity, const Eeprom& eeprom,
                                  Presence& presence) {
  const bool rs485 = spec.on_rs485;
  const std::uint16_t stations = eeprom.word(setting::stations, make_word(identity.station, identity.station));
  presence.station = rs485 ? low_byte(stations) : high_byte(stations);

  const auto& rates = spec.adapter->baud_rates;
  const std::size_t rate = eeprom.word(rs485 ? setting::rs485_baud : setting::rs232_baud, 0);
  const unsigned format = eeprom.word(rs485 ? setting::rs485_format : setting::rs232_format, 0);
  presence.line = {.baud = rates[rate < rates.size() ? rate : 0],
                   .parity = static_cast<Parity>((format >> 8 & 0x0F) % 3),
                   .stop_bits = low_byte(1 + (format >> 4 & 1))};
}

}  // namespace crevisim::adapter
