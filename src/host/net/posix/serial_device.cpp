#include "base/core/error.hpp"
#include "base/os/posix/terminal.hpp"
#include "host/net/posix/terminal_wire.hpp"

namespace crevisim::net {
namespace {

/// Keeps the silence between frames that the other stations rely on, and that an RS-485 driver needs to turn round.
class DeviceWire final : public TerminalWire {
 public:
  DeviceWire(Loop::Core& loop, os::Descriptor device, const LineSettings& line, Complain lost)
      : TerminalWire(loop, std::move(device)),
        timeless_(os::is_pseudo_terminal(descriptor())),
        line_(line),
        lost_(std::move(lost)),
        gap_(loop.timers(), [this] { flush(); }) {}

  void start(const Accept& accept) { receiver() = accept(*this); }

  void send(ByteView bytes) override {
    constexpr std::size_t most_waiting_bytes = 4096;
    if (waiting_.size() < most_waiting_bytes) waiting_.insert(waiting_.end(), bytes.begin(), bytes.end());
    if (quiet_from_ <= loop().timers().now()) return flush();
    gap_.set_no_later_than(quiet_from_);
  }

  /// A line cannot be ended, but what has not left yet can be held back.
  void end(Ending /*how*/) override {
    waiting_.clear();
    os::discard_unsent(descriptor());
  }

  [[nodiscard]] bool is_timeless() const override { return timeless_; }

  void configure(const LineSettings& line) override {
    next_line_ = line;
    if (waiting_.empty()) flush();
  }

  void close() override {
    gap_.cancel();
    if (stream().is_open()) os::release_serial_device(descriptor());
    TerminalWire::close();
  }

 private:
  void flush() {
    if (!waiting_.empty()) write(std::exchange(waiting_, {}));
    if (!next_line_) return;
    // The reply to the restart that brought new settings has gone out with the old ones.
    line_.gap_bits = next_line_->gap_bits;  // That is no matter for the port, which a change would disturb.
    const LineSettings before = std::exchange(line_, *std::exchange(next_line_, std::nullopt));
    if (line_ == before) return;
    try {
      os::configure_line(descriptor(), line_);
    } catch (const Error& error) {
      asio::post(loop().io(), [self = shared_from_this(), this, why = std::string(error.what())] {
        loop().turn([&] { give_up(why); });
      });
    }
  }

  void received(ByteView bytes) override {
    quiet_from_ = loop().timers().now() + line_.frame_gap();
    receiver()->receive(bytes);
  }

  void failed(const std::error_code& problem) override {
    give_up(problem == asio::error::eof ? "it has gone away" : problem.message());
  }

  void give_up(const std::string& why) {
    if (!receiver()) return;
    close();
    lost_(why);
  }

  bool timeless_;
  LineSettings line_;
  std::optional<LineSettings> next_line_;
  Complain lost_;
  Bytes waiting_;
  Time quiet_from_;
  Timer gap_;
};

}  // namespace

std::unique_ptr<SerialPort> open_serial_device(Loop& loop, const std::string& path, const LineSettings& line,
                                               const Accept& accept, Complain lost) {
  auto wire = std::make_shared<DeviceWire>(loop.core(), os::open_serial_device(path, line), line, std::move(lost));
  wire->start(accept);
  return std::make_unique<TerminalPort>(std::move(wire), path);
}

}  // namespace crevisim::net
