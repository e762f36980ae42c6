#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "base/core/enum_set.hpp"

namespace crevisim {

/// The ways to a device: first those that carry Modbus, then the devices' own protocols.
enum class Transport : std::uint8_t {
  tcp,
  udp,
  rtu,
  ascii,
  rtu_over_tcp,
  tcp_gateway,
  cclink,
  enip,
  ethercat,
  profibus,
  socket,
};
inline constexpr auto transport_names = std::to_array<std::string_view>(
    {"tcp", "udp", "rtu", "ascii", "rtu_over_tcp", "tcp_gateway", "cclink", "enip", "ethercat", "profibus", "socket"});
/// As people know them.
inline constexpr auto transport_titles = std::to_array<std::string_view>(
    {"Modbus/TCP", "Modbus/UDP", "Modbus RTU", "Modbus ASCII", "RTU over TCP", "TCP gateway", "CC-Link IE Field Basic",
     "EtherNet/IP", "EtherCAT", "PROFIBUS DP", "Socket protocol"});
using Transports = EnumSet<Transport>;

inline constexpr Transports modbus_transports{Transport::tcp,   Transport::udp,          Transport::rtu,
                                              Transport::ascii, Transport::rtu_over_tcp, Transport::tcp_gateway};
inline constexpr Transports connected_transports{Transport::tcp, Transport::rtu_over_tcp, Transport::tcp_gateway};
inline constexpr Transports all_transports = Transports::first(transport_names.size());

constexpr bool is_native(Transport transport) { return !modbus_transports.has(transport); }
/// Whether it reaches a device's Modbus serial port, so that the unit id is a station number.
constexpr bool is_serial(Transport transport) { return transport >= Transport::rtu && !is_native(transport); }
/// Whether its frames have the header of Modbus/TCP. The others have a checksum.
constexpr bool has_mbap(Transport transport) {
  return transport <= Transport::udp || transport == Transport::tcp_gateway;
}
constexpr bool has_connections(Transport transport) { return connected_transports.has(transport); }

}  // namespace crevisim
