#pragma once

#include "host/net/loop_core.hpp"
#include "host/net/serial_port.hpp"

namespace crevisim::net {

/// What real and virtual serial ports share. Pending operations keep it alive.
class TerminalWire : public Wire, public std::enable_shared_from_this<TerminalWire> {
 public:
  explicit TerminalWire(Loop::Core& loop) : loop_(loop) {}

  virtual void configure(const LineSettings& line) = 0;
  /// Reads on until it is closed or fails.
  virtual void read() = 0;

  /// Sends what is no reply, so there may be nobody at the far end.
  std::size_t volunteer(ByteView bytes) { return is_open() && is_heard() ? write(bytes) : bytes.size(); }

  virtual void close() {
    close_port();
    receiver_.reset();
  }

 protected:
  [[nodiscard]] virtual bool is_open() const = 0;
  virtual void close_port() = 0;
  /// Returns how many bytes had room. The others are lost, as on a line that nobody listens to.
  virtual std::size_t write(ByteView bytes) = 0;

  virtual bool is_heard() { return true; }
  virtual void received(ByteView bytes) = 0;
  virtual void failed(const std::error_code& problem) = 0;

  /// A read into input() has ended.
  void has_read(const std::error_code& problem, std::size_t size) {
    loop_.turn([&] {
      if (!is_open()) return;
      if (problem) return failed(problem);
      loop_.data_arrived();
      if (size > 0) received(ByteView(input_).first(size));
      if (is_open()) read();
    });
  }

  [[nodiscard]] ByteSpan input() { return input_; }
  [[nodiscard]] Loop::Core& loop() const { return loop_; }
  [[nodiscard]] std::unique_ptr<Receiver>& receiver() { return receiver_; }

 private:
  Loop::Core& loop_;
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
