#pragma once

#include "files/plant/listen.hpp"
#include "host/net/serial_port.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::wiring {

/// A serial port, real or virtual, that stays: a device that goes away is waited for.
class KeptPort : Pinned {
 public:
  using HearBaud = std::function<void(std::uint32_t baud)>;

  /// Throws an Error if the port cannot be opened. What befalls it later is a notice of `owner`.
  KeptPort(net::Loop& loop, plant::SerialTarget target, const LineSettings& line, harness::Harness& owner,
           Accept accept, HearBaud hear_baud);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const plant::SerialTarget& target() const { return target_; }
  [[nodiscard]] const LineSettings& line() const { return line_; }
  void configure(const LineSettings& line);
  std::size_t send(ByteView bytes) { return port_ ? port_->send(bytes) : bytes.size(); }

 private:
  void open();
  void reopen();

  net::Loop& loop_;
  plant::SerialTarget target_;
  LineSettings line_;
  harness::Harness& owner_;
  Accept accept_;
  HearBaud hear_baud_;
  std::string path_;
  Timer retry_;
  std::unique_ptr<net::SerialPort> port_;
};

}  // namespace crevisim::wiring
