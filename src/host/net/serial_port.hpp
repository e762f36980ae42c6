#pragma once

#include <memory>
#include <string>

#include "host/net/loop.hpp"

namespace crevisim::net {

/// A serial line, real or virtual. Its destruction closes it.
class SerialPort : Pinned {
 public:
  virtual ~SerialPort() = default;

  /// What a program on this machine opens to reach the line.
  [[nodiscard]] virtual std::string path() const = 0;
  /// Unasked. Returns how many the port has taken. Those that nobody listens to count as taken.
  virtual std::size_t send(ByteView bytes) = 0;
  virtual void configure(const LineSettings& line) = 0;
};

/// Calls `accept` at once. When the device goes away it destroys the receiver and calls `lost`. Throws Error.
std::unique_ptr<SerialPort> open_serial_device(Loop& loop, const std::string& path, const LineSettings& line,
                                               const Accept& accept, Complain lost);

bool has_virtual_ports();
/// Each client that opens the port gets a receiver of its own, and `hear_baud` its rate before its bytes.
/// `link`, if not empty, becomes a name for the port. Throws Error.
std::unique_ptr<SerialPort> open_virtual_port(Loop& loop, const std::string& link, const LineSettings& line,
                                              Accept accept, std::function<void(std::uint32_t baud)> hear_baud,
                                              Complain complain);

}  // namespace crevisim::net
