#include "devices/rack/terminals.hpp"

#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim::rack {
namespace {

SignalType signal_type(Channel::Type type) {
  return std::to_array(
      {SignalType::digital, SignalType::byte, SignalType::analog, SignalType::counter})[static_cast<int>(type)];
}

void describe_channel(SignalInfo& info, ChannelRef where, const Rack& rack) {
  const Module& module = rack.wired(where.slot);
  const Channel channel = module.spec().channels_of(where.direction)[where.channel];
  const std::size_t bit = 8 * rack.offset(where.slot, where.direction) + channel.bit_offset;
  info.slot = where.slot + 1;
  info.type = signal_type(channel.type);
  info.writable = where.direction == Direction::in;
  info.raw = module.raw_range(channel);
  info.address = {.first_register = low_word(first_register(where.direction) + bit / 16),
                  .bit_in_register = low_byte(bit % 16),
                  .bits = low_byte(channel.bits()),
                  .output = where.direction == Direction::out,
                  .input_register = where.direction == Direction::in,
                  .bit_address = low_word(first_bit(where.direction) + bit)};
  if (channel.type == Channel::Type::count) info.unit = Unit::hertz;
  if (channel.type != Channel::Type::word) return;
  if (const auto scale = module.scale(where.channel)) {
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
  for (const ModulePtr& module : modules_) {
    firsts_.push_back(
        static_cast<SignalId>(firsts_.back() + module->inputs.size() + module->outputs.size() + module->leds.size()));
  }
}

std::variant<ChannelRef, LedRef> Terminals::locate(SignalId signal) const {
  const auto slot = static_cast<std::size_t>(std::ranges::upper_bound(firsts_, signal) - firsts_.begin() - 1);
  std::size_t index = signal - firsts_[slot];
  for (const Direction direction : {Direction::in, Direction::out}) {
    const std::size_t channels = modules_[slot]->channels_of(direction).size();
    if (index < channels) return ChannelRef{slot, direction, index};
    index -= channels;
  }
  return LedRef{slot, index};
}

std::string Terminals::name(SignalId signal) const {
  const auto where = locate(signal);
  if (const auto* led = std::get_if<LedRef>(&where)) {
    return formatted("slot{}.led.{}", led->slot + 1, modules_[led->slot]->leds[led->led].name);
  }
  const auto& channel = std::get<ChannelRef>(where);
  return formatted("slot{}.{}{}", channel.slot + 1, channel.direction == Direction::in ? "in" : "out", channel.channel);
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
    if (lower(this->name(signal)) == wanted) return signal;
  }
  return std::nullopt;
}

void Terminals::add_tag(SignalId signal, const std::string& tag) {
  tags_[signal] = tag;
  by_tag_[lower(tag)] = signal;
}

SignalInfo Terminals::info(SignalId signal, const Rack& rack) const {
  SignalInfo info{.name = name(signal)};
  if (const auto tag = tags_.find(signal); tag != tags_.end()) info.tag = tag->second;
  const auto where = locate(signal);
  if (const auto* led = std::get_if<LedRef>(&where)) {
    info.slot = led->slot + 1;
    info.type = SignalType::led;
    info.states = led_names;
    info.shows = {Led::off, Led::green};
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
  return rack.read(std::get<ChannelRef>(where), now);
}

}  // namespace crevisim::rack
