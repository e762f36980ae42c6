#include "devices/rack/module.hpp"

#include <cmath>

#include "devices/rack/parameters.hpp"

namespace crevisim::rack {
namespace {

constexpr std::uint8_t counter_stop = 0x40;
constexpr std::uint8_t counter_reset = 0x80;
constexpr double count_modulus = 0x1p32;

Level within_limits(Level level, LevelRange limits) {
  if (level.unit == Unit::raw) level.value = std::clamp(std::round(level.value), limits.low, limits.high);
  return level;
}

}  // namespace

Module::Module(ModulePtr spec)
    : spec_(std::move(spec)), parameters_(spec_->parameter_bytes), inputs_(spec_->inputs.size()) {}

void Module::set_parameters(ByteView parameters) {
  std::ranges::fill(parameters_, 0);
  std::ranges::copy(parameters.first(std::min(parameters.size(), parameters_.size())), parameters_.begin());
}

void Module::set_level(std::size_t channel, Level level, Time now) {
  Input& input = inputs_[channel];
  const Channel layout = spec_->inputs[channel];
  level = within_limits(level, raw_range(*spec_, layout));
  if (layout.type == Channel::Type::count) {
    input.settled = level.unit == Unit::raw ? level.value : count_at(input, now);
  } else if (level == input.level) {
    return;
  } else if (layout.type == Channel::Type::bit) {
    settle_filter(input, now);
  }
  input.level = level;
  input.since = now;
}

double Module::count_at(const Input& input, Time now) {
  if (input.held_at_zero) return 0;
  if (input.stopped || input.level.unit != Unit::hertz) return input.settled;
  const double pulses = input.level.value * static_cast<double>((now - input.since).count()) / 1e9;
  const double count = std::fmod(input.settled + pulses, count_modulus);
  return count < 0 ? count + count_modulus : count;
}

void Module::settle_filter(Input& input, Time now) const {
  if (now >= input.since + filter_time(*spec_, parameters_)) input.settled = input.level.value;
}

Reading Module::read_input(std::size_t channel, Time now) const {
  const Input& input = inputs_[channel];
  Reading reading = reading_at(channel, input.level);
  // The nudge keeps a whole pulse from being lost to binary fractions.
  if (spec_->inputs[channel].type == Channel::Type::count)
    reading.raw = static_cast<std::uint32_t>(static_cast<std::uint64_t>(count_at(input, now) + 1e-6));
  return reading;
}

Reading Module::reading_at(std::size_t channel, Level level) const {
  const Channel layout = spec_->inputs[channel];
  const bool raw = level.unit == Unit::raw;
  level = within_limits(level, raw_range(*spec_, layout));
  Reading reading{static_cast<std::int64_t>(level.value)};
  if (layout.type == Channel::Type::count) return {raw ? reading.raw : 0, Level{raw ? 0 : level.value, Unit::hertz}};
  if (layout.type != Channel::Type::word) return reading;
  if (const auto scale = scale_of(*spec_, parameters_, channel)) {
    reading.quantity = raw ? scale->to_quantity(reading.raw) : level;
    if (!raw) reading.raw = scale->to_raw(level.value);
  }
  return reading;
}

Reading Module::decode(Direction direction, std::size_t channel, ByteView data) const {
  const Channel layout = spec_->channels_of(direction)[channel];
  if (layout.type == Channel::Type::bit) return {bit_at(data, layout.bit_offset) ? 1 : 0};
  Reading reading{little_endian(data.subspan(layout.bit_offset / 8, layout.bits() / 8))};
  if (layout.type != Channel::Type::word) return reading;
  const LevelRange limits = raw_range(*spec_, layout);
  if (limits.low < 0 && limits.high <= INT16_MAX) reading.raw = static_cast<std::int16_t>(reading.raw);
  if (const auto scale = scale_of(*spec_, parameters_, channel)) reading.quantity = scale->to_quantity(reading.raw);
  return reading;
}

void Module::sample(ByteSpan data, bool field_power, Time now) {
  for (std::size_t channel = 0; channel < inputs_.size(); ++channel) {
    const Channel layout = spec_->inputs[channel];
    if (layout.type == Channel::Type::bit) {
      settle_filter(inputs_[channel], now);
      put_bit(data, layout.bit_offset, field_power && inputs_[channel].settled != 0);
    } else {
      put_little_endian(data.subspan(layout.bit_offset / 8, layout.bits() / 8),
                        static_cast<std::uint64_t>(read_input(channel, now).raw));
    }
  }
}

void Module::obey(ByteView data, Time now) {
  for (std::size_t channel = 0; channel < spec_->channels; ++channel) {
    Input& input = inputs_[channel];
    const bool stopped = (data[channel] & counter_stop) != 0;
    const bool held_at_zero = (data[channel] & counter_reset) != 0;
    if (stopped == input.stopped && held_at_zero == input.held_at_zero) continue;
    input = {input.level, now, count_at(input, now), stopped, held_at_zero};
  }
}

void Module::restart(Time now) {
  for (Input& input : inputs_) input = {input.level, now, input.level.unit == Unit::hertz ? 0 : input.level.value};
}

Time Module::next_edge() const {
  Time edge = never;
  for (std::size_t channel = 0; channel < inputs_.size(); ++channel) {
    const Input& input = inputs_[channel];
    if (spec_->inputs[channel].type == Channel::Type::bit && input.settled != input.level.value) {
      edge = std::min(edge, input.since + filter_time(*spec_, parameters_));
    }
  }
  return edge;
}

bool Module::counting() const {
  return std::ranges::any_of(inputs_, [](const Input& input) { return input.level.unit == Unit::hertz; });
}

}  // namespace crevisim::rack
