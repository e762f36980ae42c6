// An adapter's signals: those of its modules first, then its switches, then its LEDs.
#include <cmath>

#include "devices/adapter/adapter.hpp"

namespace crevisim::adapter {
namespace {

std::size_t switch_count(const AdapterSpec& profile) {
  return profile.plc ? switch_names.size() : static_cast<std::size_t>(Switch::run_switch);
}

double highest_position(const AdapterSpec& profile, Switch which) {
  return which == Switch::dip ? std::ldexp(1.0, static_cast<int>(profile.dip_poles)) - 1 : 1;
}

SignalInfo led_info(const LedSpec& led) {
  EnumSet<Led> shows{Led::off};
  for (const LedSpec::Rule& rule : led.rules) shows.add(rule.state);
  return {.name = "led." + led.name, .type = SignalType::led, .states = led_names, .shows = shows};
}

}  // namespace

SignalPlace place_of(const Firmware& firmware, SignalId signal) {
  if (signal < firmware.spec().terminals.count()) return {.on_module = true};
  const std::size_t index = signal - firmware.spec().terminals.count();
  const std::size_t switches = switch_count(firmware.profile());
  if (index < switches) return {.which_switch = static_cast<Switch>(index)};
  return {.led = &firmware.profile().leds[index - switches]};
}

std::size_t Adapter::signal_count() const {
  return firmware_.spec().terminals.count() + switch_count(firmware_.profile()) + firmware_.profile().leds.size();
}

SignalInfo Adapter::signal_info(SignalId signal) const {
  const SignalPlace place = place_of(firmware_, signal);
  if (place.on_module) return firmware_.spec().terminals.info(signal, firmware_.rack());
  if (!place.which_switch) return led_info(*place.led);
  return {.name = std::string(name_of(*place.which_switch, switch_names)),
          .type = SignalType::setting,
          .writable = true,
          .raw = {0, highest_position(firmware_.profile(), *place.which_switch)}};
}

std::optional<SignalId> Adapter::find_signal(std::string_view name) const {
  const rack::Terminals& terminals = firmware_.spec().terminals;
  if (const auto terminal = terminals.find(name)) return terminal;
  const std::size_t switches = switch_count(firmware_.profile());
  if (const auto which = find_name(name, Names(switch_names).first(switches)))
    return static_cast<SignalId>(terminals.count() + *which);
  if (!lower(trim(name)).starts_with("led.")) return std::nullopt;
  for (auto signal = static_cast<SignalId>(terminals.count() + switches); signal < signal_count(); ++signal) {
    if (same_name(signal_info(signal).name, name)) return signal;
  }
  return std::nullopt;
}

Reading Adapter::read(SignalId signal, Time now) const {
  const SignalPlace place = place_of(firmware_, signal);
  if (place.on_module) return firmware_.spec().terminals.read(signal, firmware_.rack(), now);
  if (place.which_switch) return {firmware_.position(*place.which_switch)};
  return reading_of(firmware_.phase() == Phase::off ? Led::off : place.led->state_under(firmware_.conditions(now)));
}

Reading Adapter::reading_at(SignalId signal, Level level) const {
  return firmware_.spec().terminals.reading_at(signal, firmware_.rack(), level);
}

std::vector<ChannelPlace> Adapter::places_of(SignalId signal) const {
  const SignalInfo info = signal_info(signal);
  const std::optional<ChannelAddress>& address = info.address;
  if (!address) return {};
  std::vector<ChannelPlace> places = places_at(*address);
  // The slot's own registers hold its data too.
  const std::size_t slot = info.slot - 1;
  const auto direction = address->output ? rack::Direction::out : rack::Direction::in;
  const std::size_t bit = std::size_t{16} * (address->first_register - first_register(direction)) +
                          address->bit_in_register - 8 * firmware_.rack().offset(slot, direction);
  for (const auto& [offset, item] : firmware_.profile().slot_registers) {
    const auto* const behaviour = std::get_if<SlotBehaviour>(&item.source);
    if (behaviour == nullptr ||
        *behaviour != (address->output ? SlotBehaviour::output_data : SlotBehaviour::input_data))
      continue;
    for (ChannelPlace& place :
         places_at({.first_register = slot_register(slot, offset), .bits = address->bits, .input_register = true})) {
      for (std::size_t& each : place.bits) each += bit;
      place.is_item = true;
      places.push_back(std::move(place));
    }
  }
  return places;
}

Level Adapter::level(SignalId signal) const {
  if (const auto which = place_of(firmware_, signal).which_switch)
    return {static_cast<double>(firmware_.position(*which))};
  return firmware_.spec().terminals.level(signal, firmware_.rack());
}

void Adapter::set(SignalId signal, Level level, Time now) {
  if (const auto which = place_of(firmware_, signal).which_switch) {
    const double position = std::clamp(std::round(level.value), 0.0, highest_position(firmware_.profile(), *which));
    firmware_.set_switch(*which, static_cast<std::uint16_t>(position), now);
  } else {
    firmware_.spec().terminals.set(signal, firmware_.rack(), level, now);
  }
}

std::size_t Adapter::module_of(SignalId signal) const {
  const rack::Terminals& terminals = firmware_.spec().terminals;
  return signal < terminals.count() ? terminals.slot_of(signal) + 1 : 0;
}

void Adapter::set_text(SignalId signal, std::string_view text, Time now) {
  const auto where = std::get<rack::FieldRef>(firmware_.spec().terminals.locate(signal));
  firmware_.rack().set_pin(where.slot, *where.field, as_bytes(to_latin1(text).value_or("")), now);
  firmware_.raise(Effect::signals_changed);
}

Bytes Adapter::take_sent(SignalId port) {
  const auto where = std::get<rack::FieldRef>(firmware_.spec().terminals.locate(port));
  return firmware_.rack().take_sent(where.slot, where.field->pin_channel);
}

}  // namespace crevisim::adapter
