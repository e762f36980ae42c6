#include "files/plant/signal_reader.hpp"

#include "devices/device/user_units.hpp"
#include "devices/plc/letters.hpp"

namespace crevisim::plant {
namespace {

using stimulus::Generator;
using stimulus::Shape;

constexpr Duration shortest_period = 1ms;
constexpr std::size_t most_generator_steps = 10'000;

/// A part's signal has limits for what is set, though not for what is expected.
Level read_setting(const json::Field& field, const SignalInfo& signal) {
  const Level level = read_level(field, signal);
  if (level.unit == Unit::number && (level.value < signal.raw.low - 1e-9 || level.value > signal.raw.high + 1e-9))
    field.reject("{} cannot be {}; it takes {} to {}", signal.name,
                 signal.notation ? to_string(signal, level) : to_string(level),
                 signal.notation ? formatted("{}", signal.raw.low) : plain_number(signal.raw.low),
                 to_string(signal, Level{signal.raw.high, Unit::number}));
  return level;
}

/// For a serial port, where each character is one byte.
std::string read_port_bytes(const json::Field& field, const SignalInfo& signal) {
  std::string text = field.exact_text();
  const auto bytes = to_latin1(text);
  if (!bytes) field.reject(R"(each character is one byte here, so it must lie between \u0000 and \u00FF)");
  if (static_cast<double>(bytes->size()) > signal.raw.high)
    field.reject("{} takes up to {} bytes at a time, and this has {}", signal.name, signal.raw.high, bytes->size());
  return text;
}

Generator read_steps(const json::Field& field, const SignalInfo& signal) {
  field.allow({"values", "step_ms", "repeat"});
  Generator generator{.shape = Shape::steps, .period = field["step_ms"].milliseconds(shortest_period)};
  for (const json::Field& value : field["values"].items(1, most_generator_steps))
    generator.steps.push_back(read_setting(value, signal));
  return generator;
}

Generator read_wave(const json::Field& field, Shape shape, const SignalInfo& signal) {
  std::vector<std::string_view> keys{"min", "max", "period_ms"};
  if (shape == Shape::square) keys.emplace_back("duty");
  if (shape == Shape::ramp) keys.emplace_back("repeat");
  field.allow(keys);
  Generator generator{.shape = shape, .range = signal.raw, .period = field["period_ms"].milliseconds(shortest_period)};
  if (field.has("min") || field.has("max")) generator.range = read_ends(field["min"], field["max"], signal);
  if (!field.has("min") && (signal.lacks_ends || signal.ends)) {
    if (!full_scale(signal)) field.reject(R"({} has no full scale; give "min" and "max")", signal.name);
    generator.range = full_scale(signal).value_or(signal.raw);
  }
  if (signal.notation && !field.has("min")) field.reject(R"(a variable has no natural ends; give "min" and "max")");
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

}  // namespace

bool is_continuous(const SignalInfo& signal) {
  return signal.type != SignalType::digital && signal.type != SignalType::setting && signal.states.empty();
}

std::string level_text(const json::Field& field) {
  if (field.is_boolean()) return field.boolean() ? "1" : "0";
  if (field.is_null() || field.is_array() || field.is_object())
    field.expected(R"(a number, or a quantity such as "12 mA")");
  const std::string text = field.is_text() ? field.text() : field.dump();
  if (same_name(text, "true") || same_name(text, "on")) return "1";
  return same_name(text, "false") || same_name(text, "off") ? "0" : text;
}

std::string read_string(const json::Field& field, const SignalInfo& signal) {
  if (field.is_object() || field.is_array() || field.is_null()) field.expected("text");
  if (signal.variable_type.empty()) return read_port_bytes(field, signal);
  const plc::Kind kind = signal.variable_type == "WSTRING" ? plc::Kind::wstring : plc::Kind::string;
  std::string text = field.exact_text();
  if (text.find('\0') != std::string::npos) field.reject("a string ends at its first zero");
  if (const std::size_t length = stored_form(text, kind).size() / size_of(kind);
      static_cast<double>(length) > signal.raw.high)
    field.reject("{} holds {} characters, and this has {}", signal.name, signal.raw.high, length);
  return text;
}

Level read_level(const json::Field& field, const SignalInfo& signal) {
  // An enumeration may have the values ON and OFF.
  const std::string text = signal.notation && field.is_text() ? field.text() : level_text(field);
  return field.blame([&] {
    const Level level = parse_level_for(signal, text);
    check_level(signal, level);
    return level;
  });
}

Level read_difference(const json::Field& field, const SignalInfo& signal) {
  const std::string text = level_text(field);
  const Level difference = field.blame([&] { return parse_difference_for(signal, text); });
  if (difference.unit != Unit::raw) field.blame([&] { check_level(signal, difference); });
  return difference;
}

LevelRange read_ends(const json::Field& low, const json::Field& high, const SignalInfo& signal) {
  const Level bottom = read_setting(low, signal);
  const Level top = read_setting(high, signal);
  if (bottom.unit != top.unit) high.reject("both ends must be raw numbers, or both quantities");
  return {bottom.value, top.value, top.unit};
}

stimulus::Source read_source(const json::Field& field, const SignalInfo& signal) {
  field.blame([&] { check_writable(signal); });
  if (signal.is_string()) return read_string(field, signal);
  if (field.is_object()) return read_generator(field, signal);
  return read_setting(field, signal);
}

std::vector<stimulus::Assignment> read_assignments(const std::vector<json::Field>& members, const SignalBank& bank) {
  std::vector<stimulus::Assignment> assignments;
  for (const json::Field& field : members) {
    const SignalId signal = field.blame([&] { return signal_named(bank, field.key()); });
    assignments.push_back({signal, read_source(field, bank.signal_info(signal))});
  }
  return assignments;
}

}  // namespace crevisim::plant
