#include "files/plant/signal_reader.hpp"

#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

using stimulus::Generator;
using stimulus::Shape;

constexpr Duration shortest_period = 1ms;
constexpr std::size_t most_generator_steps = 10'000;

bool is_continuous(const SignalInfo& signal) {
  return signal.type != SignalType::digital && signal.type != SignalType::setting;
}

LevelRange read_ends(const json::Field& low, const json::Field& high, const SignalInfo& signal) {
  const Level bottom = read_level(low, signal);
  const Level top = read_level(high, signal);
  if (bottom.unit != top.unit) high.reject("both ends must be raw numbers, or both quantities");
  return {bottom.value, top.value, top.unit};
}

Generator read_steps(const json::Field& field, const SignalInfo& signal) {
  field.allow({"values", "step_ms", "repeat"});
  Generator generator{.shape = Shape::steps, .period = field["step_ms"].milliseconds(shortest_period)};
  for (const json::Field& value : field["values"].items(1, most_generator_steps))
    generator.steps.push_back(read_level(value, signal));
  return generator;
}

Generator read_wave(const json::Field& field, Shape shape, const SignalInfo& signal) {
  std::vector<std::string_view> keys{"min", "max", "period_ms"};
  if (shape == Shape::square) keys.emplace_back("duty");
  if (shape == Shape::ramp) keys.emplace_back("repeat");
  field.allow(keys);
  Generator generator{.shape = shape, .range = signal.raw, .period = field["period_ms"].milliseconds(shortest_period)};
  if (field.has("min") || field.has("max")) generator.range = read_ends(field["min"], field["max"], signal);
  if (const auto duty = field.find("duty")) generator.duty = duty->number(0.001, 0.999);
  if (generator.smooth() && !is_continuous(signal))
    field.reject("{} only switches; use square, random or steps", signal.name);
  return generator;
}

Generator read_generator(const json::Field& field, const SignalInfo& signal) {
  field.allow(stimulus::shape_names);
  std::vector<json::Field> shapes = field.members();
  std::erase_if(shapes, [](const json::Field& member) { return !find_name(member.key(), stimulus::shape_names); });
  if (shapes.size() != 1) field.reject("a generator has exactly one of the keys {}", listed(stimulus::shape_names));
  const json::Field& settings = shapes.front();
  const auto shape = static_cast<Shape>(pick_name(settings.key(), stimulus::shape_names, "generator"));
  Generator generator = shape == Shape::steps ? read_steps(settings, signal) : read_wave(settings, shape, signal);
  if (const auto repeat = settings.find("repeat")) generator.repeats = repeat->boolean();
  generator.json = field.dump();
  return generator;
}

/// With no scale, like quantities pass as on a wire, and anything else goes from full scale to full scale.
void read_scale(const json::Field& field, const SignalInfo& from, const SignalInfo& to, stimulus::WireSpec& wire) {
  wire.from_range = from.raw;
  wire.to_range = to.raw;
  const auto scale = field.find("scale");
  if (scale) scale->allow({"from", "to"});
  const auto read_range = [&](std::string_view key, const SignalInfo& signal, LevelRange& range) {
    if (!scale || !scale->has(key)) return false;
    const auto ends = (*scale)[key].items(2, 2);
    range = read_ends(ends[0], ends[1], signal);
    if (range.low == range.high) (*scale)[key].reject("the two ends must differ");
    return true;
  };
  const bool from_given = read_range("from", from, wire.from_range);
  const bool to_given = read_range("to", to, wire.to_range);
  if (!from_given && !to_given && from.range && from.unit == to.unit) wire.from_range = wire.to_range = *from.range;
  if (!to_given && (to.type == SignalType::counter || (to.unit == Unit::celsius && from.unit != to.unit))) {
    field.reject(R"({} has no natural full scale; add one, such as "scale": {{"to": ["0 {unit}", "100 {unit}"]}})",
                 to.name, fmt::arg("unit", name_of(to.unit, unit_names)));
  }
}

}  // namespace

Level read_level(const json::Field& field, const SignalInfo& signal) {
  const Level level = profile::read_any_level(field);
  field.blame([&] { check_level(signal, level); });
  return level;
}

stimulus::Source read_source(const json::Field& field, const SignalInfo& signal) {
  field.blame([&] { check_writable(signal); });
  if (field.is_object()) return read_generator(field, signal);
  return read_level(field, signal);
}

std::vector<stimulus::Assignment> read_assignments(const std::vector<json::Field>& members, const SignalBank& bank) {
  std::vector<stimulus::Assignment> assignments;
  for (const json::Field& field : members) {
    const SignalId signal = field.blame([&] { return signal_named(bank, field.key()); });
    assignments.push_back({signal, read_source(field, bank.signal_info(signal))});
  }
  return assignments;
}

stimulus::WireSpec read_wire(const json::Field& field, const std::function<FoundSignal(std::string_view)>& find) {
  field.allow({"from", "to", "delay_ms", "invert", "scale", "lag_ms"});
  const auto end_at = [&](std::string_view key) {
    const std::string name = field[key].text();
    return field[key].blame([&] { return find(name); });
  };
  const FoundSignal from = end_at("from");
  const FoundSignal to = end_at("to");
  if (from.info.writable || !from.info.states.empty())
    field["from"].reject("{} is no output; a wire starts at one", from.info.name);
  field["to"].blame([&] { check_writable(to.info); });

  stimulus::WireSpec wire{.from = from.ref, .to = to.ref, .inverts = field.has("invert") && field["invert"].boolean()};
  read_scale(field, from.info, to.info, wire);
  if (const auto delay = field.find("delay_ms")) wire.delay = delay->milliseconds();
  if (const auto lag = field.find("lag_ms")) wire.lag = from_milliseconds(lag->number(0, to_milliseconds(24h)));
  if (wire.lag > 0s && !is_continuous(to.info))
    field["lag_ms"].reject("{} only switches, so it cannot lag; use delay_ms", to.info.name);
  // A switch can change the very output that drives it, which must not happen without end in no time.
  if (to.info.type == SignalType::setting) wire.delay = std::max<Duration>(wire.delay, 1ms);
  return wire;
}

}  // namespace crevisim::plant
