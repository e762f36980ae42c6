#include "devices/rack/module.hpp"

#include <cmath>

namespace crevisim::rack {

const ModuleKind block_of_bytes{"bytes", make_module<Module>};

Module::Module(ModulePtr spec)
    : spec_(std::move(spec)), parameters_(spec_->default_parameters()), levels_(spec_->inputs.size()) {}

void Module::set_parameters(ByteView parameters) {
  std::ranges::fill(parameters_, 0);
  std::ranges::copy(parameters.first(std::min(parameters.size(), parameters_.size())), parameters_.begin());
}

LevelRange Module::raw_range(Direction direction, std::size_t channel) const {
  const Channel layout = spec_->channels_of(direction)[channel];
  const auto line = layout.type == Channel::Type::word ? scale(direction, channel) : std::nullopt;
  return line ? line->raw : raw_limits(layout);
}

LevelRange Module::raw_limits(Channel channel) const {
  if (channel.type != Channel::Type::word) return {0, static_cast<double>((1ULL << channel.bits()) - 1)};
  if (spec_->takes_any_word) return {INT16_MIN, UINT16_MAX};
  const LevelRange usual = word_range();
  const LevelRange bipolar = spec_->bipolar_raw.value_or(usual);
  // Two's complement has one number more below 0 than above.
  const double lowest = bipolar.low == -bipolar.high ? bipolar.low - 1 : bipolar.low;
  return spec_->bipolar_raw ? LevelRange{std::min(usual.low, lowest), std::max(usual.high, bipolar.high)} : usual;
}

std::int64_t Module::number_in(Direction direction, std::size_t channel, std::uint64_t bits) const {
  const Channel layout = spec_->channels_of(direction)[channel];
  if (layout.type != Channel::Type::word) return static_cast<std::int64_t>(bits);
  const LevelRange limits = raw_range(direction, channel);
  if (limits.low < 0 && limits.high <= INT16_MAX) return static_cast<std::int16_t>(bits);
  return low_word(bits);
}

Level Module::within_limits(std::size_t input, Level level) const {
  if (level.unit != Unit::raw) return level;
  const LevelRange limits = raw_limits(spec_->inputs[input]);
  return {std::clamp(std::round(level.value), limits.low, limits.high)};
}

void Module::set_level(std::size_t channel, Level level, Time now) {
  level = within_limits(channel, level);
  take_level(channel, level, now);
  levels_[channel] = level;
}

[[gnu::flatten]] Reading Module::read_input(std::size_t channel, Time now) const {
  Reading reading = reading_at(channel, levels_[channel]);
  if (const std::int64_t own = own_bits(channel); own != 0)
    reading.raw = (reading.raw & ~own) | (own_value(channel, now) & own);
  return reading;
}

Reading Module::reading_at(std::size_t channel, Level level) const {
  const Channel layout = spec_->inputs[channel];
  const bool raw = level.unit == Unit::raw;
  level = within_limits(channel, level);
  Reading reading{static_cast<std::int64_t>(level.value)};
  if (layout.type == Channel::Type::count) return {raw ? reading.raw : 0, Level{raw ? 0 : level.value, Unit::hertz}};
  if (layout.type != Channel::Type::word) return reading;
  if (const auto line = scale(Direction::in, channel)) {
    reading.quantity = raw ? line->to_quantity(reading.raw) : level;
    if (!raw) reading.raw = line->to_raw(level.value);
  }
  return reading;
}

Reading Module::decode(Direction direction, std::size_t channel, ByteView data) const {
  const Channel layout = spec_->channels_of(direction)[channel];
  if (layout.type == Channel::Type::bit) return {bit_at(data, layout.bit_offset) ? 1 : 0};
  Reading reading{number_in(direction, channel, little_endian(data.subspan(layout.bit_offset / 8, layout.bits() / 8)))};
  if (layout.type != Channel::Type::word) return reading;
  if (const auto line = scale(direction, channel)) reading.quantity = line->to_quantity(reading.raw);
  return reading;
}

void Module::sample(ByteSpan data, bool field_power, Time now) {
  advance(now);
  for (std::size_t channel = 0; channel < levels_.size(); ++channel) sample_channel(channel, data, field_power, now);
}

void Module::sample_channel(std::size_t channel, ByteSpan data, bool field_power, Time now) {
  const Channel layout = spec_->inputs[channel];
  const auto raw = static_cast<std::uint64_t>(sample_input(channel, field_power, now));
  if (layout.type == Channel::Type::bit) {
    put_bit(data, layout.bit_offset, raw != 0);
  } else {
    put_little_endian(data.subspan(layout.bit_offset / 8, layout.bits() / 8), raw);
  }
}

void Module::apply_fault_actions(ByteSpan outputs) const { std::ranges::fill(outputs, 0); }

}  // namespace crevisim::rack
