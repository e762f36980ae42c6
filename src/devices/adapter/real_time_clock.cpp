#include "devices/adapter/real_time_clock.hpp"

namespace crevisim::adapter {

ClockWords to_clock_words(Moment moment) {
  const auto midnight = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day date(midnight);
  const std::chrono::hh_mm_ss time(moment - midnight);
  const auto pair = [](auto high, auto low) {
    return make_word(static_cast<std::uint8_t>(high), static_cast<std::uint8_t>(low));
  };
  return {pair(0, time.seconds().count()), pair(time.hours().count(), time.minutes().count()),
          pair(unsigned{date.month()}, unsigned{date.day()}), static_cast<std::uint16_t>(int{date.year()})};
}

std::optional<Moment> from_clock_words(WordView words) {
  if (words[0] > 59 || low_byte(words[1]) > 59 || high_byte(words[1]) > 23 || words[3] < 1970 || words[3] > 9999) {
    return std::nullopt;
  }
  const auto date = std::chrono::year(words[3]) / high_byte(words[2]) / low_byte(words[2]);
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date) + std::chrono::hours(high_byte(words[1])) +
         std::chrono::minutes(low_byte(words[1])) + std::chrono::seconds(words[0]);
}

Moment RealTimeClock::calendar(Time now) const {
  const auto at_start = surroundings_ != nullptr ? surroundings_->calendar() : std::chrono::sys_seconds();
  return at_start + std::chrono::floor<std::chrono::milliseconds>(now.time_since_epoch());
}

Moment RealTimeClock::read(Time now) const {
  const WordView words = eeprom_->read(Eeprom::clock_offset);
  std::uint64_t offset = 0;
  for (std::size_t i = words.size(); i-- > 0;) offset = offset << 16 | words[i];
  constexpr std::int64_t widest = Duration::rep{1} << 48;  // More than 8000 years; a file might hold anything.
  return calendar(now) + std::chrono::milliseconds(static_cast<std::int64_t>(offset) % widest);
}

void RealTimeClock::power_on(Time now) {
  const Time since = std::exchange(off_since_, never);
  if (since == never || now - since < std::chrono::days(15) || eeprom_->read(Eeprom::clock_offset).empty()) return;
  surroundings_->notice(Severity::warning,
                        "the clock was lost in 15 days without power, and starts again at 2000-01-01");
  std::ignore =
      set(std::chrono::sys_days(std::chrono::year(2000) / 1 / 1), now);  // The store reports its own failures.
}

bool RealTimeClock::set(Moment moment, Time now) {
  const auto offset = static_cast<std::uint64_t>((moment - calendar(now)).count());
  return eeprom_->write(Eeprom::clock_offset, std::array{low_word(offset), low_word(offset >> 16),
                                                         low_word(offset >> 32), low_word(offset >> 48)});
}

}  // namespace crevisim::adapter
