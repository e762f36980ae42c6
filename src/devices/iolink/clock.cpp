#include "devices/iolink/clock.hpp"

#include "base/core/bytes.hpp"
#include "base/core/format.hpp"

namespace crevisim::iolink {

Clock::Words Clock::to_words(Duration time) {
  return {low_word(time % 1s / tick), low_word(time / 1s), low_word(time / 1s >> 16)};
}

Duration Clock::from_words(const Words& words) {
  return std::min<Duration>(words[0] * tick, 1s - tick) + 1s * (std::int64_t{words[2]} << 16 | words[1]);
}

std::array<unsigned, 6> parts_of(Duration time, std::int64_t zone) {
  const std::chrono::sys_seconds moment(std::chrono::floor<std::chrono::seconds>(time) + zone * 15min);
  const auto midnight = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day date(midnight);
  const auto second = static_cast<unsigned>((moment - midnight).count());
  return {second % 60,          second / 60 % 60,       second / 3600,
          unsigned{date.day()}, unsigned{date.month()}, static_cast<unsigned>(int{date.year()}) % 100};
}

std::string time_text(Duration time, std::int64_t zone, bool precisely) {
  const auto [second, minute, hour, day, month, year] = parts_of(time, zone);
  return formatted("{:02}:{:02}:{:02}{} {:02}/{:02}/{:02}", hour, minute, second,
                   precisely ? formatted(".{:04}", time % 1s / 100us) : "", year, month, day);
}

}  // namespace crevisim::iolink
