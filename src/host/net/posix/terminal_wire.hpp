#pragma once

#include <asio/posix/basic_stream_descriptor.hpp>

#include "base/os/descriptor.hpp"
#include "host/net/loop_core.hpp"
#include "host/net/serial_port.hpp"

namespace crevisim::net {

using Stream = asio::posix::basic_stream_descriptor<Executor>;

/// What real and virtual serial ports share. Pending operations keep it alive.
class TerminalWire : public Wire, public std::enable_shared_from_this<TerminalWire> {
 public:
  TerminalWire(Loop::Core& loop, os::Descriptor descriptor) : loop_(loop), stream_(loop.io(), descriptor.release()) {}

  virtual void configure(const LineSettings& line) = 0;

  /// Sends what is no reply, so there may be nobody at the far end.
  std::size_t volunteer(ByteView bytes) {
    if (!stream_.is_open() || !is_heard()) return bytes.size();
    return static_cast<std::size_t>(std::max<ssize_t>(::write(descriptor(), bytes.data(), bytes.size()), 0));
  }

  virtual void close() {
    std::error_code ignored;
    stream_.close(ignored);
    receiver_.reset();
  }

  void read() {
    stream_.async_read_some(asio::buffer(input_),
                            [self = shared_from_this()](const std::error_code& problem, std::size_t size) {
                              self->loop_.turn([&] {
                                if (!self->stream_.is_open()) return;
                                if (problem) return self->failed(problem);
                                self->loop_.data_arrived();
                                self->received(ByteView(self->input_).first(size));
                                if (self->stream_.is_open()) self->read();
                              });
                            });
  }

 protected:
  virtual bool is_heard() { return true; }
  virtual void received(ByteView bytes) = 0;
  virtual void failed(const std::error_code& problem) = 0;

  /// What does not fit is lost, as on a line that nobody listens to.
  void write(ByteView bytes) { std::ignore = ::write(descriptor(), bytes.data(), bytes.size()); }

  [[nodiscard]] Stream& stream() { return stream_; }
  [[nodiscard]] int descriptor() { return stream_.native_handle(); }
  [[nodiscard]] Loop::Core& loop() const { return loop_; }
  [[nodiscard]] std::unique_ptr<Receiver>& receiver() { return receiver_; }

 private:
  Loop::Core& loop_;
  Stream stream_;
  std::unique_ptr<Receiver> receiver_;
  std::array<std::uint8_t, 1024> input_{};
};

class TerminalPort final : public SerialPort {
 public:
  TerminalPort(std::shared_ptr<TerminalWire> wire, std::string path) : wire_(std::move(wire)), path_(std::move(path)) {
    wire_->read();
  }
  ~TerminalPort() override { wire_->close(); }

  [[nodiscard]] std::string path() const override { return path_; }
  std::size_t send(ByteView bytes) override { return wire_->volunteer(bytes); }
  void configure(const LineSettings& line) override { wire_->configure(line); }

 private:
  std::shared_ptr<TerminalWire> wire_;
  std::string path_;
};

}  // namespace crevisim::net
