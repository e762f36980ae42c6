#include "files/plant/tag_reader.hpp"

#include "devices/device/user_units.hpp"
#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

constexpr double largest_tag_end = 1e12;

const std::vector<rack::Channel>& ranged_channels(const rack::ModuleSpec& module) {
  return module.kind->input == rack::Channel::Type::word ? module.inputs : module.outputs;
}

bool is_ranged(const rack::ModuleSpec& module, std::size_t channel) {
  return channel < ranged_channels(module).size() && ranged_channels(module)[channel].type == rack::Channel::Type::word;
}

/// The number of the channel that a key such as "in3" names.
std::size_t channel_in(const std::string& key) {
  return static_cast<std::size_t>(
      parse_integer(key.substr(std::min(key.find_first_of("0123456789"), key.size()))).value_or(1000));
}

}  // namespace

std::optional<std::string> read_tag_name(const json::Field& tag, SignalId signal, TagDetails& details) {
  if (!tag.is_object()) return profile::read_tag(tag);
  tag.allow({"name", "description", "range", "unit", "min", "max"});
  details.emplace_back(signal, tag);
  return tag.has("name") ? std::optional(profile::read_tag(tag["name"])) : std::nullopt;
}

std::optional<UserScale> user_scale_for(const SignalInfo& signal, std::string_view unit,
                                        std::optional<std::pair<double, double>> ends) {
  const bool is_own_unit = signal.range && signal.unit != Unit::raw && number_in({0, signal.unit}, unit);
  if (ends && ends->first == ends->second) fail("min and max must differ");
  if (ends && signal.type != SignalType::analog && signal.type != SignalType::byte)
    fail("only an analog channel has a min and a max, and {} is {}", signal.name,
         name_of(signal.type, signal_type_names));
  // A thermometer knows its own scale, so its ends only say what 0 % and 100 % are.
  if (signal.unit == Unit::celsius && (ends || !unit.empty())) {
    if (!unit.empty() && !is_own_unit)
      fail("{} measures a temperature, so its unit is degC or degF, not {}", signal.name, quote(unit));
    const auto [min, max] = ends.value_or(std::pair(0.0, 100.0));
    const auto celsius = [&](double number) { return level_in(number, unit).value_or(Level()).value; };
    return UserScale{min, max, {celsius(min), celsius(max), Unit::celsius}, ends.has_value()};
  }
  if (ends) return UserScale{ends->first, ends->second, full_scale(signal).value_or(signal.raw)};
  return std::nullopt;
}

machine::Meanings read_meanings(const TagDetails& details, const SignalBank& device) {
  machine::Meanings meanings;
  for (const auto& [signal, field] : details) {
    const json::Field& tag = field;
    const SignalInfo info = device.signal_info(signal);
    Meaning& meaning = meanings[signal];
    if (const auto description = tag.find("description"))
      meaning.description = profile::read_line(*description, longest_description);
    if (const auto unit = tag.find("unit")) meaning.unit = profile::read_line(*unit, longest_unit);
    std::optional<std::pair<double, double>> ends;
    if (tag.has("min") || tag.has("max"))
      ends = {tag["min"].number(-largest_tag_end, largest_tag_end),
              tag["max"].number(-largest_tag_end, largest_tag_end)};
    meaning.scale = tag.blame([&] { return user_scale_for(info, meaning.unit, ends); });
    if (meaning.scale && meaning.unit.empty() && info.unit == Unit::celsius) meaning.unit = "degC";
  }
  return meanings;
}

bool names_sensor(std::string_view text, std::string_view sensor) {
  std::string word = lower(text);
  std::erase_if(word, [](char letter) { return letter == ' ' || letter == '-' || letter == '_'; });
  for (const std::string_view filler : {"thermocouple", "type", "typ", "tc", "rtd"}) {
    if (const std::size_t at = word.find(filler); at != std::string::npos) word.erase(at, filler.size());
  }
  return word == lower(sensor);
}

void choose_range(rack::Module& module, std::size_t channel, std::string_view range) {
  const rack::ModuleSpec& spec = module.spec();
  if (const std::string_view sensor = module.usual_sensor(); !sensor.empty()) {
    if (names_sensor(range, sensor)) return;
    fail(
        "the {} takes only {} as its range, because the codes of other sensors are not public; its temperatures read "
        "the same with any",
        spec.model, quote(sensor));
  }
  if (!is_ranged(spec, channel) || !module.scale(channel))
    fail("the {} has no ranges{}", spec.model, is_ranged(spec, channel) ? " that are public" : " on this channel");
  const LevelRange wanted = parse_level_range(range);
  module.choose_range(channel, static_cast<std::size_t>(std::ranges::find(spec.ranges, wanted) - spec.ranges.begin()));
  if (const auto scale = module.scale(channel); scale && scale->quantity == wanted) return;
  std::vector<std::string> offered;
  for (const LevelRange& each : spec.ranges) offered.push_back(to_string(each));
  if (std::ranges::count(spec.ranges, wanted) > 0)
    fail("the parameter that gives the {} the range {} is not public", spec.model, to_string(wanted));
  fail("the {} has no range {}; it has {}", spec.model, to_string(wanted), listed(offered, "and"));
}

Bytes with_ranges(const json::Field& item, const rack::ModulePtr& spec, ByteView parameters) {
  std::map<std::size_t, json::Field> ranges;
  for (const json::Field& tag : item.members("tags")) {
    if (!tag.is_object() || !tag.has("range")) continue;
    const bool is_input = lower(tag.key()).starts_with("in");
    if (is_input != (&ranged_channels(*spec) == &spec->inputs))
      tag["range"].reject("the {} has no ranges on this channel", spec->model);
    ranges.emplace(channel_in(tag.key()), tag["range"]);
  }
  for (std::size_t channel = 0; item.has("range") && channel < std::max<std::size_t>(spec->channels, 1); ++channel)
    ranges.emplace(channel, item["range"]);
  if (ranges.empty()) return {parameters.begin(), parameters.end()};

  const std::unique_ptr<rack::Module> module = spec->kind->make(spec);
  module->set_parameters(parameters);
  std::map<std::size_t, LevelRange> chosen;
  const auto range_of = [&](std::size_t channel) { return module->scale(channel).value_or(rack::Scale()).quantity; };
  for (const auto& [channel, range] : ranges) {
    range.blame([&, number = channel, text = range.text()] { choose_range(*module, number, text); });
    chosen[channel] = range_of(channel);
    for (const auto& [other, was] : chosen) {
      if (range_of(other) != was)
        range.reject("the {} has one range for all its channels, and channel {} has {}", spec->model, other,
                     to_string(was));
    }
    for (std::size_t at = 0; at < parameters.size(); ++at) {
      if ((parameters[at] & ~module->parameters()[at]) != 0)
        range.reject(R"(byte {} of "parameters" chooses another range; keep one of the two)", at);
    }
  }
  return {module->parameters().begin(), module->parameters().end()};
}

}  // namespace crevisim::plant
