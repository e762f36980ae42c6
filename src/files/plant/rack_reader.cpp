#include "files/plant/rack_reader.hpp"

#include <set>

#include "devices/adapter/firmware.hpp"
#include "files/plant/parameter_reader.hpp"
#include "files/plant/program_reader.hpp"
#include "files/plant/quirk_reader.hpp"
#include "files/profile/bus_reader.hpp"
#include "files/profile/common.hpp"
#include "files/profile/module_reader.hpp"

namespace crevisim::plant {
namespace {

rack::ModulePtr module_in(const json::Field& item, const profile::Catalogue& catalogue) {
  if (item.is_object()) {
    item.allow(
        {"model", "profile", "parameters", "range", "fault_action", "fault_value", "tags", "serial", "serial_line"});
    if (const auto own = item.find("profile")) {
      if (item.has("model")) item["model"].reject(R"(a module has either a "model" or a "profile" of its own)");
      const std::string extends = own->has("extends") ? (*own)["extends"].text() : "";
      const rack::ModulePtr parent =
          extends.empty() ? nullptr : (*own)["extends"].blame([&] { return catalogue.module(extends); });
      return std::make_shared<const rack::ModuleSpec>(profile::read_module(*own, parent.get()));
    }
  } else if (!item.is_text()) {
    item.expected(R"(a model such as "GT-12DF", or an object with the key "model")");
  }
  const json::Field name = item.is_object() ? item["model"] : item;
  const std::string model = name.text();
  return name.blame([&] { return catalogue.module(model); });
}

Bytes parameters_in(const json::Field& item, const rack::ModuleSpec& module) {
  Bytes parameters;
  if (item.is_object() && item.has("parameters")) {
    for (const json::Field& byte : item["parameters"].items(0, SIZE_MAX))
      parameters.push_back(byte.integer<std::uint8_t>());
    if (parameters.size() > module.parameter_bytes) {
      item["parameters"].reject("{}, but the {} has {}", counted(parameters.size(), "parameter byte"), module.model,
                                module.parameter_bytes);
    }
  }
  Bytes all = module.default_parameters();
  std::ranges::copy(parameters, all.begin());
  return all;
}

void read_tags(const json::Field& item, std::size_t slot, rack::Terminals& terminals, TagDetails& details) {
  const rack::ModuleSpec& module = *terminals.modules()[slot];
  std::set<SignalId> tagged;
  for (const json::Field& field : item.members("tags")) {
    const std::string name = formatted("slot{}.{}", slot + 1, field.key());
    const auto signal = terminals.find(name);
    if (!signal || !(same_name(terminals.name(*signal), name) || same_name(terminals.alias(*signal), name)))
      field.reject("the {} has no channel {}; it has {}", module.model, quote(field.key()), module.channels_text());
    if (!tagged.insert(*signal).second)
      field.reject("{} and {} are one signal; keep one of their tags", terminals.name(*signal),
                   terminals.alias(*signal));
    const auto tag = read_tag_name(field, *signal, details);
    if (!tag) continue;
    // A tag may be spelt like a field, so that a profile that gains fields breaks no rack file.
    if (const auto other = terminals.find(*tag); other && !terminals.is_field_name(*other, *tag))
      field.reject("the name {} is taken by {}", quote(*tag), terminals.name(*other));
    terminals.add_tag(*signal, *tag);
  }
}

void read_modules(const json::Field& list, const profile::Catalogue& catalogue, adapter::RackSpec& spec,
                  TagDetails& details, std::vector<ModulePort>& ports) {
  const auto items = list.items(0, 1000);
  std::vector<rack::ModulePtr> modules;
  for (const json::Field& item : items) {
    modules.push_back(read_module_ports(item, module_in(item, catalogue), modules.size() + 1, ports));
    if (const auto why = misfit(*spec.adapter, std::span(modules).last(1))) item.reject("{}", *why);
    spec.parameters.push_back(parameters_in(item, *modules.back()));
  }
  if (const auto why = misfit(*spec.adapter, modules)) list.reject("{}", *why);
  spec.terminals = rack::Terminals(std::move(modules));
  for (std::size_t slot = 0; slot < items.size(); ++slot) {
    if (!items[slot].is_object()) continue;
    read_tags(items[slot], slot, spec.terminals, details);
    spec.parameters[slot] = with_named_settings(items[slot], *spec.terminals.modules()[slot], spec.parameters[slot]);
  }
}

adapter::BootpServer read_bootp(const json::Field& field, const adapter::AdapterSpec& adapter) {
  if (adapter.dip_role != adapter::DipRole::ip_address) field.reject("the {} has no DIP pole for BOOTP", adapter.model);
  field.allow({"ip", "netmask", "gateway", "after_ms"});
  adapter::BootpServer server{.ip = profile::read_ipv4_address(field["ip"])};
  if (is_reserved_address(adapter, server.ip)) field["ip"].reject("the last octet takes 1 to 253");
  if (const auto value = field.find("netmask")) server.netmask = profile::read_ipv4_address(*value);
  if (const auto value = field.find("gateway")) server.gateway = profile::read_ipv4_address(*value);
  if (const auto value = field.find("after_ms")) server.silent_for = value->milliseconds();
  return server;
}

/// The S-Series register from which that series' clients learn the slots.
std::shared_ptr<const adapter::AdapterSpec> with_live_slots(adapter::AdapterSpec adapter) {
  adapter.registers.emplace(0x1117, adapter::RegisterSpec{.name = "Live slots",
                                                          .evidence = adapter::Evidence::sibling,
                                                          .source = adapter::Behaviour::live_slots});
  return std::make_shared<const adapter::AdapterSpec>(std::move(adapter));
}

Words read_item(const json::Field& field, std::size_t size) {
  Words words = profile::read_words(field, 32);
  if (words.size() != size) field.reject("this item has {}, not {}", counted(size, "word"), words.size());
  return words;
}

void read_setting(const json::Field& rack, const json::Field& field, const adapter::RegisterSpec& item,
                  adapter::RackSpec& spec) {
  namespace setting = adapter::setting;
  const auto& stored = std::get<adapter::Setting>(item.source);
  const bool has_own_key =
      stored.name == setting::ip || stored.name == setting::netmask || stored.name == setting::gateway;
  const std::string key = stored.name == setting::stations ? "station" : stored.name;
  if ((has_own_key || stored.name == setting::stations) && rack.has(key))
    field.reject(R"(the key "{}" sets this too; keep one of the two)", key);
  if (has_own_key && field.is_text() && parse_ip_address(field.text()))
    field.reject(R"(an address goes in the rack's key "{}")", key);
  if (stored.name == setting::ethercat_type && rack.has("native_bus") && rack["native_bus"].has("modular"))
    field.reject(R"("modular" in "native_bus" sets this too; keep one of the two)");
  const Words words = read_item(field, stored.factory.size());
  if (const auto why = objection(stored, words)) {
    const auto& rates = spec.adapter->baud_rates;
    const auto rate = std::ranges::find(rates, words[0]);
    field.reject("{} cannot be {}: {}{}", item.name, words[0], *why,
                 rate == rates.end() ? "" : formatted(", and the code for {} baud is {}", *rate, rate - rates.begin()));
  }
  spec.settings[stored.name] = words;
}

[[noreturn]] void reject_register(const json::Field& field, const adapter::AdapterSpec& adapter) {
  if (adapter::is_slot_register(field.numeric_key(0, 0xFFFF)))
    field.reject(R"(a slot's settings are its module's "parameters")");
  std::vector<std::string> settings;
  for (const auto& [address, item] : adapter.registers) {
    if (std::holds_alternative<adapter::Setting>(item.source)) settings.push_back(formatted("0x{:04X}", address));
  }
  field.reject(
      "the {} has no constant at this address, such as the firmware revision at 0x1003, and no setting; its settings "
      "are {}",
      adapter.model, settings.empty() ? "none" : listed(settings, "and"));
}

void read_constants_and_settings(const json::Field& rack, adapter::RackSpec& spec) {
  for (const json::Field& field : rack.members("registers")) {
    const auto item = spec.adapter->registers.find(field.numeric_key(0, 0xFFFF));
    if (item == spec.adapter->registers.end()) reject_register(field, *spec.adapter);
    if (const auto* const constant = std::get_if<adapter::Constant>(&item->second.source)) {
      spec.constants[item->first] = read_item(field, constant->words.size());
    } else if (std::holds_alternative<adapter::Setting>(item->second.source)) {
      read_setting(rack, field, item->second, spec);
    } else {
      reject_register(field, *spec.adapter);
    }
  }
}

}  // namespace

adapter::RackSpec read_rack_spec(const json::Field& field, const profile::Catalogue& catalogue, TagDetails& details,
                                 std::vector<ModulePort>& ports) {
  const std::string model = field["adapter"].text();
  adapter::RackSpec spec{.adapter = field["adapter"].blame([&] { return catalogue.adapter(model); })};
  if (const auto modules = field.find("modules")) read_modules(*modules, catalogue, spec, details, ports);
  if (const auto quirks = field.find("quirks")) spec.quirks = read_quirks(*quirks, rack_quirks);
  if (spec.quirks.zeros_for_absent_data) spec.adapter = with_live_slots(*spec.adapter);
  if (const auto server = field.find("bootp")) spec.bootp = read_bootp(*server, *spec.adapter);
  if (const auto port = field.find("serial_port")) {
    spec.on_rs485 = port->choice<int>(std::to_array<std::string_view>({"rs232", "rs485"}), "serial port") == 1;
    if (spec.on_rs485 && spec.adapter->find_setting(adapter::setting::rs485_baud) == nullptr) {
      port->reject("the {} has no RS-485 port for Modbus; use rs232", spec.adapter->model);
    }
  }
  spec.native_bus = spec.adapter->native_bus;
  if (const auto bus = field.find("native_bus")) {
    if (bus->has("kind")) (*bus)["kind"].reject("the adapter's profile says which bus it has");
    spec.native_bus = profile::read_native_bus(*bus, spec.native_bus);
  }
  read_constants_and_settings(field, spec);
  if (const auto program = field.find("program")) spec.program = read_program(*program, spec);
  return spec;
}

}  // namespace crevisim::plant
