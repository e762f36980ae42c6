#include "base/core/level.hpp"

#include <cmath>

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim {
namespace {

double without_minus_zero(double number) { return number + 0.0; }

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
    {"℃", Unit::celsius},
    {"C", Unit::celsius},
    {"degF", Unit::celsius, 5.0 / 9, 32},
    {"°F", Unit::celsius, 5.0 / 9, 32},
    {"F", Unit::celsius, 5.0 / 9, 32},
    {"Hz", Unit::hertz},
    {"kHz", Unit::hertz, 1e3},
});

const Spelling* spelling_of(std::string_view unit) {
  const auto* const found =
      std::ranges::find_if(spellings, [&](const Spelling& each) { return same_name(each.text, unit); });
  return found == spellings.end() ? nullptr : found;
}

Level level_of(const Measure& measure, std::string_view whole) {
  if (std::abs(measure.number) > largest_level) fail("{} is too large for any signal", quote(whole));
  if (const auto level = level_in(measure.number, measure.unit)) return *level;
  if (measure.unit.starts_with(',')) fail("{} has a comma; write decimals with a point", quote(whole));
  fail("{} has an unknown unit; use mA, uA, A, V, mV, degC, degF, Hz or kHz", quote(whole));
}

/// `words` are in lower case.
bool take_any(std::string_view& text, std::initializer_list<std::string_view> words) {
  text = trim(text);
  return std::ranges::any_of(words, [&](std::string_view word) {
    const bool found = lower(text.substr(0, word.size())) == word;
    if (found) text = trim(text.substr(word.size()));
    return found;
  });
}

std::optional<double> take_number(std::string_view& text) {
  const bool negative = take_any(text, {"-", "−", "–"});
  if (!negative) take_any(text, {"+"});
  const std::string_view digits = text.substr(0, text.find(".."));
  const auto measure = text.find_first_of("0123456789.") == 0 ? split_measure(digits) : std::nullopt;
  if (!measure) return std::nullopt;
  text.remove_prefix(measure->unit.empty() ? digits.size()
                                           : static_cast<std::size_t>(measure->unit.data() - text.data()));
  return negative ? -measure->number : measure->number;
}

/// "VDC" and "mA DC" are plain volts and milliamperes.
std::string without_dc(std::string_view unit) {
  unit = trim(unit);
  return std::string(lower(unit).ends_with("dc") ? trim(unit.substr(0, unit.size() - 2)) : unit);
}

}  // namespace

std::optional<Level> level_in(double number, std::string_view unit) {
  const Spelling* const spelling = spelling_of(unit);
  if (spelling == nullptr) return std::nullopt;
  return Level{(number - spelling->zero) * spelling->factor, spelling->unit};
}

std::optional<double> number_in(Level level, std::string_view unit) {
  const Spelling* const spelling = spelling_of(unit);
  if (spelling == nullptr || spelling->unit != level.unit) return std::nullopt;
  return level.value / spelling->factor + spelling->zero;
}

std::optional<Span> parse_span(std::string_view text) {
  take_any(text, {"dc"});
  const bool symmetric = take_any(text, {"±", "+/-", "+-"});
  const auto low = take_number(text);
  if (!low) return std::nullopt;
  if (symmetric) return Span{-*low, *low, without_dc(text)};
  // The first number may have the unit too.
  for (std::size_t skipped = 0; skipped < std::min<std::size_t>(text.size(), 16); ++skipped) {
    std::string_view rest = text.substr(skipped);
    if (!take_any(rest, {"...", "..", "…", "-", "–", "—", "~", "～", "∼", "/", "to", "bis"})) continue;
    const auto high = take_number(rest);
    const std::string first_unit = without_dc(text.substr(0, skipped));
    if (high && (first_unit.empty() || same_name(first_unit, without_dc(rest))))
      return Span{*low, *high, without_dc(rest)};
  }
  return std::nullopt;
}

Level parse_level(std::string_view text) {
  if (const auto whole = parse_integer(text)) return level_of({static_cast<double>(*whole), ""}, text);
  if (const auto measure = split_measure(text)) return level_of(*measure, text);
  fail(R"({} is neither a number nor a quantity such as "12 mA")", quote(text));
}

LevelRange parse_level_range(std::string_view text) {
  const auto span = parse_span(text);
  if (!span || span->unit.empty() || span->low >= span->high)
    fail(R"({} is not a rising range such as "4..20 mA")", quote(text));
  const Level top = level_of({span->high, span->unit}, text);
  return {level_of({span->low, span->unit}, text).value, top.value, top.unit};
}

// Adding zero turns -0 into 0.
double rounded_to_a_millionth(double number) { return std::round(number * 1e6) / 1e6 + 0.0; }

std::string plain_number(double number) {
  std::string text = formatted("{:.6f}", number);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text == "-0" ? "0" : text;
}

std::string to_string(Level level) {
  if (level.unit == Unit::raw) return formatted("{:.12g}", without_minus_zero(level.value));
  if (level.unit == Unit::number) return plain_number(level.value);
  return formatted("{:.6g} {}", without_minus_zero(level.value), name_of(level.unit, unit_names));
}

std::string to_string(LevelRange range) {
  return formatted("{:.12g}..{}", without_minus_zero(range.low), to_string(Level{range.high, range.unit}));
}

}  // namespace crevisim
