#include "rig/harness/echo_filter.hpp"

#include "wire/modbus/framer.hpp"

namespace crevisim::harness {
namespace {

/// On a line that is known to echo, even a busy machine gets it to us by then.
constexpr Duration time_for_a_certain_echo = 500ms;
constexpr std::size_t most_bytes_awaited = 8192;

}  // namespace

EchoFilter::EchoFilter(Wire& wire, Scheduler& line_time, const LineSettings& line, Echo setting, const Accept& accept,
                       std::function<void()> heard_echo)
    : wire_(wire),
      settings_(line),
      automatic_(setting == Echo::automatic),
      line_(automatic_ ? Line::unknown : Line::echoes),
      heard_echo_(std::move(heard_echo)),
      timer_(line_time,
             [this] {
               // Timers run before input is read, so after a stall the echo may be waiting already.
               if (!std::exchange(looked_again_, true)) return timer_.set_after(2ms);
               no_echo_came();
             }),
      receiver_(accept(*this)) {}

void EchoFilter::wait_for_echo(Duration patience) {
  looked_again_ = false;
  timer_.set_after(patience + settings_.frame_gap() + settings_.character_time() * static_cast<int>(expected_.size()));
}

void EchoFilter::send(ByteView bytes) {
  if (!withheld_.empty()) {
    withheld_.insert(withheld_.end(), bytes.begin(), bytes.end());
    return;
  }
  if (expected_.size() > most_bytes_awaited) expected_.resize(matched_);
  expected_.insert(expected_.end(), bytes.begin(), bytes.end());
  const bool repeats_the_request = expected_.size() <= last_heard_.size() && expected_.size() >= 8 &&
                                   std::ranges::equal(expected_, ByteView(last_heard_).last(expected_.size()));
  if (line_ == Line::echoes) {
    wait_for_echo(time_for_a_certain_echo);
  } else if (repeats_the_request && line_ == Line::silent) {
    expected_.clear();
    matched_ = 0;
  } else if (repeats_the_request) {
    // A real line allows no pause in a frame. There, a copy that comes this soon has to count as an echo.
    if (wire_.is_timeless()) {
      withheld_ = {bytes.back()};
      expected_.pop_back();
      bytes = bytes.first(bytes.size() - 1);
    }
    wait_for_echo(time_for_an_echo);
  }
  if (!bytes.empty()) wire_.send(bytes);
}

void EchoFilter::receive(ByteView bytes) {
  if (expected_.empty()) return pass_on(bytes);
  const ByteView due = ByteView(expected_).subspan(matched_);
  const std::size_t common = std::min(due.size(), bytes.size());
  // An echo cannot hold more than was sent.
  if (!std::ranges::equal(due.first(common), bytes.first(common)) || (!withheld_.empty() && bytes.size() > common)) {
    no_echo_came(bytes);
    return;
  }
  matched_ += common;
  if (matched_ < expected_.size()) {
    if (!timer_.running()) wait_for_echo(time_for_an_echo);
    return;
  }
  echo_came();
  if (bytes.size() > common) receive(bytes.subspan(common));
}

void EchoFilter::echo_came() {
  timer_.cancel();
  expected_.clear();
  matched_ = 0;
  if (std::exchange(line_, Line::echoes) != Line::echoes) heard_echo_();
  if (!withheld_.empty()) send(Bytes(std::exchange(withheld_, {})));
}

// What was taken for the start of an echo belongs to the bytes that have come `instead`.
void EchoFilter::no_echo_came(ByteView instead) {
  timer_.cancel();
  // One echo that was damaged or lost proves nothing about a line that has echoed.
  if (automatic_) line_ = line_ == Line::echoes ? Line::unknown : Line::silent;
  if (!withheld_.empty()) wire_.send(std::exchange(withheld_, {}));
  heard_.assign(expected_.begin(), expected_.begin() + static_cast<std::ptrdiff_t>(std::exchange(matched_, 0)));
  heard_.insert(heard_.end(), instead.begin(), instead.end());
  expected_.clear();
  if (!heard_.empty()) pass_on(heard_);
}

void EchoFilter::pass_on(ByteView bytes) {
  last_heard_.insert(last_heard_.end(), bytes.begin(), bytes.end());
  if (last_heard_.size() > modbus::max_ascii_size)
    last_heard_.erase(last_heard_.begin(), last_heard_.end() - modbus::max_ascii_size);
  receiver_->receive(bytes);
}

}  // namespace crevisim::harness
