#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace crevisim {

enum class Unit : std::uint8_t { raw, milliamp, volt, celsius, hertz };
inline constexpr auto unit_names = std::to_array<std::string_view>({"", "mA", "V", "degC", "Hz"});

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
};

/// Reads "291", "0x0123", "12 mA", "500 mV", "74 degF" or "1.5 kHz". Throws Error.
Level parse_level(std::string_view text);
/// Reads "4..20 mA". Throws Error.
LevelRange parse_level_range(std::string_view text);

std::string to_string(Level level);
std::string to_string(LevelRange range);

}  // namespace crevisim
