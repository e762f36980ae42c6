#include "base/core/error.hpp"
#include "base/os/advice.hpp"
#include "base/os/limits.hpp"
#include "host/net/loop_core.hpp"
#include "host/net/socket_tricks.hpp"

namespace crevisim::net {
namespace {

/// Longer than any usual polling cycle, so that a steady client keeps the loop awake.
constexpr Duration spin_time = 200ms;
/// With fewer, a client is woken too often. With more, it falls asleep while it waits.
constexpr std::size_t senders_in_a_group = 5;

}  // namespace

Loop::Loop() : core_(std::make_unique<Core>()) { os::sharpen_timers(); }
Loop::~Loop() = default;

Scheduler& Loop::timers() { return core_->timers_; }

Scheduler& Loop::stopwatch() {
  core_->has_stopwatch_ = true;
  return core_->stopwatch_;
}

void Loop::run_stopwatch(bool running) {
  if (!std::exchange(core_->stopwatch_runs_, running))
    core_->stopwatch_lag_ = Time(std::chrono::steady_clock::now() - core_->started_) - core_->stopwatch_.now();
}

void Loop::run() {
  const auto work = asio::make_work_guard(core_->io_);
  post([] {});  // Sets the alarm for timers that were started before.
  core_->io_.run();
  core_->io_.restart();
}

void Loop::stop() { core_->io_.stop(); }

void Loop::post(std::function<void()> task) {
  asio::post(core_->io_, [core = core_.get(), task = std::move(task)] { core->turn(task); });
}

void Loop::enable_busy_polling() { core_->busy_polling_ = true; }

void Loop::Core::set_alarm() {
  alarm_due_ = next_deadline();
  alarm_.expires_at(started_ + alarm_due_.time_since_epoch());
  alarm_.async_wait([this](const std::error_code& problem) {
    if (problem) return;
    alarm_due_ = never;
    turn([] {});
  });
}

void Loop::Core::flush_soon(std::shared_ptr<Sender> sender) {
  if (std::exchange(last_sender_, sender.get()) == sender.get()) {
    sender->flush();
    return sender->read();
  }
  in_this_round_.push_back(std::move(sender));
  if (in_this_round_.size() == 1) asio::post(io_, [this] { end_round(); });
  if (in_this_round_.size() % senders_in_a_group != 0) return;
  for (const auto& each : std::span(in_this_round_).last(senders_in_a_group)) each->flush();
}

void Loop::Core::end_round() {
  std::swap(in_this_round_, in_the_last_round_);
  for (const auto& each : std::span(in_the_last_round_).last(in_the_last_round_.size() % senders_in_a_group))
    each->flush();
  // While the later replies left, the first clients have had time to ask again.
  for (const auto& each : in_the_last_round_) {
    if (in_the_last_round_.size() == 1 || !each->read_at_once()) each->read();
  }
  in_the_last_round_.clear();
}

void Loop::Core::keep_spinning() {
  spin_until_ = timers_.now() + spin_time;
  if (!std::exchange(spinning_, true)) spin();
}

// While a handler is queued, Asio asks the kernel for events without sleeping.
void Loop::Core::spin() {
  asio::post(io_, [this] {
    turn([this] { spinning_ = timers_.now() < spin_until_; });
    if (spinning_) spin();
  });
}

void cannot_listen(std::string_view protocol, const Endpoint& endpoint, std::string_view option,
                   const std::error_code& problem) {
  std::string why = problem.message();
  if (problem == asio::error::address_in_use && option.empty()) {
    why =
        "the port is in use, and the bus fixes it; stop the program that has it, or use another address, such as "
        "--bind 127.0.0.2";
  } else if (problem == asio::error::address_in_use) {
    why = formatted(
        "the port is in use; stop the program that has it, or choose another with {0} PORT ({0} 0 picks a free one)",
        option);
  } else if (problem == asio::error::access_denied) {
    const std::string another = option.empty() ? "" : formatted("choose a higher one with {} PORT, or ", option);
    why = formatted("{}; {}{}", os::advice().forbidden_port, another, os::advice().port_permission);
  } else if (is_foreign_address(problem)) {
    why = "this machine has no such address; choose one that it has, such as --bind 127.0.0.1";
  } else if (problem == asio::error::no_descriptors) {
    why = formatted("the open-file limit is too low; {}", os::advice().more_files);
  }
  fail("cannot listen on {} {}: {}", protocol, to_string(endpoint), why);
}

}  // namespace crevisim::net
