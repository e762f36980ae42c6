#pragma once

#include <optional>
#include <string>

#include "base/core/wire.hpp"
#include "base/json/field.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::plant {

/// A port number, 0 for any free one, or off.
struct Port {
  bool on = false;
  std::uint16_t number = 0;

  bool operator==(const Port&) const = default;
};

/// "pty", "pty:LINK" or a device's path.
struct SerialTarget {
  bool on = false;
  bool pty = false;
  std::string path;  ///< For a pty, the link to make, if any.

  bool operator==(const SerialTarget&) const = default;
};

/// Where a device listens, as far as one source of settings says.
struct Listen {
  std::optional<IpAddress> bind;
  std::optional<Port> tcp;
  std::optional<Port> udp;
  std::optional<Port> rtu_over_tcp;
  std::optional<Port> http;  ///< One for the whole simulator.
  std::optional<SerialTarget> serial;
  std::optional<Transport> serial_mode;
  std::optional<bool> cclink;
  std::optional<bool> enip;
  std::optional<std::string> ethercat;  ///< An interface; empty for off.
  std::optional<SerialTarget> profibus;
  std::optional<Port> socket;
  std::optional<Port> tcp_gateway;
  std::optional<Echo> serial_echo;
  std::optional<SerialTarget> rs485;

  /// These settings, and `fallback`'s where these say nothing.
  [[nodiscard]] Listen over(const Listen& fallback) const;
  /// Those that are switched on.
  [[nodiscard]] std::vector<Transport> native_buses() const;
  bool operator==(const Listen&) const = default;
};

/// These throw an Error that says what would be right.
Port parse_port(std::string_view text);
SerialTarget parse_serial_target(std::string_view text);
std::string parse_interface(std::string_view text);
Echo parse_echo(std::string_view text);
Transport parse_serial_mode(std::string_view text);

Listen read_listen(const json::Field& field);

}  // namespace crevisim::plant
