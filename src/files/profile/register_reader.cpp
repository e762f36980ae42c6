#include "files/profile/register_reader.hpp"

#include <set>

#include "devices/adapter/eeprom.hpp"
#include "files/profile/common.hpp"

namespace crevisim::profile {
namespace {

using adapter::RegisterSpec;

constexpr std::size_t most_item_words = 32;
constexpr std::uint16_t lowest_special_register = 0x1000;
constexpr std::uint16_t highest_special_register = adapter::first_slot_register - 1;

adapter::Setting read_setting(const json::Field& field) {
  adapter::Setting setting{.name = lower(read_identifier(field["setting"]))};
  const std::string_view name = setting.name;
  if (name.find('.') != std::string::npos || name == adapter::Eeprom::clock_offset ||
      name == adapter::Eeprom::retained_memory || name == adapter::RestartForm::all_settings ||
      name == adapter::RestartForm::slot_parameters) {
    field["setting"].reject("the name {} is reserved; choose another, without a point", quote(name));
  }
  const bool is_address =
      name == adapter::setting::ip || name == adapter::setting::netmask || name == adapter::setting::gateway;
  setting.factory = is_address ? pack_words(read_ipv4_address(field["default"]).bytes())
                               : read_words(field["default"], most_item_words);
  if (const auto choices = field.find("choices")) setting.choices = read_words(*choices, 64);
  if (const auto most = field.find("max")) setting.fields.push_back({.most = most->integer<std::uint16_t>()});
  if (const auto parts = field.find("fields")) {
    for (const json::Field& part : parts->items(1, 16)) {
      part.allow({"mask", "min", "max"});
      setting.fields.push_back({part["mask"].integer<std::uint16_t>(1),
                                part.has("min") ? part["min"].integer<std::uint16_t>() : std::uint16_t{0},
                                part["max"].integer<std::uint16_t>()});
    }
  }
  if (const auto why = objection(setting, setting.factory))
    field["default"].reject("the setting cannot be that: {}", *why);
  return setting;
}

std::vector<adapter::Composite::Part> read_parts(const json::Field& field) {
  std::vector<adapter::Composite::Part> parts;
  for (const json::Field& part : field.items(1, 16)) {
    if (part.is_text() && !parse_integer(part.text())) {
      parts.emplace_back(part.choice<adapter::Behaviour>(adapter::behaviour_names, "behaviour"));
    } else {
      parts.emplace_back(part.integer<std::uint16_t>());
    }
  }
  return parts;
}

void read_source(const json::Field& field, bool of_slot, RegisterSpec& item) {
  const auto sources = std::to_array<std::string_view>({"value", "behaviour", "text", "setting", "parts"});
  const Names possible = Names(sources).first(of_slot ? 2 : sources.size());
  if (std::ranges::count_if(possible, [&](std::string_view key) { return field.has(key); }) != 1) {
    field.reject("a register needs exactly one of the keys {}", listed(possible));
  }
  if (const auto value = field.find("value")) {
    item.source = adapter::Constant{read_words(*value, most_item_words)};
  } else if (const auto text = field.find("text")) {
    item.source = adapter::Text{read_line(*text, 240)};
  } else if (field.has("setting")) {
    item.source = read_setting(field);
  } else if (const auto parts = field.find("parts")) {
    const auto serial = field.find("serial_parts");
    item.source =
        adapter::Composite{read_parts(*parts), serial ? read_parts(*serial) : std::vector<adapter::Composite::Part>()};
  } else if (of_slot) {
    item.source = field["behaviour"].choice<adapter::SlotBehaviour>(adapter::slot_behaviour_names, "behaviour");
  } else {
    item.source = field["behaviour"].choice<adapter::Behaviour>(adapter::behaviour_names, "behaviour");
  }
}

bool can_be_written(const RegisterSpec& item) {
  if (const auto* const behaviour = std::get_if<adapter::Behaviour>(&item.source))
    return *behaviour == adapter::Behaviour::clock;
  if (const auto* const behaviour = std::get_if<adapter::SlotBehaviour>(&item.source)) {
    return *behaviour == adapter::SlotBehaviour::output_data || *behaviour == adapter::SlotBehaviour::parameters;
  }
  return std::holds_alternative<adapter::Setting>(item.source);
}

RegisterSpec read_register(const json::Field& field, bool of_slot) {
  if (of_slot) {
    field.allow({"name", "evidence", "note", "writable", "value", "behaviour"});
  } else if (field.has("setting")) {
    field.allow({"name", "evidence", "note", "writable", "setting", "default", "max", "choices", "fields"});
  } else {
    field.allow({"name", "evidence", "note", "writable", "value", "behaviour", "text", "setting", "parts",
                 "serial_parts", "flags"});
  }
  RegisterSpec item{.name = read_line(field["name"])};
  if (const auto note = field.find("note")) item.note = read_line(*note);
  if (const auto grade = field.find("evidence"))
    item.evidence = grade->choice<adapter::Evidence>(adapter::evidence_names, "grade of evidence");
  read_source(field, of_slot, item);
  item.writable = field.has("writable") && field["writable"].boolean();
  if (item.writable && !can_be_written(item)) {
    field["writable"].reject("only a setting, the clock, and a slot's output_data and parameters can be written");
  }
  if (const auto flags = field.find("flags")) {
    for (const json::Field& flag : flags->items(0, 16)) {
      flag.allow({"when", "bits"});
      item.flags.push_back({read_when(flag["when"]), flag["bits"].integer<std::uint16_t>()});
    }
  }
  return item;
}

void check_references(const json::Field& entry, const adapter::Registers& registers) {
  std::set<std::string_view> settings;
  for (const auto& [address, item] : registers) {
    const auto* const setting = std::get_if<adapter::Setting>(&item.source);
    if (setting != nullptr && !settings.insert(setting->name).second) {
      entry.reject("two registers hold the setting {}; 0x{:04X} is the second", quote(setting->name), address);
    }
    const auto* const composite = std::get_if<adapter::Composite>(&item.source);
    if (composite == nullptr) continue;
    for (const auto* const parts : {&composite->parts, &composite->serial_parts}) {
      for (const adapter::Composite::Part& part : *parts) {
        const auto* const target = std::get_if<std::uint16_t>(&part);
        if (target != nullptr && (!registers.contains(*target) ||
                                  std::holds_alternative<adapter::Composite>(registers.at(*target).source))) {
          entry.reject("register 0x{:04X} has the part 0x{:04X}, which is missing or has parts itself", address,
                       *target);
        }
      }
    }
  }
}

void overlay_registers(const std::vector<json::Field>& fields, bool of_slot, adapter::Registers& registers) {
  for (const json::Field& field : fields) {
    const std::uint16_t address = of_slot ? field.numeric_key(0, adapter::slot_register_stride - 1)
                                          : field.numeric_key(lowest_special_register, highest_special_register);
    if (field.is_null()) {
      registers.erase(address);
    } else {
      registers[address] = read_register(field, of_slot);
    }
  }
}

}  // namespace

adapter::When read_when(const json::Field& field) {
  adapter::When when;
  for (const json::Field& item : field.one_or_more(adapter::condition_names.size())) {
    const std::string text = lower(item.text());
    const bool negated = text.starts_with("not ");
    const auto condition =
        item.blame([&] { return pick_name(text.substr(negated ? 4 : 0), adapter::condition_names, "condition"); });
    (negated ? when.absent : when.present).add(static_cast<adapter::Condition>(condition));
  }
  return when;
}

void read_registers(const json::Field& entry, adapter::AdapterSpec& spec) {
  overlay_registers(entry.members("registers"), false, spec.registers);
  overlay_registers(entry.members("slot_registers"), true, spec.slot_registers);
  check_references(entry, spec.registers);
}

}  // namespace crevisim::profile
