#include "files/plant/part_reader.hpp"

#include "files/plant/tag_reader.hpp"
#include "files/plant/wire_reader.hpp"
#include "files/profile/common.hpp"
#include "rig/machine/kinds.hpp"

namespace crevisim::plant {
namespace {

constexpr std::size_t most_of_a_list = 100;
constexpr double smallest_size = 1e-3;
constexpr double largest_size = 1e9;
constexpr double highest_speed_mm_s = 1e5;
constexpr double highest_encoder_rate = 10e6;

class PartReader {
 public:
  using Kind = Connection::Kind;

  explicit PartReader(json::Field field) : field_(std::move(field)) {}

  machine::PartSpec cylinder() {
    allow({"extend", "retract", "stroke_ms", "retract_ms", "extended", "retracted", "position", "initial"});
    connect(Kind::command, {"extend", "retract"});
    connect(Kind::output, {"extended", "retracted", "position"});
    return machine::cylinder(stroke("stroke_ms", "retract_ms", field_.has("retract")));
  }

  machine::PartSpec valve() {
    allow({"open", "close", "travel_ms", "close_ms", "opened", "closed", "position", "initial"});
    connect(Kind::command, {"open", "close"});
    connect(Kind::output, {"opened", "closed", "position"});
    return machine::valve(stroke("travel_ms", "close_ms", field_.has("close")));
  }

  machine::PartSpec tank() {
    allow({"capacity", "initial", "unit", "level", "flows", "switches", "overflowing"});
    machine::TankSettings settings{.capacity = field_["capacity"].number(smallest_size, largest_size)};
    settings.initial = number_or("initial", 0, 0, settings.capacity);
    if (const auto unit = field_.find("unit")) settings.unit = profile::read_line(*unit, longest_unit);
    for (const json::Field& flow : list("flows")) {
      flow.allow({"by", "per_s"});
      settings.flows_per_s.push_back(flow["per_s"].number(-largest_size, largest_size));
      if (flow.has("by")) add(Kind::command, formatted("flow{}", settings.flows_per_s.size()), flow["by"]);
    }
    if (const auto level = field_.find("level")) add(Kind::output, "volume", *level);
    connect(Kind::output, {"overflowing"});
    add_switches("volume");
    return machine::tank(settings);
  }

  machine::PartSpec conveyor() {
    allow({"run", "length_mm", "speed_mm_s", "item_mm", "sensors", "encoder", "feed", "to"});
    machine::ConveyorSettings settings{field_["length_mm"].number(1, largest_size), speed(),
                                       number_or("item_mm", 100, smallest_size, largest_size)};
    connect(Kind::command, {"run", "feed"});
    for (const json::Field& sensor : list("sensors")) {
      sensor.allow({"at_mm", "signal", "invert"});
      settings.sensors_mm.push_back(sensor["at_mm"].number(0, settings.length_mm));
      connections.push_back({Kind::output, formatted("sensor{}", settings.sensors_mm.size()), sensor});
    }
    add_encoder();
    if (const auto next = field_.find("to")) connections.push_back({Kind::handover, "passed", *next});
    return machine::conveyor(settings);
  }

  machine::PartSpec motor() {
    allow({"run", "running", "start_ms", "speed", "overload", "overload_ms", "reset"});
    connect(Kind::command, {"run", "reset"});
    connect(Kind::output, {"running", "speed", "overload"});
    return machine::motor({field_.has("start_ms") ? field_["start_ms"].milliseconds() : 0ms,
                           field_.has("overload_ms") ? field_["overload_ms"].milliseconds(1ms) : 2s});
  }

  machine::PartSpec axis() {
    allow({"forward", "backward", "length_mm", "speed_mm_s", "initial", "position", "low_limit", "high_limit", "home",
           "switches", "encoder", "pulses"});
    const double length = field_["length_mm"].number(smallest_size, largest_size);
    connect(Kind::command, {"forward", "backward"});
    if (const auto pulses = field_.find("pulses")) {
      pulses->allow({"signal", "pulses_per_mm"});
      if (field_.has("forward")) pulses->reject(R"(an axis is driven by "pulses" or by "forward", not by both)");
      connections.push_back({Kind::pulses, "forward", *pulses, std::nullopt, speed()});
    }
    connect(Kind::output, {"position"});
    if (const auto limit = field_.find("low_limit")) add(Kind::contact, "position", *limit).band = {.high = 0};
    if (const auto limit = field_.find("high_limit")) add(Kind::contact, "position", *limit).band = {.low = length};
    if (const auto home = field_.find("home")) {
      home->allow({"at_mm", "width_mm", "signal", "invert"});
      const double at = (*home)["at_mm"].number(0, length);
      const double width = home->has("width_mm") ? (*home)["width_mm"].number(smallest_size, length) : 10;
      connections.push_back({Kind::contact, "position", *home, {{at - width / 2, at + width / 2}}});
    }
    add_switches("position");
    add_encoder();
    return machine::axis({length, speed(), number_or("initial", 0, 0, length)});
  }

  machine::PartSpec heater() {
    using Settings = machine::HeaterSettings;
    allow({"heat", "ambient", "max", "lag_ms", "initial", "temperature", "switches"});
    connect(Kind::command, {"heat"});
    connect(Kind::output, {"temperature"});
    add_switches("temperature");
    const double ambient = number_or("ambient", 20, Settings::coldest, Settings::hottest);
    return machine::heater({ambient, field_["max"].number(Settings::coldest, Settings::hottest),
                            number_or("initial", ambient, Settings::coldest, Settings::hottest),
                            from_milliseconds(field_["lag_ms"].number(1, to_milliseconds(24h)))});
  }

  std::vector<Connection> connections;

 private:
  void allow(std::vector<std::string_view> keys) const {
    keys.insert(keys.begin(), {"name", "kind"});
    field_.allow(keys);
  }

  [[nodiscard]] double number_or(std::string_view key, double otherwise, double least, double most) const {
    return field_.has(key) ? field_[key].number(least, most) : otherwise;
  }
  [[nodiscard]] double speed() const { return field_["speed_mm_s"].number(smallest_size, highest_speed_mm_s); }
  [[nodiscard]] std::vector<json::Field> list(std::string_view key) const {
    return field_.has(key) ? field_[key].items(0, most_of_a_list) : std::vector<json::Field>();
  }

  [[nodiscard]] machine::StrokeSettings stroke(std::string_view out_key, std::string_view back_key,
                                               bool two_commands) const {
    const Duration time = field_[out_key].milliseconds(1ms);
    return {time, field_.has(back_key) ? field_[back_key].milliseconds(1ms) : time, two_commands,
            number_or("initial", 0, 0, 100)};
  }

  Connection& add(Kind kind, std::string own, const json::Field& field) {
    if (field.is_object()) field.allow({"signal", "invert"});
    return connections.emplace_back(Connection{kind, std::move(own), field});
  }

  /// Keys that have the names of the part's own signals.
  void connect(Kind kind, std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
      if (const auto field = field_.find(key)) add(kind, std::string(key), *field);
    }
  }

  void add_switches(const std::string& own) {
    for (const json::Field& each : list("switches")) {
      each.allow({"above", "below", "hysteresis", "signal", "invert"});
      connections.push_back({Kind::contact, own, each});
    }
  }

  void add_encoder() {
    const auto encoder = field_.find("encoder");
    if (!encoder) return;
    encoder->allow({"signal", "pulses_per_mm"});
    connections.push_back({Kind::encoder, "speed", *encoder});
  }

  json::Field field_;
};

constexpr auto part_kind_names =
    std::to_array<std::string_view>({"cylinder", "tank", "conveyor", "motor", "valve", "axis", "heater"});
constexpr std::array part_readers{&PartReader::cylinder, &PartReader::tank, &PartReader::conveyor, &PartReader::motor,
                                  &PartReader::valve,    &PartReader::axis, &PartReader::heater};

void scale_encoder(const json::Field& field, const SignalInfo& speed, const SignalInfo& counter,
                   stimulus::WireSpec& wire) {
  if (counter.type != SignalType::counter)
    field["signal"].reject("an encoder needs a counter's channel, and {} is none", printable(counter.label()));
  const double most = highest_encoder_rate / speed.raw.high;
  const double pulses = field["pulses_per_mm"].number(-most, most);
  wire.to_range = {speed.raw.low * pulses, speed.raw.high * pulses, Unit::hertz};
}

/// The axis follows the pulses up to its own top speed.
void scale_pulses(const Connection& connection, const SignalInfo& rate, stimulus::WireSpec& wire) {
  const json::Field& field = connection.field;
  if (rate.unit != Unit::number || rate.meaning.unit != "Hz")
    field["signal"].reject(R"({} is no pulse rate; a pulse output has "pulse_rate0")", printable(rate.label()));
  const double pulses = field["pulses_per_mm"].number(-largest_size, largest_size);
  if (pulses == 0) field["pulses_per_mm"].reject("with 0 the axis could not follow any pulse");
  const double fastest = connection.speed_mm_s * pulses;
  wire.from_range = {-fastest, fastest, rate.unit};
}

void check_contact(const Connection& connection, const SignalInfo& own, const SignalInfo& other,
                   stimulus::WireSpec& wire) {
  wire.threshold = connection.band;
  if (!connection.band && !read_threshold(connection.field, own, wire))
    connection.field.reject(R"(a switch needs "above" or "below")");
  if (wire.threshold && (wire.threshold->low > own.raw.high || wire.threshold->high < own.raw.low))
    connection.field.reject("this switch would never be on, because {} stays within {}", own.name, to_string(own.raw));
  if (is_continuous(other))
    connection.name().reject("a switch needs a digital input, and {} is none", printable(other.label()));
}

}  // namespace

PartPlan read_part(const json::Field& field) {
  if (!field.is_object()) field.expected(R"(a part, such as {"name": "clamp", "kind": "cylinder", ...})");
  PartReader reader(field);
  machine::PartSpec spec = (reader.*part_readers[field["kind"].choice<std::size_t>(part_kind_names, "kind of part")])();
  spec.name = profile::read_tag(field["name"]);
  return {std::make_shared<machine::PartSpec>(std::move(spec)), std::move(reader.connections)};
}

stimulus::WireSpec wire_for(const Connection& connection, const FoundSignal& own, const FoundSignal& other) {
  using Kind = Connection::Kind;
  const json::Field name = connection.name();
  const bool is_command = connection.kind == Kind::command || connection.kind == Kind::pulses;
  SignalInfo from = is_command ? other.info : own.info;
  const SignalInfo& to = is_command ? own.info : other.info;
  stimulus::WireSpec wire = name.blame([&] { return is_command ? bare_wire(other, own) : bare_wire(own, other); });
  wire.inverts = connection.field.is_object() && connection.field.has("invert") && connection.field["invert"].boolean();
  if (connection.kind == Kind::encoder) {
    scale_encoder(connection.field, from, to, wire);
  } else if (connection.kind == Kind::pulses) {
    scale_pulses(connection, from, wire);
  } else if (connection.kind == Kind::contact) {
    check_contact(connection, from, to, wire);
  } else {
    if (!is_command && is_continuous(from) && !is_continuous(to))
      name.reject("{} needs an analog input, and {} only switches", from.name, printable(to.label()));
    // A tank without a unit has that of its transmitter.
    if (!is_command && from.meaning.unit.empty() && to.meaning.unit != "%") from.meaning.unit = to.meaning.unit;
    name.blame([&] { scale_naturally(wire, from, to); });
  }
  return wire;
}

}  // namespace crevisim::plant
