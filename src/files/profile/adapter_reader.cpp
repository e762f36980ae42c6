#include "files/profile/adapter_reader.hpp"

#include "devices/rack/terminals.hpp"
#include "files/profile/bus_reader.hpp"
#include "files/profile/common.hpp"
#include "files/profile/register_reader.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::profile {
namespace {

using adapter::AdapterSpec;

void read_limits(const json::Field& field, AdapterSpec& spec) {
  field.allow({"slots", "input_bytes", "output_bytes", "connections"});
  const auto read = [&](std::string_view key, std::size_t most, std::size_t& limit) {
    if (const auto value = field.find(key)) limit = value->integer<std::size_t>(1, most);
  };
  read("slots", adapter::most_slots, spec.max_slots);
  read("input_bytes", 2 * rack::image_window_words, spec.max_input_bytes);
  read("output_bytes", 2 * rack::image_window_words, spec.max_output_bytes);
  read("connections", 1000, spec.max_connections);
}

adapter::PlcSpec read_plc(const json::Field& field) {
  field.allow({"memory_register", "memory_words", "retained_words"});
  adapter::PlcSpec plc{.memory_register = field["memory_register"].integer<std::uint16_t>(0x3000)};
  plc.memory_words = field["memory_words"].integer<std::size_t>(0, 0x10000U - plc.memory_register);
  plc.retained_words = field["retained_words"].integer<std::size_t>(0, plc.memory_words);
  return plc;
}

void read_hardware(const json::Field& entry, AdapterSpec& spec) {
  if (const auto limits = entry.find("limits")) read_limits(*limits, spec);
  if (const auto ethernet = entry.find("ethernet")) spec.ethernet = ethernet->boolean();
  if (const auto plc = entry.find("plc")) spec.plc = plc->is_null() ? std::nullopt : std::optional(read_plc(*plc));
  if (const auto dip = entry.find("dip")) {
    dip->allow({"poles", "role"});
    spec.dip_poles = (*dip)["poles"].integer<std::size_t>(0, 15);
    spec.dip_role = (*dip)["role"].choice<adapter::DipRole>(adapter::dip_role_names, "role");
  }
  if (const auto rates = entry.find("baud_rates")) {
    spec.baud_rates.clear();
    for (const json::Field& rate : rates->items(1, 32))
      spec.baud_rates.push_back(rate.integer<std::uint32_t>(300, 4'000'000));
  }
  if (entry.has("bus_statuses")) spec.bus_statuses.clear();
  for (const json::Field& status : entry.members("bus_statuses")) {
    spec.bus_statuses[low_byte(status.numeric_key(0, 0xFF))] =
        status.choice<adapter::BusState>(adapter::bus_state_names, "bus state");
  }
}

adapter::RestartForm read_restart(const json::Field& field, const AdapterSpec& spec) {
  field.allow({"data", "checksum", "restores"});
  adapter::RestartForm form{.data = read_words(field["data"], 4),
                            .needs_checksum = field.has("checksum") && field["checksum"].boolean()};
  std::vector<std::string_view> names{adapter::RestartForm::all_settings, adapter::RestartForm::slot_parameters};
  for (const auto& [address, item] : spec.registers) {
    if (const auto* const setting = std::get_if<adapter::Setting>(&item.source)) names.emplace_back(setting->name);
  }
  if (const auto restores = field.find("restores")) {
    for (const json::Field& name : restores->items(0, 64))
      form.restores.emplace_back(names[name.choice<std::size_t>(names, "setting")]);
  }
  return form;
}

void read_protocol(const json::Field& entry, AdapterSpec& spec) {
  if (const auto functions = entry.find("functions")) {
    spec.functions = {};
    for (const json::Field& item : functions->items(1, 32)) {
      const auto code = item.integer<std::uint8_t>();
      if (!modbus::is_known_function(code)) item.expected("one of the functions 1, 2, 3, 4, 5, 6, 8, 15, 16 and 23");
      spec.functions.add(static_cast<modbus::Function>(code));
    }
  }
  for (const json::Field& field : entry.members("diagnostics")) {
    const std::uint16_t sub_function = field.numeric_key(0, 0xFFFF);
    spec.diagnostics.erase(sub_function);
    if (!field.is_null())
      spec.diagnostics[sub_function] = field.choice<adapter::Diagnostic>(adapter::diagnostic_names, "diagnostic");
  }
  if (const auto restarts = entry.find("restarts")) {
    spec.restarts.clear();
    for (const json::Field& form : restarts->items(0, 16)) spec.restarts.push_back(read_restart(form, spec));
  }
}

void read_leds(const json::Field& entry, AdapterSpec& spec) {
  for (const json::Field& field : entry.members("leds")) {
    const std::string name = identifier_key(field);
    auto led =
        std::ranges::find_if(spec.leds, [&](const adapter::LedSpec& each) { return same_name(each.name, name); });
    if (led == spec.leds.end()) led = spec.leds.insert(led, {name});
    if (spec.leds.size() > 32) field.reject("an adapter has at most 32 LEDs");
    if (field.is_null()) {
      spec.leds.erase(led);
      continue;
    }
    led->rules.clear();
    for (const json::Field& rule : field.items(1, 32)) {
      rule.allow({"when", "state"});
      led->rules.push_back({rule.has("when") ? read_when(rule["when"]) : adapter::When(),
                            rule["state"].choice<Led>(led_names, "LED state")});
    }
  }
}

/// What another adapter's manual says is no more than a sibling's word for this one.
void read_evidence(const json::Field& entry, AdapterSpec& spec) {
  using adapter::Evidence;
  const auto grade = entry.find("evidence");
  spec.evidence = grade ? grade->choice<Evidence>(adapter::evidence_names, "grade of evidence") : Evidence::user;
  if (spec.evidence != Evidence::sibling && spec.evidence != Evidence::assumed) return;
  for (adapter::Registers* const registers : {&spec.registers, &spec.slot_registers}) {
    for (auto& [address, item] : *registers) item.evidence = std::max(item.evidence, spec.evidence);
  }
}

void check_complete(const json::Field& entry, const AdapterSpec& spec) {
  const auto need = [&](bool present, std::string_view key) {
    if (!present)
      entry.reject(R"(the {} has no {}; add that, or extend an adapter such as "GN-9289")", spec.model, key);
  };
  need(!spec.series.empty(), "series");
  need(spec.max_input_bytes > 0, "limits.input_bytes");
  need(spec.max_output_bytes > 0, "limits.output_bytes");
  need(spec.max_connections > 0, "limits.connections");
  need(!spec.baud_rates.empty(), "baud_rates");
  need(!spec.functions.empty(), "functions");
  need(!spec.bus_statuses.empty(), "bus_statuses");
}

}  // namespace

AdapterSpec read_adapter(const json::Field& entry, const AdapterSpec* parent) {
  entry.allow({"model",    "extends",      "abstract",  "description",    "series", "id",         "fieldbus",
               "ethernet", "limits",       "dip",       "baud_rates",     "plc",    "functions",  "diagnostics",
               "restarts", "bus_statuses", "registers", "slot_registers", "leds",   "native_bus", "evidence"});
  AdapterSpec spec = parent != nullptr ? *parent : AdapterSpec();
  spec.model = read_identifier(entry["model"]);
  spec.abstract = entry.has("abstract") && entry["abstract"].boolean();
  if (const auto description = entry.find("description")) spec.description = read_line(*description);
  if (const auto series = entry.find("series")) spec.series = read_series(*series);
  if (const auto fieldbus = entry.find("fieldbus")) spec.fieldbus = fieldbus->is_null() ? "" : read_line(*fieldbus);
  if (const auto bus = entry.find("native_bus"))
    spec.native_bus = bus->is_null() ? adapter::NativeBusSpec() : read_native_bus(*bus, spec.native_bus);
  read_evidence(entry, spec);
  read_hardware(entry, spec);
  read_registers(entry, spec);
  read_protocol(entry, spec);
  read_leds(entry, spec);
  if (!spec.abstract) {
    spec.id = id_in_model(entry);
    check_complete(entry, spec);
  }
  return spec;
}

}  // namespace crevisim::profile
