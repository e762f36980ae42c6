#pragma once

#include <string>

#include "base/core/wire.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::bridge {

/// Where real hardware is.
struct Target {
  std::string url;  ///< Without its parameters, for messages.
  Transport transport = Transport::tcp;
  std::string place;  ///< A host, or a serial port's path.
  std::uint16_t port = modbus::standard_port;
  LineSettings line;
  Echo echo = Echo::automatic;
  std::uint8_t station = 1;
  Duration timeout = 500ms;
  Duration poll_time = 100ms;
};

/// "rtu:///dev/ttyUSB0?baud=115200&station=1", "rtu://COM3", "tcp://HOST:502" or "udp://HOST:502". Throws Error.
Target parse_target(std::string_view text);

}  // namespace crevisim::bridge
