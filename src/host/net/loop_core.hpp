#pragma once

// Private to this room: the only way by which Asio gets into a source file.
#include <asio/io_context.hpp>
#include <asio/ip/address.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>

#include "host/net/loop.hpp"

namespace crevisim::net {

/// Asio's default executor is type-erased, which costs time on every operation.
using Executor = asio::io_context::executor_type;
using NativeSocket = asio::detail::socket_type;

/// What has replies to send.
class Sender : Pinned {
 public:
  virtual ~Sender() = default;
  virtual void flush() = 0;
  virtual void read() = 0;
  /// Serves what has arrived already, inside the call. False if nothing has.
  virtual bool read_at_once() = 0;
};

class Loop::Core {
 public:
  [[nodiscard]] asio::io_context& io() { return io_; }
  [[nodiscard]] Scheduler& timers() { return timers_; }

  /// Every completion handler does its work through this, so that timers and data keep their order.
  template <class Work>
  void turn(const Work& work) {
    const Time now(std::chrono::steady_clock::now() - started_);
    run_timers(now, stopwatch_runs_ ? now - stopwatch_lag_ : stopwatch_.now());
    work();
    run_timers(timers_.now(), stopwatch_.now());
    if (next_deadline() < alarm_due_) set_alarm();
  }

  void data_arrived() {
    if (busy_polling_) keep_spinning();
  }

  /// Waking a client costs more than serving it. So while several take turns, a few are served first, and their replies
  /// then leave back to back. Once all that have asked are served, each reads on.
  void flush_soon(std::shared_ptr<Sender> sender);

 private:
  friend class Loop;

  void run_timers(Time until, Time on_stopwatch) {
    // With more timers than the machine can keep up with, time falls behind, but clients are still served.
    constexpr std::size_t most_timers = 20'000;
    if (has_stopwatch_) stopwatch_.advance_to(on_stopwatch, most_timers);
    timers_.advance_to(until, most_timers);
  }

  [[nodiscard]] Time next_deadline() const {
    const Time due = stopwatch_.next_deadline();
    if (due <= stopwatch_.now()) return timers_.now();
    return stopwatch_runs_ && due != never ? std::min(timers_.next_deadline(), due + stopwatch_lag_)
                                           : timers_.next_deadline();
  }

  void end_round();
  void set_alarm();
  void keep_spinning();
  void spin();

  Scheduler timers_;  // These two before io_, whose pending handlers may own timers.
  Scheduler stopwatch_;
  asio::io_context io_{ASIO_CONCURRENCY_HINT_UNSAFE_IO};  // Other threads only post to it.
  asio::steady_timer alarm_{io_};
  std::optional<asio::signal_set> signals_;
  std::vector<std::shared_ptr<Sender>> in_this_round_;
  std::vector<std::shared_ptr<Sender>> in_the_last_round_;
  const Sender* last_sender_ = nullptr;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Time alarm_due_ = never;
  Time spin_until_;
  Duration stopwatch_lag_{};
  bool has_stopwatch_ = false;
  bool stopwatch_runs_ = false;
  bool busy_polling_ = false;
  bool spinning_ = false;
};

template <class Protocol>
typename Protocol::endpoint to_asio(const Endpoint& endpoint) {
  const auto& octets = endpoint.address.octets;
  if (endpoint.address.v6) return {asio::ip::address_v6(octets), endpoint.port};
  return {asio::ip::address_v4({octets[0], octets[1], octets[2], octets[3]}), endpoint.port};
}

template <class AsioEndpoint>
Endpoint from_asio(const AsioEndpoint& endpoint) {
  Endpoint result{.address = {.v6 = endpoint.address().is_v6()}, .port = endpoint.port()};
  if (result.address.v6) {
    result.address.octets = endpoint.address().to_v6().to_bytes();
  } else {
    std::ranges::copy(endpoint.address().to_v4().to_bytes(), result.address.octets.begin());
  }
  return result;
}

/// Throws the Error for a port that cannot be had: why, and what to do. `option` chooses another, if any does.
[[noreturn]] void cannot_listen(std::string_view protocol, const Endpoint& endpoint, std::string_view option,
                                const std::error_code& problem);

}  // namespace crevisim::net
