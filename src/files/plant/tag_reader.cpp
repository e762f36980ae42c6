#include "files/plant/tag_reader.hpp"

#include "devices/device/user_units.hpp"
#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

constexpr double largest_tag_end = 1e12;

using rack::Direction;

/// That of the channels whose range the parameters choose.
Direction ranged_direction(const rack::ModuleSpec& module) {
  return module.kind->input == rack::Channel::Type::word ? Direction::in : Direction::out;
}

bool is_word(const rack::ModuleSpec& module, Direction direction, std::size_t channel) {
  const std::vector<rack::Channel>& channels = module.channels_of(direction);
  return channel < channels.size() && channels[channel].type == rack::Channel::Type::word;
}

/// The channel that a key such as "in3" names. A field gets a number that no channel has.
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

Meaning read_meaning(const json::Field& tag, const SignalInfo& info) {
  // A field may have a unit from its profile, which stays unless the tag has a scale of its own.
  const bool has_ends = tag.has("min") || tag.has("max");
  Meaning meaning = has_ends ? Meaning{.description = info.meaning.description} : info.meaning;
  if (const auto description = tag.find("description"))
    meaning.description = profile::read_line(*description, longest_description);
  if (const auto unit = tag.find("unit")) meaning.unit = profile::read_line(*unit, longest_unit);
  if (tag.has("raw") && !has_ends)
    tag["raw"].reject(R"(these are the raw numbers for "min" and "max", which are missing)");
  if (meaning.scale) {
    if (!same_name(meaning.unit, info.meaning.unit))
      tag["unit"].reject(R"({} is in {}; for another unit, give "min", "max" and "raw")", info.name,
                         quote(info.meaning.unit));
    return meaning;
  }
  std::optional<std::pair<double, double>> ends;
  if (has_ends)
    ends = {tag["min"].number(-largest_tag_end, largest_tag_end), tag["max"].number(-largest_tag_end, largest_tag_end)};
  std::optional<LevelRange> raw;
  if (const auto given = tag.find("raw")) {
    if (info.unit != Unit::raw)
      given->reject("{} has a scale of its own, so min and max stand for its ends", info.name);
    raw = profile::read_raw_ends(*given, info.raw);
  }
  meaning.scale = tag.blame([&] { return user_scale_for(info, meaning.unit, ends, raw); });
  if (meaning.scale && meaning.unit.empty() && info.unit == Unit::celsius) meaning.unit = "degC";
  if (meaning.scale && meaning.unit.empty() && !raw) meaning.unit = info.meaning.unit;
  return meaning;
}

}  // namespace

std::optional<std::string> read_tag_name(const json::Field& tag, SignalId signal, TagDetails& details) {
  if (!tag.is_object()) return profile::read_tag(tag);
  tag.allow({"name", "description", "range", "unit", "min", "max", "raw"});
  details.emplace_back(signal, tag);
  return tag.has("name") ? std::optional(profile::read_tag(tag["name"])) : std::nullopt;
}

std::optional<UserScale> user_scale_for(const SignalInfo& signal, std::string_view unit,
                                        std::optional<std::pair<double, double>> ends, std::optional<LevelRange> raw) {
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
  if (!ends) return std::nullopt;
  const auto [min, max] = *ends;
  if (raw) return UserScale{min, max, *raw};
  // A field that has this unit knows its own scale too.
  if (const auto& own = signal.meaning.scale; own && (unit.empty() || same_name(unit, signal.meaning.unit)))
    return UserScale{min, max, {own->level_at(min).value, own->level_at(max).value, own->over.unit}};
  if (signal.lacks_ends && !signal.ends)
    fail(R"({} has no full scale; say which raw numbers min and max stand for, as in "raw": [0, 10000])", signal.name);
  return UserScale{min, max, full_scale(signal).value_or(signal.raw)};
}

machine::Meanings read_meanings(const TagDetails& details, const SignalBank& device) {
  machine::Meanings meanings;
  for (const auto& [signal, tag] : details) meanings[signal] = read_meaning(tag, device.signal_info(signal));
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

Bytes with_ranges(const json::Field& item, const rack::ModulePtr& spec, ByteView parameters) {
  using Place = std::pair<Direction, std::size_t>;
  std::map<Place, json::Field> ranges;
  for (const json::Field& tag : item.members("tags")) {
    if (!tag.is_object() || !tag.has("range")) continue;
    const Place place = channel_in(tag.key(), *spec);
    if (!is_word(*spec, place.first, place.second))
      tag["range"].reject("the {} has no ranges on this channel", spec->model);
    ranges.emplace(place, tag["range"]);
  }
  for (std::size_t channel = 0; item.has("range") && channel < std::max<std::size_t>(spec->channels, 1); ++channel)
    ranges.emplace(Place(ranged_direction(*spec), channel), item["range"]);
  if (ranges.empty()) return {parameters.begin(), parameters.end()};

  const std::unique_ptr<rack::Module> module = spec->kind->make(spec);
  module->set_parameters(parameters);
  std::map<Place, LevelRange> chosen;
  const auto range_of = [&](Place place) {
    return module->scale(place.first, place.second).value_or(rack::Scale()).quantity;
  };
  for (const auto& [place, range] : ranges) {
    range.blame([&, at = place, text = range.text()] { choose_range(*module, at.first, at.second, text); });
    chosen[place] = range_of(place);
    for (const auto& [other, was] : chosen) {
      if (range_of(other) != was)
        range.reject("the {} has one range for all its channels, and channel {} has {}", spec->model, other.second,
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
