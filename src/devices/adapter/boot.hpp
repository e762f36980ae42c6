#pragma once

#include <array>
#include <string_view>

#include "base/core/time.hpp"

namespace crevisim::adapter {

enum class Phase : std::uint8_t { off, booting, iap, running };
inline constexpr auto phase_names = std::to_array<std::string_view>({"off", "booting", "iap", "running"});

/// How far an adapter has come since it got power or was told to restart.
class Boot {
 public:
  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] bool is_done() const { return phase_ == Phase::running; }
  [[nodiscard]] Time deadline() const { return phase_ == Phase::booting ? due_ : never; }

  void begin(Time due) {
    phase_ = Phase::booting;
    due_ = due;
  }
  /// Returns whether it has finished just now.
  bool advance(Time now) {
    if (now < deadline()) return false;
    phase_ = Phase::running;
    return true;
  }
  /// It waits for new firmware instead.
  void enter_iap() { phase_ = Phase::iap; }
  void lose_power() { phase_ = Phase::off; }

 private:
  Phase phase_ = Phase::off;
  Time due_;
};

}  // namespace crevisim::adapter
