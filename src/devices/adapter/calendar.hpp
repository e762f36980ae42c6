#pragma once

#include <array>
#include <chrono>
#include <optional>

#include "base/core/bytes.hpp"

namespace crevisim::adapter {

using Moment = std::chrono::sys_time<std::chrono::milliseconds>;
/// 00ss, hhmm, MMdd and yyyy, each part in binary (GN-948x manual, 4.2.4).
using ClockWords = std::array<std::uint16_t, 4>;

ClockWords to_clock_words(Moment moment);
/// Nothing if the words are no date and time between the years 1970 and 9999.
std::optional<Moment> from_clock_words(WordView words);

}  // namespace crevisim::adapter
