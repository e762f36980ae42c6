#include "base/core/time.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim {

Duration from_milliseconds(double milliseconds) { return Duration(std::llround(milliseconds * 1e6)); }

Duration parse_duration(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 6> milliseconds_per{
      {{"us", 1e-3}, {"ms", 1}, {"s", 1e3}, {"min", 60e3}, {"h", 3600e3}, {"d", 86400e3}}};
  if (const auto measure = split_measure(text)) {
    for (const auto& [unit, factor] : milliseconds_per) {
      if (!same_name(unit, measure->unit)) continue;
      const double milliseconds = measure->number * factor;
      if (milliseconds < 0 || milliseconds > to_milliseconds(longest_duration)) {
        fail("{} is not between 0 and {}", quote(text), to_string(longest_duration));
      }
      return from_milliseconds(milliseconds);
    }
  }
  fail(R"({} is not a duration; write a number and us, ms, s, min, h or d, such as "500ms")", quote(text));
}

std::string to_string(Duration span) {
  if (span >= 48h && span % 24h == 0s) return formatted("{} d", span / 24h);
  if (span >= 1s) return formatted("{:.10g} s", to_seconds(span));
  return formatted("{:g} ms", to_milliseconds(span));
}

std::string to_round_string(Duration span) { return to_string(span - span % (span < 10ms ? Duration(1us) : 1ms)); }

}  // namespace crevisim
