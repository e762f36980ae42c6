#include "rig/harness/paced_line.hpp"

namespace crevisim::harness {
namespace {

/// More is lost, as in a UART that is overrun.
constexpr std::size_t most_bytes_in_a_lane = 65536;
/// At high rates several bytes go together. This is shorter than any gap between frames.
constexpr Duration shortest_step = 1ms;

}  // namespace

PacedLine::Lane::Lane(Scheduler& time, const LineSettings& line, std::function<void(ByteView)> deliver)
    : time_(time), line_(line), deliver_(std::move(deliver)), timer_(time, [this] {
        this->deliver(std::min<std::size_t>(bytes_.size(), (time_.now() - started_) / line_.byte_time()));
        plan();
      }) {}

void PacedLine::Lane::put(ByteView bytes, Time not_before) {
  if (bytes_.empty()) started_ = not_before;
  bytes = bytes.first(std::min(bytes.size(), most_bytes_in_a_lane - bytes_.size()));
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  plan();
}

void PacedLine::Lane::plan() {
  if (!bytes_.empty()) timer_.set(std::min(free_from(), started_ + std::max(line_.byte_time(), shortest_step)));
}

void PacedLine::Lane::deliver(std::size_t count) {
  const auto end = bytes_.begin() + static_cast<std::ptrdiff_t>(count);
  const Bytes through(bytes_.begin(), end);
  bytes_.erase(bytes_.begin(), end);
  started_ += line_.byte_time() * static_cast<int>(count);
  if (count > 0) deliver_(through);
}

PacedLine::PacedLine(Wire& wire, Scheduler& line_time, const LineSettings& line, const Accept& accept)
    : time_(line_time),
      line_(line),
      inbound_(line_time, line, [this](ByteView bytes) { receiver_->receive(bytes); }),
      outbound_(line_time, line, [&wire](ByteView bytes) { wire.send(bytes); }),
      receiver_(accept(*this)) {}

PacedLine::~PacedLine() { inbound_.deliver_all(); }

void PacedLine::receive(ByteView bytes) { inbound_.put(bytes, time_.now()); }

// A station knows that a request is over only from the silence after it.
void PacedLine::send(ByteView bytes) {
  outbound_.put(bytes, std::max(time_.now(), inbound_.free_from() + line_.frame_gap()));
}

}  // namespace crevisim::harness
