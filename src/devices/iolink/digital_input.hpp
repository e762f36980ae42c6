#pragma once

#include <algorithm>
#include <utility>

#include "base/core/time.hpp"

namespace crevisim::iolink {

/// A level that counts once it has stood for the filter time (M11), and then stays for the hold time (M12).
class DigitalInput {
 public:
  void set_times(Duration filter, Duration hold) {
    filter_ = filter;
    hold_ = hold;
  }

  void set_level(bool level, Time now) {
    advance(now);
    if (std::exchange(level_, level) != level) since_ = now;
    advance(now);
  }

  void advance(Time now) {
    if (now < deadline()) return;
    state_ = level_;
    held_until_ = now + hold_;
  }

  [[nodiscard]] bool level() const { return level_; }
  [[nodiscard]] bool state() const { return state_; }
  [[nodiscard]] Time deadline() const { return state_ == level_ ? never : std::max(since_ + filter_, held_until_); }

 private:
  Duration filter_{};
  Duration hold_{};
  Time since_;
  Time held_until_;
  bool level_ = false;
  bool state_ = false;
};

}  // namespace crevisim::iolink
