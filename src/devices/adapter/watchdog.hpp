#pragma once

#include <cstdint>

#include "base/core/time.hpp"

namespace crevisim::adapter {

inline constexpr Duration idle_timeout_tick = 500ms;

/// Trips once when no request has come for a set time.
class Watchdog {
 public:
  static constexpr Duration tick = 100ms;

  /// Also clears the error and its count.
  void set_time(std::uint16_t ticks, Time now) {
    *this = {};
    time_ = ticks * tick;
    feed(now);
  }

  void feed(Time now) {
    if (!tripped_ && time_ != 0s) deadline_ = now + time_;
  }
  void recover() { tripped_ = false; }

  /// Whether it trips just now.
  bool expire(Time now) {
    if (now < deadline_) return false;
    deadline_ = never;
    tripped_ = true;
    ++trips_;
    return true;
  }

  void clear_count() { trips_ = 0; }

  [[nodiscard]] Duration time() const { return time_; }
  [[nodiscard]] Time deadline() const { return deadline_; }
  [[nodiscard]] Duration left(Time now) const { return deadline_ == never ? Duration() : deadline_ - now; }
  [[nodiscard]] std::uint16_t ticks_left(Time now) const {
    return static_cast<std::uint16_t>((left(now) + tick - 1ns) / tick);
  }
  [[nodiscard]] bool tripped() const { return tripped_; }
  [[nodiscard]] std::uint16_t trips() const { return trips_; }

 private:
  Duration time_{};
  Time deadline_ = never;
  bool tripped_ = false;
  std::uint16_t trips_ = 0;
};

}  // namespace crevisim::adapter
