// A master's signals: those of its ports first, then its switches, then its LEDs.
#include <cmath>

#include "devices/iolink/master.hpp"
#include "devices/iolink/registers.hpp"

namespace crevisim::iolink {
namespace {

enum class Lamp : std::uint8_t { unit_power, alarm, module_status, network_status, network_ready, network_traffic };
constexpr auto lamp_names =
    std::to_array<std::string_view>({"led.UNIT_PWR", "led.ALARM", "led.MS", "led.NS", "led.NW_READY", "led.NW_COMM"});

/// GD-ILM16 manual, 1-2-1 and 5-1
Led state_of(Lamp lamp, const MasterUnit& unit) {
  const bool link = unit.position(Switch::cable) != 0 && !unit.is_booting();
  const bool talking = unit.network() == Network::running;
  if (!unit.is_on()) return Led::off;
  switch (lamp) {
    case Lamp::alarm:
      return unit.diary().latest_error().code != 0 || unit.has_overcurrent() ? Led::flashing_red : Led::off;
    case Lamp::network_ready: return unit.suffers(ErrorCode::network_chip_failed) ? Led::off : Led::green;
    case Lamp::module_status:
      if (unit.suffers(ErrorCode::duplicate_address)) return Led::flashing_red;
      return link ? Led::green : Led::flashing_green;
    case Lamp::network_status:
      if (unit.suffers(ErrorCode::duplicate_address)) return Led::red;
      return link ? (talking ? Led::green : Led::flashing_green) : Led::off;
    case Lamp::network_traffic:
      if (unit.network() == Network::waiting) return Led::off;
      return talking ? Led::green : Led::flashing_green;
    default: return Led::green;
  }
}

EnumSet<Led> states_of(Lamp lamp) {
  if (lamp == Lamp::alarm) return {Led::off, Led::flashing_red};
  if (lamp == Lamp::unit_power || lamp == Lamp::network_ready) return {Led::off, Led::green};
  EnumSet<Led> states{Led::off, Led::green, Led::flashing_green};
  states.add_if(lamp == Lamp::module_status, Led::flashing_red);
  states.add_if(lamp == Lamp::network_status, Led::red);
  return states;
}

const ProcessData* data_of(const UnitSpec& spec, const Terminal& terminal) {
  if (terminal.kind == Terminal::Kind::input_field) return &spec.ports[terminal.port].device->inputs;
  return terminal.kind == Terminal::Kind::output_field ? &spec.ports[terminal.port].device->outputs : nullptr;
}

/// A channel has an address only while its port is in the mode that carries it.
SignalInfo terminal_info(const MasterUnit& unit, const Terminal& terminal) {
  const Port& port = unit.port(terminal.port);
  const bool output = terminal.kind == Terminal::Kind::digital_out || terminal.kind == Terminal::Kind::output_field;
  SignalInfo info{.name = terminal.name, .tag = terminal.tag, .writable = !output, .slot = terminal.port + 1};
  const ProcessData* const data = data_of(unit.spec(), terminal);
  if (data == nullptr) {
    if (output ? is_output(port.mode()) : is_input(port.mode()))
      info.address = {output ? reg::digital_outputs : reg::digital_inputs, low_byte(terminal.port), 1, output};
    return info;
  }
  const Field& field = data->fields[terminal.field];
  info.type = field.bits == 1 ? SignalType::digital : SignalType::analog;
  info.writable = !output && !field.follows();
  info.raw = field.raw;
  info.meaning = field.meaning;
  if (field.is_float()) {
    info.type = SignalType::number;
    info.unit = Unit::number;
    info.range = field.raw;
  }
  if (field.step) {
    info.unit = field.step->unit;
    info.range = {field.raw.low * field.step->value, field.raw.high * field.step->value, field.step->unit};
    info.extent = {std::min(info.range->low, 0.0), std::max(info.range->high, 0.0), info.unit};
  }
  const std::vector<Terminal>& all = unit.spec().terminals;
  for (SignalId other = 0; field.follows() && other < all.size(); ++other) {
    if (all[other].kind == terminal.kind && all[other].port == terminal.port && all[other].field == field.follows())
      info.follows = other;
  }
  if (port.mode() != Mode::iolink || !port.carries(field)) return info;
  const std::size_t bit = port.bit_in_area(*data, field);
  const std::size_t area = (output ? reg::process_outputs : reg::process_inputs) + reg::words_of_a_port * terminal.port;
  info.address = {low_word(area + bit / 16), low_byte(bit % 16), low_byte(field.bits), output};
  return info;
}

std::int64_t raw_at(const Port& port, const Terminal& terminal) {
  switch (terminal.kind) {
    case Terminal::Kind::digital_in: return port.input_level() ? 1 : 0;
    case Terminal::Kind::digital_out: return port.output_level() ? 1 : 0;
    case Terminal::Kind::input_field: return port.input_field(terminal.field);
    case Terminal::Kind::output_field: break;
  }
  return port.output_field(terminal.field);
}

Reading terminal_reading(const UnitSpec& spec, const Terminal& terminal, std::int64_t raw) {
  Reading reading{raw};
  const ProcessData* const data = data_of(spec, terminal);
  if (data != nullptr && data->fields[terminal.field].is_float()) {
    const double number = data->fields[terminal.field].number_in(raw);
    return {std::isnan(number) ? 0 : std::llround(std::clamp(number, -1e18, 1e18)), Level{number, Unit::number}};
  }
  if (const std::optional<Level> step = data != nullptr ? data->fields[terminal.field].step : std::nullopt)
    reading.quantity = {rounded_to_a_millionth(static_cast<double>(raw) * step->value), step->unit};
  return reading;
}

/// What a signal's bits are at `level`.
std::int64_t bits_at(const UnitSpec& spec, SignalId signal, const SignalInfo& info, Level level) {
  if (info.unit != Unit::number) return raw_for(info, level);
  return data_of(spec, spec.terminals[signal])->fields[spec.terminals[signal].field].bits_for(level.value);
}

}  // namespace

std::size_t Master::signal_count() const {
  return unit_.spec().terminals.size() + switch_names.size() + lamp_names.size();
}

SignalInfo Master::signal_info(SignalId signal) const {
  const std::vector<Terminal>& terminals = unit_.spec().terminals;
  if (signal < terminals.size()) return terminal_info(unit_, terminals[signal]);
  const std::size_t place = signal - terminals.size();
  if (place >= switch_names.size()) {
    const auto lamp = static_cast<Lamp>(place - switch_names.size());
    return {.name = std::string(name_of(lamp, lamp_names)),
            .type = SignalType::led,
            .states = led_names,
            .shows = states_of(lamp)};
  }
  return {.name = std::string(switch_names[place]),
          .type = SignalType::setting,
          .writable = true,
          .raw = {0, static_cast<Switch>(place) == Switch::dip ? 255.0 : 1.0}};
}

std::optional<SignalId> Master::find_signal(std::string_view name) const {
  const UnitSpec& spec = unit_.spec();
  if (const auto found = spec.by_name.find(lower(trim(name))); found != spec.by_name.end()) return found->second;
  for (auto signal = static_cast<SignalId>(spec.terminals.size()); signal < signal_count(); ++signal) {
    if (same_name(signal_info(signal).name, name)) return signal;
  }
  return std::nullopt;
}

Reading Master::read(SignalId signal, Time /*now*/) const {
  const std::vector<Terminal>& terminals = unit_.spec().terminals;
  if (signal >= terminals.size()) {
    const std::size_t place = signal - terminals.size();
    if (place < switch_names.size()) return {unit_.position(static_cast<Switch>(place))};
    return reading_of(state_of(static_cast<Lamp>(place - switch_names.size()), unit_));
  }
  const Terminal& terminal = terminals[signal];
  return terminal_reading(unit_.spec(), terminal, raw_at(unit_.port(terminal.port), terminal));
}

Reading Master::reading_at(SignalId signal, Level level) const {
  const std::vector<Terminal>& terminals = unit_.spec().terminals;
  const SignalId source = signal_info(signal).follows.value_or(signal);
  const Terminal& terminal = terminals[signal];
  const std::int64_t raw = bits_at(unit_.spec(), source, signal_info(source), level);
  return terminal_reading(unit_.spec(), terminal,
                          unit_.port(terminal.port).input_field_if(terminal.field, terminals[source].field, raw));
}

std::vector<ChannelPlace> Master::places_of(SignalId signal) const {
  const std::optional<ChannelAddress> address = signal_info(signal).address;
  if (!address) return {};
  const Terminal& terminal = unit_.spec().terminals[signal];
  const ProcessData* const data = data_of(unit_.spec(), terminal);
  if (data == nullptr) return places_at(*address);
  // The byte order may scatter a field's bits.
  const Field& field = data->fields[terminal.field];
  ChannelPlace place{.address = low_word((address->output ? reg::process_outputs : reg::process_inputs) +
                                         reg::words_of_a_port * terminal.port)};
  for (std::size_t bit = 0; bit < field.bits; ++bit)
    place.bits.push_back(unit_.port(terminal.port).bit_in_area(*data, {.offset = field.offset + bit}));
  return {place};
}

Level Master::level(SignalId signal) const {
  const Reading reading = read(signal, {});
  return reading.quantity && reading.quantity->unit == Unit::number ? *reading.quantity
                                                                    : Level{static_cast<double>(reading.raw)};
}

void Master::set(SignalId signal, Level level, Time now) {
  const std::vector<Terminal>& terminals = unit_.spec().terminals;
  const std::int64_t raw = bits_at(unit_.spec(), signal, signal_info(signal), level);
  if (signal >= terminals.size())
    return unit_.set_switch(static_cast<Switch>(signal - terminals.size()), low_byte(raw), now);
  const Terminal& terminal = terminals[signal];
  if (terminal.kind == Terminal::Kind::digital_in) unit_.port(terminal.port).set_input(raw != 0, now);
  if (terminal.kind == Terminal::Kind::input_field) unit_.port(terminal.port).set_field(terminal.field, raw);
  unit_.update_outputs();
}

}  // namespace crevisim::iolink
