#include "files/import/listed_rack.hpp"

namespace crevisim::importer {
namespace {

/// `values` counts what the text will hold.
std::string tag_text(const ListedChannel& channel, bool with_range, std::size_t& values) {
  std::vector<std::string> members;
  const auto add = [&](std::string_view key, const std::string& text) {
    if (!text.empty()) members.push_back(formatted(R"("{}": {})", key, json::literal(text)));
  };
  add("name", channel.tag);
  if (with_range && channel.range) add("range", to_string(*channel.range));
  add("unit", channel.unit);
  if (channel.ends) members.push_back(formatted(R"("min": {}, "max": {})", channel.ends->first, channel.ends->second));
  if (channel.raw) members.push_back(formatted(R"("raw": [{}, {}])", channel.raw->low, channel.raw->high));
  add("description", channel.description);
  values += members.size() + (channel.ends ? 2 : 1) + (channel.raw ? 2 : 0);
  if (members.size() == 1 && !channel.tag.empty()) return json::literal(channel.tag);
  return members.empty() ? "" : '{' + joined(members, ", ") + '}';
}

/// The one that all of the module's channels are given.
std::optional<LevelRange> common_range(const ListedSlot& slot) {
  if (slot.channels.empty() || (slot.spec->kind->input && slot.spec->kind->output)) return std::nullopt;
  const std::optional<LevelRange> first = slot.channels.begin()->second.range;
  const auto alike =
      std::ranges::count_if(slot.channels, [&](const auto& entry) { return entry.second.range == first; });
  return std::cmp_equal(alike, slot.spec->channels) ? first : std::nullopt;
}

std::string key_of(const rack::ModuleSpec& module, rack::Direction direction, std::size_t index) {
  const std::size_t channels = module.channels_of(direction).size();
  if (index >= channels) return module.fields[index - channels].name;
  return formatted("{}{}", direction == rack::Direction::in ? "in" : "out", index);
}

std::string module_text(const ListedSlot& slot, const std::string& indent, std::size_t& values) {
  const auto range = common_range(slot);
  std::vector<std::string> tags;
  for (const auto& [place, channel] : slot.channels) {
    if (const std::string text = tag_text(channel, !range, values); !text.empty())
      tags.push_back(formatted("\n{}  \"{}\": {}", indent, key_of(*slot.spec, place.first, place.second), text));
  }
  values += 4;
  std::string model = json::literal(slot.spec->model);
  if (tags.empty() && !range) return model;
  return formatted(R"({{"model": {}{}{}}})", model, range ? formatted(R"(, "range": "{}")", to_string(*range)) : "",
                   tags.empty() ? "" : formatted(", \"tags\": {{{}\n{}}}", joined(tags, ","), indent));
}

std::string rack_members(const ListedRack& rack, const std::string& indent, std::size_t& values) {
  std::vector<std::string> modules;
  for (const auto& [number, slot] : rack.slots)
    modules.push_back(formatted("\n{}  {}", indent, module_text(slot, indent + "  ", values)));
  values += 4;
  return formatted("{1}{0}\"adapter\": {2},\n{0}\"modules\": [{3}\n{0}]\n", indent,
                   rack.name.empty() ? "" : formatted("{}\"name\": {},\n", indent, json::literal(rack.name)),
                   json::literal(rack.adapter->model), joined(modules, ","));
}

}  // namespace

std::string file_text(std::span<const ListedRack> racks) {
  std::size_t values = 3;
  std::string text = "{\n  \"version\": 1,\n";
  if (racks.size() == 1) {
    text += rack_members(racks.front(), "  ", values);
  } else {
    std::vector<std::string> devices;
    for (const ListedRack& rack : racks) devices.push_back(formatted("{{\n{}  }}", rack_members(rack, "    ", values)));
    text += formatted("  \"devices\": [{}]\n", joined(devices, ", "));
  }
  if (text.size() + 2 > json::Document::most_bytes || values > json::Document::most_values) {
    fail("its plant file would pass the limit of {} MiB or of {} values; split the list",
         json::Document::most_bytes >> 20, json::Document::most_values);
  }
  return text + "}\n";
}

}  // namespace crevisim::importer
