#include "files/plant/parameter_reader.hpp"

#include "files/plant/signal_reader.hpp"

namespace crevisim::plant {
namespace {

using rack::Direction;

/// That of the channels whose range the parameters choose.
Direction ranged_direction(const rack::ModuleSpec& module) {
  return module.kind->input == rack::Channel::Type::word ? Direction::in : Direction::out;
}

bool is_word(const rack::ModuleSpec& module, Direction direction, std::size_t channel) {
  const std::vector<rack::Channel>& channels = module.channels_of(direction);
  return channel < channels.size() && channels[channel].type == rack::Channel::Type::word;
}

/// A name may set bits that "parameters" has left 0, but clear none.
void check_agrees(const json::Field& field, std::string_view what, const rack::Module& module, ByteView parameters) {
  for (std::size_t at = 0; at < parameters.size(); ++at) {
    if ((parameters[at] & ~module.parameters()[at]) != 0)
      field.reject(R"(byte {} of "parameters" chooses another {}; keep one of the two)", at, what);
  }
}

void read_ranges(const json::Field& item, rack::Module& module, ByteView parameters) {
  const rack::ModuleSpec& spec = module.spec();
  using Place = std::pair<Direction, std::size_t>;
  std::map<Place, json::Field> ranges;
  for (const json::Field& tag : item.members("tags")) {
    if (!tag.is_object() || !tag.has("range")) continue;
    const Place place = channel_in(tag.key(), spec);
    if (!is_word(spec, place.first, place.second))
      tag["range"].reject("the {} has no ranges on this channel", spec.model);
    ranges.emplace(place, tag["range"]);
  }
  for (std::size_t channel = 0; item.has("range") && channel < std::max<std::size_t>(spec.channels, 1); ++channel)
    ranges.emplace(Place(ranged_direction(spec), channel), item["range"]);
  std::map<Place, LevelRange> chosen;
  const auto range_of = [&](Place place) {
    return module.scale(place.first, place.second).value_or(rack::Scale()).quantity;
  };
  for (const auto& [place, range] : ranges) {
    range.blame([&, at = place, text = range.text()] { choose_range(module, at.first, at.second, text); });
    chosen[place] = range_of(place);
    for (const auto& [other, was] : chosen) {
      if (range_of(other) != was)
        range.reject("the {} has one range for all its channels, and channel {} has {}", spec.model, other.second,
                     to_string(was));
    }
    check_agrees(range, "range", module, parameters);
  }
}

void read_fault_actions(const json::Field& item, rack::Module& module, ByteView parameters) {
  const rack::ModuleSpec& spec = module.spec();
  std::map<std::size_t, json::Field> actions;
  for (const json::Field& tag : item.members("tags")) {
    if (!tag.is_object() || !tag.has("fault_action")) continue;
    const auto [direction, channel] = channel_in(tag.key(), spec);
    if (direction != Direction::out) tag["fault_action"].reject("only an output has a fault action");
    actions.emplace(channel, tag["fault_action"]);
  }
  for (std::size_t channel = 0; item.has("fault_action") && channel < std::max<std::size_t>(spec.channels, 1);
       ++channel)
    actions.emplace(channel, item["fault_action"]);
  for (const auto& [channel, field] : actions) {
    const std::vector<std::string_view> offered = fault_actions_of(spec, channel);
    if (offered.empty()) field.reject("the {} has no fault action that can be chosen here", spec.model);
    const std::string_view name = offered[field.choice<std::size_t>(offered, "fault action")];
    module.choose_fault_action(channel, static_cast<rack::FaultAction>(*find_name(name, rack::fault_action_names)));
    check_agrees(field, "fault action", module, parameters);
  }
}

void read_fault_value(const json::Field& field, rack::Module& module, ByteView parameters) {
  const rack::ModuleSpec& spec = module.spec();
  if (!module.choose_fault_value(0))
    field.reject(R"(the {} has no fault value; a digital output takes "fault_action": "on")", spec.model);
  SignalInfo output{.name = "the fault value", .type = SignalType::analog, .raw = module.raw_range(Direction::out, 0)};
  if (const auto scale = module.scale(Direction::out, 0)) {
    output.unit = scale->quantity.unit;
    output.range = scale->quantity;
  }
  const Level level = read_level(field, output);
  const LevelRange limits = level.unit == Unit::raw ? output.raw : output.range.value_or(output.raw);
  if (level.value < limits.low || level.value > limits.high)
    field.reject("the outputs of the {} carry {}", spec.model, to_string(limits));
  module.choose_fault_value(low_word(static_cast<std::uint64_t>(raw_for(output, level))));
  check_agrees(field, "fault value", module, parameters);
}

/// One to try things on.
std::unique_ptr<rack::Module> sample_of(const rack::ModuleSpec& spec) {
  std::unique_ptr<rack::Module> module = spec.kind->make(rack::ModulePtr(rack::ModulePtr(), &spec));
  module->set_parameters(spec.default_parameters());
  return module;
}

}  // namespace

std::pair<Direction, std::size_t> channel_in(const std::string& key, const rack::ModuleSpec& module) {
  for (const Direction direction : {Direction::in, Direction::out}) {
    for (std::size_t channel = 0; channel < module.channels_of(direction).size(); ++channel) {
      if (same_name(key, formatted("{}{}", direction == Direction::in ? "in" : "out", channel)) ||
          same_name(key, module.alias_of(direction, channel)))
        return {direction, channel};
    }
  }
  return {Direction::in, module.inputs.size()};
}

bool names_sensor(std::string_view text, std::string_view sensor) {
  std::string word = lower(text);
  std::erase_if(word, [](char letter) { return letter == ' ' || letter == '-' || letter == '_'; });
  for (const std::string_view filler : {"thermocouple", "type", "typ", "tc", "rtd"}) {
    if (const std::size_t at = word.find(filler); at != std::string::npos) word.erase(at, filler.size());
  }
  return word == lower(sensor);
}

void choose_range(rack::Module& module, Direction direction, std::size_t channel, std::string_view range) {
  const rack::ModuleSpec& spec = module.spec();
  if (const std::string_view sensor = module.usual_sensor(); !sensor.empty()) {
    if (names_sensor(range, sensor)) return;
    fail(
        "the {} takes only {} as its range, because the codes of other sensors are not public; its temperatures read "
        "the same with any",
        spec.model, quote(sensor));
  }
  const bool is_analog = is_word(spec, direction, channel);
  const auto present = is_analog ? module.scale(direction, channel) : std::nullopt;
  if (!present) fail("the {} has no ranges{}", spec.model, is_analog ? " that are public" : " on this channel");
  const LevelRange wanted = parse_level_range(range);
  if (direction != ranged_direction(spec)) {
    if (present->quantity == wanted) return;
    fail("the outputs of the {} have only the range {}", spec.model, to_string(present->quantity));
  }
  module.choose_range(channel, static_cast<std::size_t>(std::ranges::find(spec.ranges, wanted) - spec.ranges.begin()));
  if (const auto scale = module.scale(direction, channel); scale && scale->quantity == wanted) return;
  std::vector<std::string> offered;
  for (const LevelRange& each : spec.ranges) offered.push_back(to_string(each));
  if (std::ranges::count(spec.ranges, wanted) > 0)
    fail("the parameter that gives the {} the range {} is not public", spec.model, to_string(wanted));
  fail("the {} has no range {}; it has {}", spec.model, to_string(wanted), listed(offered, "and"));
}

std::vector<LevelRange> ranges_of(const rack::ModuleSpec& spec, Direction direction, std::size_t channel) {
  std::vector<LevelRange> offered;
  if (direction != ranged_direction(spec) || !is_word(spec, direction, channel)) return offered;
  const std::unique_ptr<rack::Module> module = sample_of(spec);
  for (std::size_t index = 0; index < spec.ranges.size() && module->usual_sensor().empty(); ++index) {
    module->choose_range(channel, index);
    if (const auto scale = module->scale(direction, channel); scale && scale->quantity == spec.ranges[index])
      offered.push_back(spec.ranges[index]);
  }
  return offered;
}

std::vector<std::string_view> fault_actions_of(const rack::ModuleSpec& spec, std::size_t output) {
  const std::unique_ptr<rack::Module> module = sample_of(spec);
  std::vector<std::string_view> offered;
  for (std::size_t action = 0; action < rack::fault_action_names.size(); ++action) {
    if (module->choose_fault_action(output, static_cast<rack::FaultAction>(action)))
      offered.push_back(rack::fault_action_names[action]);
  }
  return offered;
}

Bytes with_named_settings(const json::Field& item, const rack::ModuleSpec& spec, ByteView parameters) {
  const std::unique_ptr<rack::Module> module = sample_of(spec);
  module->set_parameters(parameters);
  read_ranges(item, *module, parameters);
  read_fault_actions(item, *module, parameters);
  if (const auto value = item.find("fault_value")) read_fault_value(*value, *module, parameters);
  return {module->parameters().begin(), module->parameters().end()};
}

}  // namespace crevisim::plant
