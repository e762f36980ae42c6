#include "files/plant/tag_reader.hpp"

#include "devices/device/user_units.hpp"
#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

constexpr double largest_tag_end = 1e12;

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
  tag.allow({"name", "description", "range", "fault_action", "unit", "min", "max", "raw"});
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

}  // namespace crevisim::plant
