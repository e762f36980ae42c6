#include "host/net/device_wire.hpp"

#include "base/core/error.hpp"

namespace crevisim::net {

DeviceWire::DeviceWire(Loop::Core& loop, const LineSettings& line, Complain lost)
    : TerminalWire(loop), line_(line), lost_(std::move(lost)), gap_(loop.timers(), [this] { flush(); }) {}

void DeviceWire::send(ByteView bytes) {
  if (waiting_.size() < most_waiting_bytes) waiting_.insert(waiting_.end(), bytes.begin(), bytes.end());
  if (quiet_from_ <= loop().timers().now()) return flush();
  gap_.set_no_later_than(quiet_from_);
}

void DeviceWire::end(Ending /*how*/) {
  waiting_.clear();
  discard_unsent();
}

void DeviceWire::configure(const LineSettings& line) {
  next_line_ = line;
  if (waiting_.empty()) flush();
}

void DeviceWire::close() {
  gap_.cancel();
  TerminalWire::close();
}

void DeviceWire::flush() {
  if (!waiting_.empty()) write(std::exchange(waiting_, {}));
  if (!next_line_) return;
  // The reply to the restart that brought new settings has gone out with the old ones.
  line_.gap_bits = next_line_->gap_bits;  // That is no matter for the port, which a change would disturb.
  const LineSettings before = std::exchange(line_, *std::exchange(next_line_, std::nullopt));
  if (line_ == before) return;
  try {
    set_line(line_);
  } catch (const Error& error) {
    asio::post(loop().io(), [self = shared_from_this(), this, why = std::string(error.what())] {
      loop().turn([&] { give_up(why); });
    });
  }
}

void DeviceWire::received(ByteView bytes) {
  quiet_from_ = loop().timers().now() + line_.frame_gap();
  receiver()->receive(bytes);
}

void DeviceWire::failed(const std::error_code& problem) {
  give_up(problem == asio::error::eof ? "it has gone away" : problem.message());
}

void DeviceWire::give_up(const std::string& why) {
  if (!receiver()) return;
  close();
  lost_(why);
}

std::unique_ptr<SerialPort> open_serial_device(Loop& loop, const std::string& path, const LineSettings& line,
                                               const Accept& accept, Complain lost) {
  std::shared_ptr<DeviceWire> wire = open_device_wire(loop.core(), path, line, std::move(lost));
  wire->start(accept);
  return std::make_unique<TerminalPort>(std::move(wire), path);
}

}  // namespace crevisim::net
