#pragma once

#include <array>
#include <chrono>
#include <optional>

#include "devices/adapter/eeprom.hpp"

namespace crevisim::adapter {

using Moment = std::chrono::sys_time<std::chrono::milliseconds>;
/// 00ss, hhmm, MMdd and yyyy, each part in binary (GN-948x manual, 4.2.4).
using ClockWords = std::array<std::uint16_t, 4>;

ClockWords to_clock_words(Moment moment);
/// Nothing if the words are no date and time between the years 1970 and 9999.
std::optional<Moment> from_clock_words(WordView words);

/// A controller's date and time. The EEPROM holds its distance from the calendar, so that it runs on without power.
class RealTimeClock {
 public:
  explicit RealTimeClock(Eeprom& eeprom) : eeprom_(&eeprom) {}

  void attach(Surroundings& surroundings) { surroundings_ = &surroundings; }
  [[nodiscard]] Moment read(Time now) const;
  /// False if it could not be stored.
  bool set(Moment moment, Time now);
  void power_off(Time now) { off_since_ = std::min(off_since_, now); }
  /// After 15 days without power the time is lost (GN-948x manual, 2.1).
  void power_on(Time now);
  void forget() { off_since_ = never; }

 private:
  [[nodiscard]] Moment calendar(Time now) const;

  Eeprom* eeprom_;
  Surroundings* surroundings_ = nullptr;
  Time off_since_ = never;
};

}  // namespace crevisim::adapter
