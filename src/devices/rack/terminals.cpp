#include "devices/rack/terminals.hpp"

#include <bit>

#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim::rack {
namespace {

SignalType signal_type(Channel::Type type) {
  return std::to_array(
      {SignalType::digital, SignalType::byte, SignalType::analog, SignalType::counter})[static_cast<int>(type)];
}

ChannelAddress address_of(const Rack& rack, std::size_t slot, Direction direction, std::size_t bit_offset,
                          std::size_t bits) {
  const std::size_t bit = 8 * rack.offset(slot, direction) + bit_offset;
  return {.first_register = low_word(first_register(direction) + bit / 16),
          .bit_in_register = low_byte(bit % 16),
          .bits = low_byte(bits),
          .output = direction == Direction::out,
          .input_register = direction == Direction::in,
          .bit_address = low_word(first_bit(direction) + bit)};
}

void describe_channel(SignalInfo& info, ChannelRef where, const Rack& rack) {
  const Module& module = rack.wired(where.slot);
  const Channel channel = module.spec().channels_of(where.direction)[where.channel];
  info.slot = where.slot + 1;
  info.type = signal_type(channel.type);
  info.writable =
      where.direction == Direction::in && std::cmp_less(std::popcount(module.own_bits(where.channel)), channel.bits());
  info.raw = module.raw_range(where.direction, where.channel);
  if (module.raw_limits(channel) != info.raw) info.raw_limits = module.raw_limits(channel);
  info.address = address_of(rack, where.slot, where.direction, channel.bit_offset, channel.bits());
  info.shares_bits = std::ranges::any_of(module.spec().fields, [&](const Field& field) {
    return field.direction == where.direction && field.overlaps(channel);
  });
  if (channel.type == Channel::Type::count) info.unit = Unit::hertz;
  if (channel.type != Channel::Type::word) return;
  if (const auto scale = module.scale(where.direction, where.channel)) {
    info.unit = scale->quantity.unit;
    info.range = scale->quantity;
  }
  if (info.writable || !info.range) return;
  LevelRange& extent = info.extent.emplace(LevelRange{.unit = info.unit});  // A dead terminal carries 0.
  for (const LevelRange& range : module.spec().ranges)
    extent = {std::min(extent.low, range.low), std::max(extent.high, range.high), info.unit};
}

}  // namespace

Terminals::Terminals(std::vector<ModulePtr> modules) : modules_(std::move(modules)), firsts_{0} {
  for (std::size_t slot = 0; slot < modules_.size(); ++slot) {
    const auto add = [&](Spot::Among among, std::size_t count) {
      for (std::size_t index = 0; index < count; ++index) spots_.push_back({low_byte(slot), among, low_word(index)});
    };
    add(Spot::Among::inputs, modules_[slot]->inputs.size());
    add(Spot::Among::outputs, modules_[slot]->outputs.size());
    add(Spot::Among::fields, modules_[slot]->fields.size());
    add(Spot::Among::leds, modules_[slot]->leds.size());
    firsts_.push_back(static_cast<SignalId>(spots_.size()));
  }
}

std::variant<ChannelRef, FieldRef, LedRef> Terminals::locate(SignalId signal) const {
  const auto [slot, among, index] = spots_[signal];
  if (among == Spot::Among::fields) return FieldRef{slot, &modules_[slot]->fields[index]};
  if (among == Spot::Among::leds) return LedRef{slot, index};
  return ChannelRef{slot, among == Spot::Among::inputs ? Direction::in : Direction::out, index};
}

std::string Terminals::name(SignalId signal) const {
  const auto where = locate(signal);
  if (const auto* led = std::get_if<LedRef>(&where)) {
    return formatted("slot{}.led.{}", led->slot + 1, modules_[led->slot]->leds[led->led].name);
  }
  if (const auto* own = std::get_if<FieldRef>(&where)) return formatted("slot{}.{}", own->slot + 1, own->field->name);
  const auto& channel = std::get<ChannelRef>(where);
  return formatted("slot{}.{}{}", channel.slot + 1, channel.direction == Direction::in ? "in" : "out", channel.channel);
}

std::string Terminals::alias(SignalId signal) const {
  const auto where = locate(signal);
  const auto* const channel = std::get_if<ChannelRef>(&where);
  if (channel == nullptr) return "";
  const std::string_view own = modules_[channel->slot]->alias_of(channel->direction, channel->channel);
  return own.empty() ? "" : formatted("slot{}.{}", channel->slot + 1, own);
}

std::optional<SignalId> Terminals::find(std::string_view name) const {
  const std::string wanted = lower(trim(name));
  if (const auto tagged = by_tag_.find(wanted); tagged != by_tag_.end()) return tagged->second;
  constexpr std::string_view prefix = "slot";
  if (!wanted.starts_with(prefix)) return std::nullopt;
  const auto slot = parse_integer(wanted.substr(prefix.size(), wanted.find('.') - prefix.size()));
  if (!slot || *slot < 1 || std::cmp_greater(*slot, modules_.size())) return std::nullopt;
  const auto index = static_cast<std::size_t>(*slot);
  for (SignalId signal = firsts_[index - 1]; signal < firsts_[index]; ++signal) {
    if (same_name(this->name(signal), wanted) || same_name(alias(signal), wanted)) return signal;
  }
  return std::nullopt;
}

bool Terminals::is_field_name(SignalId signal, std::string_view text) const {
  return !by_tag_.contains(lower(trim(text))) &&
         (std::holds_alternative<FieldRef>(locate(signal)) || same_name(alias(signal), text));
}

void Terminals::add_tag(SignalId signal, const std::string& tag) {
  tags_[signal] = tag;
  by_tag_[lower(tag)] = signal;
}

SignalInfo Terminals::info(SignalId signal, const Rack& rack) const {
  SignalInfo info{.name = name(signal), .alias = alias(signal)};
  if (const auto tag = tags_.find(signal); tag != tags_.end()) info.tag = tag->second;
  const auto where = locate(signal);
  if (const auto* led = std::get_if<LedRef>(&where)) {
    info.slot = led->slot + 1;
    info.type = SignalType::led;
    info.states = led_names;
    info.shows = {Led::off, Led::green};
  } else if (const auto* own = std::get_if<FieldRef>(&where)) {
    const Field& field = *own->field;
    info.slot = own->slot + 1;
    if (field.pin == nullptr) info.address = address_of(rack, own->slot, field.direction, field.bit_offset, field.bits);
    describe_field(info, field, rack.wired(own->slot));
  } else {
    describe_channel(info, std::get<ChannelRef>(where), rack);
  }
  return info;
}

Reading Terminals::read(SignalId signal, const Rack& rack, Time now) const {
  const auto where = locate(signal);
  if (const auto* led = std::get_if<LedRef>(&where)) {
    return reading_of(rack.lit(led->slot, modules_[led->slot]->leds[led->led].shows) ? Led::green : Led::off);
  }
  if (const auto* own = std::get_if<FieldRef>(&where)) return read_field(rack, *own, now);
  return rack.read(std::get<ChannelRef>(where), now);
}

Reading Terminals::reading_at(SignalId signal, const Rack& rack, Level level) const {
  const auto where = locate(signal);
  if (const auto* own = std::get_if<FieldRef>(&where)) return field_reading_at(*own->field, level);
  return rack.wired(std::get<ChannelRef>(where).slot).reading_at(std::get<ChannelRef>(where).channel, level);
}

Level Terminals::level(SignalId signal, const Rack& rack) const {
  const auto where = locate(signal);
  if (const auto* own = std::get_if<FieldRef>(&where)) return field_level(rack, *own);
  return rack.wired(std::get<ChannelRef>(where).slot).level(std::get<ChannelRef>(where).channel);
}

[[gnu::flatten]] void Terminals::set(SignalId signal, Rack& rack, Level level, Time now) const {
  const auto where = locate(signal);
  if (const auto* own = std::get_if<FieldRef>(&where)) return set_field(rack, *own, level, now);
  rack.set_level(std::get<ChannelRef>(where), level, now);
}

}  // namespace crevisim::rack
