#include "host/bridge/survey.hpp"

#include <fmt/ranges.h>

#include "base/core/format.hpp"

namespace crevisim::bridge {
namespace {

// What all Crevis adapters have at the same address.
constexpr std::uint16_t product_register = 0x1002;
constexpr std::uint16_t product_name_register = 0x1005;
constexpr std::uint16_t models_register = 0x110E;
constexpr std::uint16_t slot_count_register = 0x1110;
constexpr std::uint16_t input_bits_offset = 0x08;
constexpr std::uint16_t output_bits_offset = 0x09;
constexpr std::uint16_t model_offset = 0x0E;
constexpr std::uint16_t label_offset = 0x0F;
constexpr std::uint16_t parameter_bytes_offset = 0x10;
constexpr std::uint16_t parameters_offset = 0x11;
constexpr std::size_t most_surveyed_bytes = 240;

std::optional<std::uint16_t> constant_at(const adapter::AdapterSpec& spec, std::uint16_t address) {
  const auto item = spec.registers.find(address);
  const auto* const constant =
      item == spec.registers.end() ? nullptr : std::get_if<adapter::Constant>(&item->second.source);
  return constant == nullptr ? std::nullopt : std::optional(constant->words.front());
}

profile::AdapterPtr find_adapter(Notebook& notebook, const profile::Catalogue& catalogue, std::string_view name) {
  const auto product = notebook.word(product_register);
  const auto first_model = notebook.word(models_register);
  // Siblings share model numbers and perhaps product codes. The latter alone counts only where there is no name.
  const auto likeness = [&](const profile::AdapterPtr& each) {
    const bool by_model = first_model == each->id;
    const bool by_product = product && product == constant_at(*each, product_register) && (by_model || name.empty());
    return std::tuple(same_name(name.substr(0, name.find_first_of(",(")), each->model), by_model, by_product,
                      each->evidence == adapter::Evidence::manual);
  };
  const std::vector<profile::AdapterPtr> all = catalogue.adapters();
  const profile::AdapterPtr best = *std::ranges::max_element(all, {}, likeness);
  const auto [by_name, by_model, by_product, documented] = likeness(best);
  return by_name || by_model || by_product ? best : nullptr;
}

std::string series_of(const Survey& survey) {
  if (survey.adapter) return survey.adapter->series;
  return survey.product_name.starts_with('M') ? "M" : "G";
}

/// The ids of the modules, from their own registers or else from the list of models.
std::optional<Words> module_ids(Notebook& notebook, const Survey& survey) {
  const auto count = notebook.word(slot_count_register);
  if (count > adapter::most_slots) return std::nullopt;
  Words ids;
  for (std::size_t slot = 0; slot < count.value_or(0); ++slot) {
    if (const auto id = notebook.word(adapter::slot_register(slot, model_offset))) ids.push_back(*id);
  }
  if (count == ids.size()) return ids;
  ids = notebook.list(models_register, adapter::most_slots + 1);
  if (ids.empty() || !survey.adapter) return std::nullopt;
  if (ids.front() == survey.adapter->id) ids.erase(ids.begin());
  const auto end = std::ranges::find(ids, 0);
  if (end == ids.end() && count != ids.size()) return std::nullopt;  // The list may have been cut short.
  ids.erase(end, ids.end());
  return ids;
}

SurveyedSlot survey_slot(Notebook& notebook, std::size_t index, SurveyedSlot slot, const std::string& series,
                         std::uint16_t id, bool thorough) {
  const auto at = [&](std::uint16_t offset) { return adapter::slot_register(index, offset); };
  if (!slot.module || thorough) {
    rack::ModuleSpec spec = slot.module ? *slot.module : rack::ModuleSpec();
    if (!slot.module) {
      spec.model = formatted("{}{:04X}", series == "G" ? "GT-" : series, id);
      spec.series = series;
      spec.id = id;
      spec.label = notebook.text(at(label_offset)).value_or(spec.model);
      spec.description = spec.label;
    }
    // A direction that a module lacks is refused, which leaves the size that was known: mostly 0.
    const auto update = [&](std::uint16_t offset, std::size_t bits_each, std::size_t& size) {
      const auto found = notebook.word(at(offset));
      const std::size_t bytes = std::min(found ? bytes_for_bits(*found * bits_each) : size, most_surveyed_bytes);
      return std::exchange(size, bytes) != bytes;
    };
    const bool other_inputs = update(input_bits_offset, 1, spec.input_bytes);
    const bool other_outputs = update(output_bits_offset, 1, spec.output_bytes);
    const bool other_parameters = update(parameter_bytes_offset, 8, spec.parameter_bytes);
    if (other_inputs || other_outputs) {
      spec.kind = &rack::block_of_bytes;
      spec.described_fields.clear();
    }
    if (!slot.module || other_inputs || other_outputs || other_parameters) {
      spec.evidence = rack::ModuleEvidence::scanned;
      rack::lay_out_channels(spec);
      slot = {.module = std::make_shared<const rack::ModuleSpec>(std::move(spec)), .in_catalogue = false};
    }
  }
  if (slot.parameters.empty()) slot.parameters = slot.module->default_parameters();
  slot.parameters.resize(slot.module->parameter_bytes);
  if (slot.parameters.empty()) return slot;
  if (const auto words = notebook.read(at(parameters_offset), words_for_bytes(slot.parameters.size())))
    unpack_words(*words, slot.parameters);
  return slot;
}

std::string hex_words(const Words& words) {
  return words.size() == 1 ? formatted("\"0x{:04X}\"", words[0])
                           : formatted("[\"0x{:04X}\"]", fmt::join(words, "\", \"0x"));
}

void survey_identity(Notebook& notebook, const adapter::AdapterSpec& spec, Survey& survey) {
  std::vector<std::string> constants;
  for (const auto& [address, item] : spec.registers) {
    const auto* const constant = std::get_if<adapter::Constant>(&item.source);
    const auto* const setting = std::get_if<adapter::Setting>(&item.source);
    const auto* const behaviour = std::get_if<adapter::Behaviour>(&item.source);
    std::array<std::uint8_t, 6> bytes{};
    const auto read_bytes = [&, at = address](std::size_t count) {
      const auto words = notebook.read(at, count / 2);
      if (words) unpack_words(*words, ByteSpan(bytes).first(count));
      return words.has_value();
    };
    if (constant != nullptr && item.flags.empty()) {
      const auto words = notebook.read(address, constant->words.size());
      if (words && words != constant->words)
        constants.push_back(formatted("\"0x{:04X}\": {}", address, hex_words(*words)));
    } else if (setting != nullptr &&
               (setting->name == adapter::setting::ip || setting->name == adapter::setting::netmask ||
                setting->name == adapter::setting::gateway)) {
      if (read_bytes(4))
        survey.keys.emplace_back(setting->name, formatted("\"{}\"", fmt::join(ByteView(bytes).first(4), ".")));
    } else if (behaviour != nullptr && *behaviour == adapter::Behaviour::serial_number && read_bytes(4)) {
      survey.keys.emplace_back("serial_number", formatted("\"0x{:08X}\"", little_endian(ByteView(bytes).first(4))));
    } else if (behaviour != nullptr && *behaviour == adapter::Behaviour::mac && read_bytes(6)) {
      survey.keys.emplace_back("mac", formatted("\"{:02X}\"", fmt::join(bytes, ":")));
    }
  }
  if (!constants.empty()) survey.keys.emplace_back("registers", '{' + joined(constants, ", ") + '}');
}

std::string_view stand_in_for(const Survey& survey) {
  if (survey.adapter) return survey.adapter->model;
  return series_of(survey) == "M" ? "M9222" : "GN-9289";
}

std::string module_text(const SurveyedSlot& slot) {
  const rack::ModuleSpec& module = *slot.module;
  std::vector<std::string> members{"\"model\": " + json::literal(module.model)};
  if (!slot.in_catalogue) {
    if (module.kind != &rack::block_of_bytes) members.push_back("\"extends\": " + json::literal(module.model));
    members.push_back(formatted(
        R"("series": "{}", "kind": "{}", "input_bytes": {}, "output_bytes": {}, "parameter_bytes": {}, "label": {}, "evidence": "scanned")",
        module.series, module.kind->name, module.input_bytes, module.output_bytes, module.parameter_bytes,
        json::literal(module.label)));
    members = {"\"profile\": {" + joined(members, ", ") + '}'};
  }
  const bool has_parameters = slot.parameters != module.default_parameters();
  if (has_parameters) members.push_back(formatted("\"parameters\": [{}]", fmt::join(slot.parameters, ", ")));
  return slot.in_catalogue && !has_parameters ? json::literal(module.model) : '{' + joined(members, ", ") + '}';
}

}  // namespace

Survey survey(Notebook& notebook, const profile::Catalogue& catalogue, bool thorough, const Description* known) {
  Survey result{.product_name = notebook.text(product_name_register).value_or("")};
  result.adapter = find_adapter(notebook, catalogue, result.product_name);
  if (!result.adapter && known != nullptr) result.adapter = catalogue.adapter(known->model);
  std::optional<Words> ids = module_ids(notebook, result);
  if (!ids && known != nullptr) {
    ids.emplace();
    for (const Description::Slot& slot : known->slots) ids->push_back(catalogue.module(slot.model)->id);
  }
  // A generic server answers 0 everywhere, which is no empty Crevis rack.
  if (!ids || (!result.adapter && result.product_name.empty())) return result;
  const std::string series = series_of(result);
  result.slots.emplace();
  for (const std::uint16_t id : *ids) {
    result.slots->push_back(
        survey_slot(notebook, result.slots->size(), {catalogue.module_with_id(series, id)}, series, id, thorough));
  }
  if (thorough) survey_identity(notebook, *catalogue.adapter(stand_in_for(result)), result);
  return result;
}

std::string rack_file_of(const Survey& survey) {
  std::vector<std::string> modules;
  for (const SurveyedSlot& slot : *survey.slots) modules.push_back("\n    " + module_text(slot));
  std::string text = "{\n  \"version\": 1,\n";
  if (!survey.adapter)
    text += formatted("  \"comment\": {},\n", json::literal("The hardware calls itself " + survey.product_name));
  text += formatted("  \"adapter\": \"{}\",\n  \"modules\": [{}\n  ]", stand_in_for(survey), joined(modules, ","));
  for (const auto& [key, value] : survey.keys) text += formatted(",\n  \"{}\": {}", key, value);
  return text + "\n}\n";
}

}  // namespace crevisim::bridge
