#include "files/profile/module_reader.hpp"

#include "devices/modules/kinds.hpp"
#include "files/profile/common.hpp"
#include "files/profile/field_reader.hpp"

namespace crevisim::profile {
namespace {

/// What one request can carry.
constexpr std::size_t most_module_bytes = 240;
constexpr std::size_t longest_module_label = 70;

const rack::ModuleKind* read_module_kind(const json::Field& field) {
  std::vector<std::string_view> names;
  for (const rack::ModuleKind* const kind : modules::kinds()) names.push_back(kind->name);
  return modules::kinds()[field.choice<std::size_t>(names, "kind")];
}

LevelRange read_raw_words(const json::Field& field) {
  const auto ends = field.items(2, 2);
  const int low = ends[0].integer<int>(INT16_MIN, UINT16_MAX - 1);
  return {static_cast<double>(low),
          static_cast<double>(ends[1].integer<int>(low + 1, low < 0 ? INT16_MAX : UINT16_MAX))};
}

void read_scaling(const json::Field& entry, rack::ModuleSpec& module) {
  if (const auto ranges = entry.find("ranges")) {
    module.ranges.clear();
    for (const json::Field& item : ranges->items(0, 16)) {
      const std::string text = item.text();
      module.ranges.push_back(item.blame([&] { return parse_level_range(text); }));
      if (module.ranges.back().unit != module.ranges.front().unit) item.expected("a range in the unit of the first");
      if (module.ranges.back().unit == Unit::hertz) item.expected("a range of current, voltage or temperature");
    }
  }
  if (const auto raw = entry.find("raw")) {
    module.raw = read_raw_words(*raw);
    module.bipolar_raw.reset();
  }
  if (const auto raw = entry.find("bipolar_raw")) module.bipolar_raw = read_raw_words(*raw);
  if (const auto any = entry.find("any_raw")) module.takes_any_word = any->boolean();
}

void read_module_parameters(const json::Field& entry, rack::ModuleSpec& module) {
  if (const auto optional = entry.find("optional_parameters")) module.has_optional_parameters = optional->boolean();
  if (entry.has("parameter_bytes") && !entry.has("optional_parameters")) module.has_optional_parameters = false;
  const auto defaults = entry.find("defaults");
  if (!defaults) return;
  module.defaults.clear();
  for (const json::Field& byte : defaults->items(0, module.parameter_bytes))
    module.defaults.push_back(byte.integer<std::uint8_t>());
}

/// What an entry inherits gives way to the sizes that it states itself.
void drop_what_no_longer_fits(const json::Field& entry, const rack::ModuleSpec& parent, rack::ModuleSpec& module) {
  if (module.input_bytes != parent.input_bytes || module.output_bytes != parent.output_bytes ||
      module.channels != parent.channels || (module.kind != parent.kind && module.kind != &rack::block_of_bytes))
    module.described_fields.clear();
  const auto [in, out] = module.kind->bytes_of_a_channel;
  if (!entry.has("kind") && (module.channels * in > module.input_bytes || module.channels * out > module.output_bytes))
    module.kind = &rack::block_of_bytes;
}

}  // namespace

rack::ModuleSpec read_module(const json::Field& entry, const rack::ModuleSpec* parent) {
  entry.allow({"model",
               "extends",
               "series",
               "id",
               "kind",
               "channels",
               "input_bytes",
               "output_bytes",
               "parameter_bytes",
               "defaults",
               "optional_parameters",
               "ranges",
               "raw",
               "bipolar_raw",
               "any_raw",
               "inputs",
               "outputs",
               "leds",
               "label",
               "description",
               "evidence",
               "inferred"});
  rack::ModuleSpec module = parent != nullptr ? *parent : rack::ModuleSpec();
  const std::string model = read_identifier(entry["model"]);
  module.model = model;
  module.id = id_in_model(entry);
  if (parent == nullptr || entry.has("series")) module.series = read_series(entry["series"]);
  if (parent == nullptr || entry.has("kind")) module.kind = read_module_kind(entry["kind"]);

  const auto read_size = [&](std::string_view key, std::size_t& size) {
    if (const auto field = entry.find(key)) size = field->integer<std::size_t>(0, most_module_bytes);
  };
  read_size("channels", module.channels);
  read_size("input_bytes", module.input_bytes);
  read_size("output_bytes", module.output_bytes);
  read_size("parameter_bytes", module.parameter_bytes);
  if (parent != nullptr) drop_what_no_longer_fits(entry, *parent, module);
  read_module_parameters(entry, module);
  read_scaling(entry, module);
  read_module_fields(entry, module);
  if (entry.has("leds")) module.leds.clear();
  for (const json::Field& led : entry.members("leds")) {
    module.leds.push_back(
        {identifier_key(led), led.choice<rack::ModuleLed::Shows>(rack::module_led_names, "LED function")});
  }

  if (const auto description = entry.find("description")) module.description = read_line(*description);
  // Clients take the model from the label's first field, so a parent's label will not do for another model.
  if (parent == nullptr || parent->model != model) module.label = model;
  if (const auto label = entry.find("label")) module.label = read_line(*label, longest_module_label);
  module.evidence = entry.has("evidence") ? entry["evidence"].choice<rack::ModuleEvidence>(rack::module_evidence_names,
                                                                                           "grade of evidence")
                                          : rack::ModuleEvidence::user;
  module.inferred = entry.has("inferred") ? read_line(entry["inferred"]) : "";
  entry.blame([&] { rack::lay_out_channels(module); });
  return module;
}

}  // namespace crevisim::profile
