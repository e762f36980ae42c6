#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace crevisim {

/// `number` is for what no register holds, such as a part's position: it has fractions, and no raw form.
enum class Unit : std::uint8_t { raw, milliamp, volt, celsius, hertz, number };
inline constexpr auto unit_names = std::to_array<std::string_view>({"", "mA", "V", "degC", "Hz", ""});

/// What a terminal carries: a raw number or a physical quantity.
struct Level {
  double value = 0;
  Unit unit = Unit::raw;

  bool operator==(const Level&) const = default;
};

/// The levels between two ends of one unit.
struct LevelRange {
  double low = 0;
  double high = 0;
  Unit unit = Unit::raw;

  [[nodiscard]] Level at(double fraction) const { return {low + fraction * (high - low), unit}; }
  [[nodiscard]] double fraction_of(double value) const { return (value - low) / (high - low); }
  bool operator==(const LevelRange&) const = default;
};

/// Reads "291", "0x0123", "12 mA", "500 mV", "74 degF" or "1.5 kHz". Throws Error.
Level parse_level(std::string_view text);
/// Nothing unless `unit` is one that parse_level() knows.
std::optional<Level> level_in(double number, std::string_view unit);
/// The other way. Nothing unless `unit` measures what `level` is.
std::optional<double> number_in(Level level, std::string_view unit);

/// Two numbers and their unit, in any unit at all.
struct Span {
  double low = 0;
  double high = 0;
  std::string unit;
};
/// Reads "4..20 mA", "4-20mA", "4 mA to 20 mA", "DC 0~10V", "±10 V" and the like.
std::optional<Span> parse_span(std::string_view text);
/// The same for a rising range of levels. Throws Error.
LevelRange parse_level_range(std::string_view text);

/// So that sums of binary fractions read as people would work them out.
double rounded_to_a_millionth(double number);
/// With up to six decimals, and no exponent.
std::string plain_number(double number);
std::string to_string(Level level);
std::string to_string(LevelRange range);

}  // namespace crevisim
