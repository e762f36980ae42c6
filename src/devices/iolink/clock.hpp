#pragma once

#include <array>
#include <string>

#include "base/core/time.hpp"

namespace crevisim::iolink {

/// The unit's time since 1970, in 32 bits of seconds. It starts from 0 with the power.
class Clock {
 public:
  static constexpr Duration tick = 15625ns;
  /// The ticks within the second, and the seconds' low and high words.
  using Words = std::array<std::uint16_t, 3>;

  [[nodiscard]] Duration read(Time now) const { return now - zero_; }
  void set(Duration time, Time now) { zero_ = now - time; }

  static Words to_words(Duration time);
  static Duration from_words(const Words& words);

 private:
  Time zero_;
};

/// Second, minute, hour, day, month and the year's last two digits. A zone counts quarters of an hour.
std::array<unsigned, 6> parts_of(Duration time, std::int64_t zone);

/// "18:59:00 22/12/31", or precisely "18:59:00.0000 22/12/31"
std::string time_text(Duration time, std::int64_t zone, bool precisely = false);

}  // namespace crevisim::iolink
