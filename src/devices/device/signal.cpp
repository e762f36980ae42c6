#include "devices/device/signal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/core/error.hpp"

namespace crevisim {
namespace {

constexpr double highest_pulse_rate = 10e6;

}  // namespace

Meaning meaning_of_counts(std::string unit, double step, double offset, std::optional<LevelRange> ends,
                          LevelRange raw) {
  const LevelRange over = ends.value_or(raw);
  return {.unit = std::move(unit),
          .scale = UserScale{over.low * step + offset, over.high * step + offset, over, ends.has_value()}};
}

Reading reading_of_text(std::string_view text) {
  return {.raw = static_cast<std::int64_t>(std::hash<std::string_view>()(text) >> 1), .text = text.empty() ? "" : text};
}

Reading reading_of_number(double number) {
  return {std::llround(number), Level{rounded_to_a_millionth(number), Unit::number}};
}

std::vector<ChannelPlace> places_at(const ChannelAddress& address) {
  using modbus::Table;
  std::vector<ChannelPlace> places;
  const auto add = [&](Table table, std::uint16_t first, std::size_t first_bit) {
    std::vector<std::size_t> bits(address.bits);
    std::iota(bits.begin(), bits.end(), first_bit);
    places.push_back({table, first, std::move(bits)});
  };
  add(Table::holding_registers, address.first_register, address.bit_in_register);
  if (address.input_register) add(Table::input_registers, address.first_register, address.bit_in_register);
  if (address.bit_address) add(address.output ? Table::coils : Table::discrete_inputs, *address.bit_address, 0);
  return places;
}

std::int64_t raw_for(const SignalInfo& signal, Level level) {
  const bool scaled = level.unit != Unit::raw && signal.range;
  const double counts = scaled ? signal.raw.at(signal.range->fraction_of(level.value)).value : level.value;
  const LevelRange limits = scaled ? signal.raw : signal.raw_limits.value_or(signal.raw);
  return std::llround(std::clamp(counts, limits.low, limits.high));
}

void check_level(const SignalInfo& signal, Level level) {
  if (!signal.states.empty()) fail("{} is not a number; it is {}", signal.name, listed(signal.states));
  if (signal.is_string()) fail("{} is not a number; it is a string", signal.name);
  const std::string_view unit = name_of(signal.unit, unit_names);
  if (level.unit == Unit::hertz && std::abs(level.value) > highest_pulse_rate) {
    fail("{} is above the limit of {:.0f} kHz", to_string(level), highest_pulse_rate / 1e3);
  }
  if (level.unit != Unit::raw && level.unit == signal.unit) return;
  if (signal.unit == Unit::number) {
    fail("{} cannot be {}; it takes a number{}", signal.name, to_string(level),
         signal.meaning.unit.empty() ? "" : " in " + printable(signal.meaning.unit));
  }
  const bool whole = level.value == std::floor(level.value);
  const LevelRange limits = signal.raw_limits.value_or(signal.raw);
  if (level.unit == Unit::raw && whole && level.value >= limits.low && level.value <= limits.high) return;

  std::string right = limits.low == 0 && limits.high == 1
                          ? "0 or 1"
                          : formatted("a whole number from {} to {}", limits.low, limits.high);
  if (signal.meaning.scale && !signal.meaning.unit.empty())
    right += ", or a value in " + printable(signal.meaning.unit);
  if (signal.unit != Unit::raw) right += formatted(", or a quantity in {0} such as \"10 {0}\"", unit);
  if (signal.unit == Unit::raw && signal.type == SignalType::analog && !signal.meaning.scale)
    right += " (its scaling is not public)";
  fail("{} cannot be {}; it takes {}", signal.name, to_string(level), right);
}

std::string why_read_only(const SignalInfo& signal) {
  if (signal.writable) return "";
  std::string_view why =
      signal.address ? "a client writes an output, over Modbus or the fieldbus" : "it shows the device's state";
  if (signal.address && !signal.address->output) why = "the device works it out itself";
  if (signal.follows) why = "the device works it out from another of its signals";
  if (!signal.part.empty()) why = "it shows the part's state";
  if (!signal.variable_type.empty())
    why = signal.address ? "a module supplies it; set that module's input" : "it is a constant";
  return formatted("{} is read-only: {}", signal.name, why);
}

void check_writable(const SignalInfo& signal) {
  if (!signal.writable) fail("{}", why_read_only(signal));
}

std::string to_string(const Reading& reading) {
  if (reading.is_text()) return std::string(reading.text);
  if (!reading.quantity) return std::to_string(reading.raw);
  if (reading.quantity->unit == Unit::number) return to_string(*reading.quantity);
  return formatted("{} ({})", reading.raw, to_string(*reading.quantity));
}

}  // namespace crevisim
