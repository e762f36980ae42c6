#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace crevisim {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;

/// Counts from the start of a simulator. It has no now(): the time is always passed in.
struct SimulatorEpoch {};
using Time = std::chrono::time_point<SimulatorEpoch, Duration>;

inline constexpr Time never = Time::max();
/// The longest span that a file or a request may name.
inline constexpr Duration longest_duration = 24h * 400;

inline double to_milliseconds(Duration span) { return std::chrono::duration<double, std::milli>(span).count(); }
inline double to_milliseconds(Time time) { return to_milliseconds(time.time_since_epoch()); }
inline double to_seconds(Duration span) { return std::chrono::duration<double>(span).count(); }

Duration from_milliseconds(double milliseconds);
/// Reads "500ms", "1.5 s", "2min" or "1h". Throws Error.
Duration parse_duration(std::string_view text);
std::string to_string(Duration span);
/// For a time that was measured: cut to whole milliseconds, or below 10 ms to microseconds.
std::string to_round_string(Duration span);

}  // namespace crevisim
