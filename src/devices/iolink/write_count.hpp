#pragma once

#include <array>

#include "base/core/time.hpp"

namespace crevisim::iolink {

/// Watches how often the EEPROM is written, for error FFF7 (GD-ILM16 manual, 5-1-3).
class WriteCount {
 public:
  /// The backups of several ports come together through no fault of a client's, so only the slowest rule counts them.
  enum class Cause : std::uint8_t { setting, backup };

  /// Says whether this write is one too many.
  bool add(Cause cause, Time now) {
    if (writes(now) == 0) *this = {};
    bool too_many = false;
    for (std::size_t rule = cause == Cause::backup ? rules.size() - 1 : 0; writes_ > 0 && rule < rules.size(); ++rule) {
      const Time before = rule == rules.size() - 1 ? last_ : last_setting_;
      if (before != never && now - before < rules[rule].interval && ++hasty_[rule] >= rules[rule].writes)
        too_many = true;
    }
    ++writes_;
    last_ = now;
    if (cause == Cause::setting) last_setting_ = now;
    return too_many;
  }
  /// Since the count was last cleared.
  [[nodiscard]] std::size_t writes(Time now) const { return now - last_ < cleared_after ? writes_ : 0; }

 private:
  /// So many writes, each sooner than that after the one before.
  struct Rule {
    std::size_t writes;
    Duration interval;
  };
  static constexpr auto rules = std::to_array<Rule>({{2, 1s}, {20, 10s}, {200, 110s}});
  static constexpr Duration cleared_after = 450s;

  std::array<std::size_t, rules.size()> hasty_{};
  std::size_t writes_ = 0;
  Time last_;
  Time last_setting_ = never;
};

}  // namespace crevisim::iolink
