#include "devices/device/user_units.hpp"

#include <cmath>

#include "base/core/error.hpp"

namespace crevisim {
namespace {

constexpr double largest_user_number = 1e12;

std::optional<double> in_own_unit(const SignalInfo& signal, const Measure& measure) {
  if (!signal.meaning.scale || measure.unit.empty()) return std::nullopt;
  // Beside a tag in volts on a voltage input, millivolts are still the terminal's.
  const auto as_level = level_in(measure.number, measure.unit);
  if (as_level && as_level->unit == signal.unit && !same_name(measure.unit, signal.meaning.unit)) return std::nullopt;
  return converted(measure.number, measure.unit, signal.meaning.unit);
}

/// Nothing if it is neither in the user's unit nor in percent.
std::optional<Level> user_level(const SignalInfo& signal, const Measure& measure) {
  if (const auto number = in_own_unit(signal, measure); number && signal.meaning.scale)
    return signal.meaning.scale->level_at(*number);
  if (measure.unit != "%") return std::nullopt;
  if (const auto ends = full_scale(signal)) return ends->at(measure.number / 100);
  fail("{} has no full scale, so it takes no percentage{}", printable(signal.label()),
       signal.type == SignalType::analog ? R"(; give its tag a "min" and a "max")" : "");
}

Level terminal_level(const SignalInfo& signal, std::string_view text) {
  const auto measure = parse_integer(text) ? std::nullopt : split_measure(text);
  if (measure && !signal.meaning.unit.empty() && !level_in(0, measure->unit) && !measure->unit.starts_with(',')) {
    if (!signal.meaning.scale && same_name(measure->unit, signal.meaning.unit))
      fail(R"({} cannot be {}, because its tag has no "min" and "max")", printable(signal.label()), quote(text));
    fail("{} has an unknown unit; {} is in {}", quote(text), printable(signal.label()), printable(signal.meaning.unit));
  }
  Level level = parse_level(text);
  if (level.unit == Unit::raw && signal.unit == Unit::number) level.unit = Unit::number;
  return level;
}

std::optional<Measure> measure_in(std::string_view text) {
  const auto measure = parse_integer(text) ? std::nullopt : split_measure(text);
  return measure && std::abs(measure->number) <= largest_user_number ? measure : std::nullopt;
}

std::string with_unit(double number, const std::string& unit) {
  // Six figures are more than any channel has, and hide the noise of the arithmetic.
  const double step = std::pow(10, std::clamp(std::floor(std::log10(std::abs(number) + 1e-9)) - 5, -6.0, 0.0));
  return plain_number(std::round(number / step) * step) + (unit.empty() ? "" : ' ' + unit);
}

}  // namespace

std::optional<double> converted(double number, std::string_view from, std::string_view to) {
  if (same_name(from, to)) return number;
  const auto level = level_in(number, from);
  return level ? number_in(*level, to) : std::nullopt;
}

std::optional<LevelRange> full_scale(const SignalInfo& signal) {
  if (const auto& scale = signal.meaning.scale) return scale->has_ends ? std::optional(scale->over) : std::nullopt;
  if (signal.lacks_ends || signal.ends) return signal.ends;
  if (signal.type == SignalType::byte) return signal.raw;
  if (signal.type != SignalType::analog || signal.unit == Unit::celsius) return std::nullopt;
  if (signal.unit != Unit::raw) return signal.range;
  // A channel whose scaling is not public takes both signed and unsigned words.
  return signal.raw.high - signal.raw.low > UINT16_MAX && signal.raw.high == UINT16_MAX ? LevelRange{0, INT16_MAX}
                                                                                        : signal.raw;
}

Level parse_level_for(const SignalInfo& signal, std::string_view text) {
  if (signal.notation) return {signal.notation->number_for(text), Unit::number};
  const auto measure = measure_in(text);
  auto level = measure ? user_level(signal, *measure) : std::nullopt;
  if (!level) return terminal_level(signal, text);
  if (level->unit == Unit::raw) level->value = std::round(level->value);
  return *level;
}

Level parse_difference_for(const SignalInfo& signal, std::string_view text) {
  if (signal.notation) return parse_level_for(signal, text);
  const auto measure = measure_in(text);
  const auto level = measure ? user_level(signal, *measure) : std::nullopt;
  const Level whole = level ? *level : terminal_level(signal, text);
  if (!measure) return whole;
  const auto zero = level ? user_level(signal, {0, measure->unit}) : level_in(0, measure->unit);
  return {whole.value - zero.value_or(Level()).value, whole.unit};
}

bool counts_downwards(const SignalInfo& signal, std::string_view text) {
  const auto measure = measure_in(text);
  const auto& scale = signal.meaning.scale;
  return scale && scale->min > scale->max && measure && in_own_unit(signal, *measure);
}

std::optional<double> scaled_number(const SignalInfo& signal, const Reading& reading) {
  const auto& scale = signal.meaning.scale;
  if (!scale) return std::nullopt;
  if (scale->over.unit == Unit::raw) return scale->number_at(static_cast<double>(reading.raw));
  return reading.quantity ? std::optional(scale->number_at(reading.quantity->value)) : std::nullopt;
}

std::string scaled_text(const SignalInfo& signal, const Reading& reading) {
  if (signal.notation && reading.quantity) return signal.notation->text_for(reading.quantity->value);
  const auto number = scaled_number(signal, reading);
  return number && (signal.unit != Unit::number || !signal.meaning.unit.empty())
             ? with_unit(*number, signal.meaning.unit)
             : "";
}

std::string to_string(const SignalInfo& signal, Level level) {
  if (signal.notation) {
    const std::string text = signal.notation->text_for(level.value);
    return text.empty() ? formatted("{}", level.value) : formatted("{} ({})", level.value, text);
  }
  if (!signal.meaning.scale || signal.meaning.scale->over.unit != level.unit) return to_string(level);
  if (level.unit == Unit::number) return std::string(trim(to_string(level) + ' ' + signal.meaning.unit));
  return formatted("{} ({})", with_unit(signal.meaning.scale->number_at(level.value), signal.meaning.unit),
                   to_string(level));
}

std::string to_string(const SignalInfo& signal, const Reading& reading) {
  if (reading.is_text()) return signal.is_string() ? quote(reading.text) : std::string(reading.text);
  if (signal.unit == Unit::number && reading.quantity) return to_string(signal, *reading.quantity);
  const std::string scaled = scaled_text(signal, reading);
  if (scaled.empty()) return to_string(reading);
  return formatted("{} ({}{})", reading.raw, reading.quantity ? to_string(*reading.quantity) + ", " : "", scaled);
}

}  // namespace crevisim
