#pragma once

#include "devices/device/signal.hpp"

/// Values as users write and read them: in a tag's own unit, or in percent.
namespace crevisim {

/// `number` in the unit `from`, as so many `to`. Nothing unless they are the same, or both measure the same.
std::optional<double> converted(double number, std::string_view from, std::string_view to);

/// The levels from 0 % to 100 %, if there are natural ends.
std::optional<LevelRange> full_scale(const SignalInfo& signal);

/// Reads "500 l" and "25 %" beside all that parse_level() reads. The tag's own unit comes first. Throws Error.
Level parse_level_for(const SignalInfo& signal, std::string_view text);
/// The same for a difference between two levels. It is not rounded.
Level parse_difference_for(const SignalInfo& signal, std::string_view text);
/// Whether `text` is in the user's unit, and more of that is a lower level.
bool counts_downwards(const SignalInfo& signal, std::string_view text);

/// Nothing for a signal without a scale.
std::optional<double> scaled_number(const SignalInfo& signal, const Reading& reading);
/// "500 l", or empty.
std::string scaled_text(const SignalInfo& signal, const Reading& reading);
/// "500 l (8 mA)", or as to_string() has it.
std::string to_string(const SignalInfo& signal, Level level);
/// "1024 (8 mA, 500 l)"
std::string to_string(const SignalInfo& signal, const Reading& reading);

}  // namespace crevisim
