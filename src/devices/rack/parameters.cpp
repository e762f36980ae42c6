#include "devices/rack/parameters.hpp"

#include <cmath>

namespace crevisim::rack {
namespace {

constexpr LevelRange signed_word{-32768, 32767};
constexpr std::uint8_t longest_filter_ms = 10;

/// Bytes that a module does not have behave as their default, 0.
std::uint8_t parameter(ByteView parameters, std::size_t at) { return at < parameters.size() ? parameters[at] : 0; }

std::uint16_t parameter_word(ByteView parameters, std::size_t at) {
  return make_word(parameter(parameters, at + 1), parameter(parameters, at));
}

/// The fault value of an analog output follows the actions, which are padded to whole words.
std::size_t fault_value_offset(const ModuleSpec& module) {
  return 2 * words_for_bytes(bytes_for_bits(2 * module.channels));
}

/// An analog output with a choice of range gives up the top bit of its fault value for it.
constexpr std::uint16_t output_range_bit = 0x8000;

Scale temperature_scale(const ModuleSpec& module, ByteView parameters, std::size_t channel) {
  const std::uint8_t format = parameter(parameters, 1);
  const bool rtd = module.kind == ModuleKind::rtd;
  const double step = std::to_array({0.1, 1.0, 0.01, 0.1})[format >> 2 & (rtd ? 3 : 1)];
  const double offset = rtd ? static_cast<std::int16_t>(parameter_word(parameters, 2 + 2 * channel)) : 0;
  const auto celsius = [&](double raw) {
    const double degrees = (raw - offset) * step;
    return (format & 1) != 0 ? (degrees - 32) * 5 / 9 : degrees;
  };
  return {signed_word, {celsius(signed_word.low), celsius(signed_word.high), Unit::celsius}};
}

void apply_digital_fault_actions(ByteView parameters, ByteSpan outputs) {
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const unsigned hold = parameter(parameters, i);
    outputs[i] = low_byte((outputs[i] & hold) | (parameter(parameters, outputs.size() + i) & ~hold));
  }
}

void apply_analog_fault_actions(const ModuleSpec& module, ByteView parameters, ByteSpan outputs) {
  std::uint16_t fault_value = parameter_word(parameters, fault_value_offset(module));
  if (module.ranges.size() > 1) fault_value &= output_range_bit - 1;
  const LevelRange limits = module.raw.value_or(LevelRange{0, signed_word.high});
  const auto word_for = [](double raw) { return low_word(static_cast<std::uint64_t>(std::llround(raw))); };
  for (std::size_t channel = 0; channel < module.channels; ++channel) {
    const ByteSpan word = outputs.subspan(2 * channel, 2);
    const auto by_action =
        std::to_array({fault_value, low_word(little_endian(word)), word_for(limits.low), word_for(limits.high)});
    put_little_endian(word, by_action[parameter(parameters, channel / 4) >> (2 * (channel % 4)) & 3]);
  }
}

}  // namespace

std::int64_t Scale::to_raw(double value) const {
  // The nudge lets a quantity that is exactly between two counts round up, despite binary fractions.
  return std::llround(raw.at(std::clamp(quantity.fraction_of(value), 0.0, 1.0)).value + 1e-7);
}

Level Scale::to_quantity(std::int64_t value) const {
  Level level = quantity.at(std::clamp(raw.fraction_of(static_cast<double>(value)), 0.0, 1.0));
  level.value = std::round(level.value * 1e6) / 1e6 + 0.0;  // Adding zero turns -0 into 0.
  return level;
}

LevelRange raw_range(const ModuleSpec& module, Channel channel) {
  if (channel.type != Channel::Type::word) return {0, std::ldexp(1.0, static_cast<int>(channel.bits())) - 1};
  if (module.measures_temperature()) return signed_word;
  return module.raw.value_or(LevelRange{signed_word.low, 0xFFFF});
}

std::optional<Scale> scale_of(const ModuleSpec& module, ByteView parameters, std::size_t channel) {
  if (module.measures_temperature()) return temperature_scale(module, parameters, channel);
  if (!module.raw || module.ranges.empty()) return std::nullopt;
  std::size_t code = parameter(parameters, channel);
  if (module.kind == ModuleKind::analog_out) {
    code = (parameter_word(parameters, fault_value_offset(module)) & output_range_bit) != 0 ? 1 : 0;
  }
  return Scale{*module.raw, module.ranges[code < module.ranges.size() ? code : 0]};
}

Duration filter_time(const ModuleSpec& module, ByteView parameters) {
  const std::size_t at = module.kind == ModuleKind::digital_in_out ? 2 * bytes_for_bits(module.channels) : 0;
  return std::chrono::milliseconds(std::min(parameter(parameters, at), longest_filter_ms));
}

void apply_fault_actions(const ModuleSpec& module, ByteView parameters, ByteSpan outputs) {
  if (module.outputs.empty()) return;
  if (module.kind == ModuleKind::analog_out) {
    apply_analog_fault_actions(module, parameters, outputs);
  } else if (module.outputs.front().type == Channel::Type::bit) {
    apply_digital_fault_actions(parameters, outputs.first(bytes_for_bits(module.channels)));
  } else {
    std::ranges::fill(outputs, 0);
  }
}

}  // namespace crevisim::rack
