#include "devices/rack/fields.hpp"

#include <cmath>

namespace crevisim::rack {
namespace {

void describe_pin(SignalInfo& info, const Pin& pin) {
  info.type = pin.type;
  info.writable = pin.writable;
  info.raw = pin.limits;
  if (pin.type != SignalType::number) return;
  info.unit = info.raw.unit = Unit::number;
  info.range = info.extent = info.raw;
  info.meaning = {.unit = std::string(pin.unit), .scale = UserScale{info.raw.low, info.raw.high, info.raw}};
}

/// As it was set, without what the module adds.
std::int64_t raw_level(const Module& module, std::size_t channel) {
  return module.reading_at(channel, module.level(channel)).raw;
}

}  // namespace

void describe_field(SignalInfo& info, const Field& field, const Module& module) {
  if (field.pin != nullptr) return describe_pin(info, *field.pin);
  info.type = field.bits > 8 ? SignalType::analog : SignalType::byte;
  if (field.bits == 1) info.type = SignalType::digital;
  info.raw = field.raw();
  info.shares_bits = true;
  info.lacks_ends = info.type == SignalType::analog;
  info.ends = field.full_scale;
  if (!field.unit.empty()) info.meaning = meaning_of_counts(field.unit, field.step, 0, field.full_scale, info.raw);
  info.writable = field.direction == Direction::in;
  const std::vector<Channel>& inputs = module.spec().inputs;
  for (std::size_t channel = 0; info.writable && channel < inputs.size(); ++channel) {
    if (field.overlaps(inputs[channel]))
      info.writable = (module.own_bits(channel) & field.part_in(inputs[channel], field.mask())) == 0;
  }
}

Reading read_field(const Rack& rack, FieldRef where, Time now) {
  const Field& field = *where.field;
  if (field.pin != nullptr) return rack.read_pin(where.slot, field, now);
  return {field.gather(rack.wired(where.slot).spec().channels_of(field.direction), [&](std::size_t channel) {
    return rack.read({where.slot, field.direction, channel}, now).raw;
  })};
}

Level field_level(const Rack& rack, FieldRef where) {
  const Module& module = rack.wired(where.slot);
  const Field& field = *where.field;
  if (field.pin != nullptr) return {static_cast<double>(module.read_pin(field, {}).raw)};
  return {static_cast<double>(
      field.gather(module.spec().inputs, [&](std::size_t channel) { return raw_level(module, channel); }))};
}

Reading field_reading_at(const Field& field, Level level) {
  const LevelRange limits = field.pin != nullptr ? field.pin->limits : field.raw();
  return {std::llround(std::clamp(level.value, limits.low, limits.high))};
}

[[gnu::noinline]] void set_field(Rack& rack, FieldRef where, Level level, Time now) {
  const Field& field = *where.field;
  const auto value = static_cast<std::uint64_t>(field_reading_at(field, level).raw);
  if (field.pin != nullptr) return rack.set_pin(where.slot, field, Bytes{low_byte(value)}, now);
  const Module& module = rack.wired(where.slot);
  for (std::size_t index = 0; index < module.spec().inputs.size(); ++index) {
    const Channel channel = module.spec().inputs[index];
    if (!field.overlaps(channel)) continue;
    const std::uint64_t others =
        static_cast<std::uint64_t>(raw_level(module, index)) & ~field.part_in(channel, field.mask());
    const std::int64_t raw = module.number_in(Direction::in, index, others | field.part_in(channel, value));
    rack.set_level({where.slot, Direction::in, index}, {static_cast<double>(raw)}, now);
  }
}

}  // namespace crevisim::rack
