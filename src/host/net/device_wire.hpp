#pragma once

#include "host/net/terminal_wire.hpp"

namespace crevisim::net {

/// A real serial port, on any platform. It keeps the silence between frames that the other stations rely on, and that
/// an RS-485 driver needs to turn round.
class DeviceWire : public TerminalWire {
 public:
  DeviceWire(Loop::Core& loop, const LineSettings& line, Complain lost);

  void start(const Accept& accept) { receiver() = accept(*this); }

  void send(ByteView bytes) final;
  /// A line cannot be ended, but what has not left yet can be held back.
  void end(Ending how) final;
  void configure(const LineSettings& line) final;
  void close() final;

 protected:
  static constexpr std::size_t most_waiting_bytes = 4096;

  virtual void discard_unsent() = 0;
  /// Takes effect once what was written has gone out. Throws Error.
  virtual void set_line(const LineSettings& line) = 0;

 private:
  void flush();
  void received(ByteView bytes) final;
  void failed(const std::error_code& problem) final;
  void give_up(const std::string& why);

  LineSettings line_;
  std::optional<LineSettings> next_line_;
  Complain lost_;
  Bytes waiting_;
  Time quiet_from_;
  Timer gap_;
};

/// The platform's own. Throws Error.
std::shared_ptr<DeviceWire> open_device_wire(Loop::Core& loop, const std::string& path, const LineSettings& line,
                                             Complain lost);

}  // namespace crevisim::net
