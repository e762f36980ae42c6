#include "base/core/level.hpp"

#include <cmath>

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim {
namespace {

constexpr double largest_level = 1e12;

struct Spelling {
  std::string_view text;
  Unit unit;
  double factor = 1;
  double zero = 0;  ///< Subtracted before the factor applies.
};

constexpr auto spellings = std::to_array<Spelling>({
    {"", Unit::raw},
    {"mA", Unit::milliamp},
    {"uA", Unit::milliamp, 1e-3},
    {"A", Unit::milliamp, 1e3},
    {"V", Unit::volt},
    {"mV", Unit::volt, 1e-3},
    {"degC", Unit::celsius},
    {"°C", Unit::celsius},
    {"C", Unit::celsius},
    {"degF", Unit::celsius, 5.0 / 9, 32},
    {"°F", Unit::celsius, 5.0 / 9, 32},
    {"F", Unit::celsius, 5.0 / 9, 32},
    {"Hz", Unit::hertz},
    {"kHz", Unit::hertz, 1e3},
});

Level level_in(const Measure& measure, std::string_view whole) {
  if (std::abs(measure.number) > largest_level) fail("{} is too large for any signal", quote(whole));
  for (const Spelling& spelling : spellings) {
    if (same_name(spelling.text, measure.unit)) {
      return {(measure.number - spelling.zero) * spelling.factor, spelling.unit};
    }
  }
  if (measure.unit.starts_with(',')) fail("{} has a comma; write decimals with a point", quote(whole));
  fail("{} has an unknown unit; use mA, uA, A, V, mV, degC, degF, Hz or kHz", quote(whole));
}

}  // namespace

Level parse_level(std::string_view text) {
  if (const auto whole = parse_integer(text)) return level_in({static_cast<double>(*whole), ""}, text);
  if (const auto measure = split_measure(text)) return level_in(*measure, text);
  fail(R"({} is neither a number nor a quantity such as "12 mA")", quote(text));
}

LevelRange parse_level_range(std::string_view text) {
  const std::size_t dots = text.find("..");
  const auto low = split_measure(text.substr(0, dots));
  const auto high = dots == std::string_view::npos ? std::nullopt : split_measure(text.substr(dots + 2));
  if (!low || !high || !low->unit.empty() || high->unit.empty() || low->number >= high->number) {
    fail(R"({} is not a rising range such as "4..20 mA")", quote(text));
  }
  const Level top = level_in(*high, text);
  return {level_in({low->number, high->unit}, text).value, top.value, top.unit};
}

std::string to_string(Level level) {
  if (level.unit == Unit::raw) return formatted("{:.12g}", level.value);
  return formatted("{:.6g} {}", level.value, name_of(level.unit, unit_names));
}

std::string to_string(LevelRange range) {
  return formatted("{:.12g}..{}", range.low, to_string(Level{range.high, range.unit}));
}

}  // namespace crevisim
