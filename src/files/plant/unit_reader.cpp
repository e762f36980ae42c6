#include "files/plant/unit_reader.hpp"

#include "files/plant/quirk_reader.hpp"
#include "files/profile/common.hpp"
#include "files/profile/iolink_device_reader.hpp"
#include "files/profile/iolink_parameter_reader.hpp"

namespace crevisim::plant {
namespace {

using iolink::port_count;

/// Without a `port`, a setting that ports have goes to all of them.
void read_settings(const json::Field& owner, std::optional<std::size_t> port, iolink::Values& values) {
  std::vector<const iolink::Setting*> settings;
  std::vector<std::string> names;
  for (const iolink::Setting& setting : iolink::all_settings()) {
    const bool has_own_key = setting.number >= iolink::M::gateway;
    if (setting.kind != iolink::Setting::Kind::stored || has_own_key || (port && setting.targets == 1)) continue;
    settings.push_back(&setting);
    names.push_back(formatted("M{}", static_cast<int>(setting.number)));
  }
  for (const json::Field& field : owner.members("settings")) {
    const auto name =
        std::ranges::find_if(names, [&](const std::string& each) { return same_name(each, field.key()); });
    if (name == names.end())
      field.reject("{} is no setting {}; use {}", quote(field.key()), port ? "of a port" : "to store", listed(names));
    const iolink::Setting& setting = *settings[static_cast<std::size_t>(name - names.begin())];
    const Bytes value = profile::read_iolink_value(field, setting.format);
    if (setting.check(value) != iolink::ErrorCode::none) field.expected(setting.choices());
    for (std::size_t target = 0; target < setting.targets; ++target) {
      if (target == port.value_or(target)) values[{setting.number, target}] = value;
    }
  }
}

void read_device_values(const json::Field& item, iolink::PortSpec& port) {
  for (const json::Field& field : item.members("parameters")) {
    if (!port.device) field.reject(R"(only a device has parameters; the master's are under "settings")");
    std::vector<std::string_view> names;
    for (const iolink::Parameter& parameter : port.device->parameters) names.emplace_back(parameter.name);
    const std::size_t place = field.blame([&] { return pick_name(field.key(), names, "parameter"); });
    const iolink::Parameter& parameter = port.device->parameters[place];
    if (!parameter.readable || !parameter.writable) field.reject("this parameter cannot be both read and written");
    port.values[place] = profile::read_iolink_value(field, parameter);
  }
}

iolink::DevicePtr device_from_iodd(const json::Field& item, const profile::Catalogue& catalogue,
                                   std::vector<std::string>& warnings) {
  const json::Field file = item["iodd"];
  if (item.has("device") || item.has("profile"))
    file.reject(R"(a port has only one of "device", "profile" and "iodd")");
  if (!file.is_text()) file.expected(R"(the path of a file, such as "sensor.xml")");
  if (!catalogue.read_iodd)
    file.reject("the C++ library reads no IODD; `crevisim import` makes a profile of it, which the library takes");
  const profile::DescribedDevice described = catalogue.read_iodd(file);
  std::ranges::copy(described.warnings, std::back_inserter(warnings));
  return described.device;
}

iolink::DevicePtr device_in(const json::Field& item, const profile::Catalogue& catalogue,
                            std::vector<std::string>& warnings) {
  const auto named = [&](const json::Field& name) {
    const std::string model = name.text();
    if (lower(model).ends_with(".xml") || lower(model).ends_with(".zip"))
      name.reject(R"(this looks like an IODD; write {{"iodd": {}}})", json::literal(model));
    return name.blame([&] { return catalogue.iolink_device(model); });
  };
  if (item.is_text()) return named(item);
  if (item.has("iodd")) return device_from_iodd(item, catalogue, warnings);
  const auto own = item.find("profile");
  if (!own) return item.has("device") ? named(item["device"]) : nullptr;
  if (item.has("device")) item["device"].reject(R"(a port has either a "device" or a "profile" of its own)");
  const iolink::DevicePtr parent = own->has("extends") ? named((*own)["extends"]) : nullptr;
  return std::make_shared<const iolink::DeviceSpec>(profile::read_iolink_device(*own, parent.get()));
}

void read_port(const json::Field& item, std::size_t number, const profile::Catalogue& catalogue, iolink::UnitSpec& spec,
               std::vector<std::string>& warnings) {
  if (!item.is_object() && !item.is_text())
    item.expected(R"(a device such as "distance-sensor", a mode such as "pnp_input", or an object)");
  if (item.is_object())
    item.allow({"device", "profile", "iodd", "mode", "serial_number", "parameters", "settings", "tags"});
  iolink::PortSpec& port = spec.ports[number];
  const auto set_mode = [&](iolink::Mode mode) {
    spec.settings[{iolink::M::mode, number}] = {static_cast<std::uint8_t>(mode)};
  };
  if (item.is_text() && find_name(item.text(), iolink::mode_names))
    return set_mode(item.choice<iolink::Mode>(iolink::mode_names, "mode"));
  port.device = device_in(item, catalogue, warnings);
  port.serial_number = formatted("SN{:06}", number + 1);
  if (port.device) set_mode(iolink::Mode::iolink);
  if (!item.is_object()) return;
  if (const auto mode = item.find("mode")) set_mode(mode->choice<iolink::Mode>(iolink::mode_names, "mode"));
  if (const auto serial = item.find("serial_number"))
    port.serial_number = profile::read_line(*serial, iolink::longest_serial_number);
  read_device_values(item, port);
  read_settings(item, number, spec.settings);
}

void read_port_tags(const json::Field& item, std::size_t port, iolink::UnitSpec& spec, TagDetails& details) {
  for (const json::Field& field : item.members("tags")) {
    std::vector<std::string_view> names;
    std::vector<SignalId> signals;
    for (SignalId signal = 0; signal < spec.terminals.size(); ++signal) {
      const std::string_view name = spec.terminals[signal].name;
      if (spec.terminals[signal].port != port) continue;
      names.push_back(name.substr(name.find('.') + 1));
      signals.push_back(signal);
    }
    const SignalId signal = signals[field.blame([&] { return pick_name(field.key(), names, "channel"); })];
    const std::string tag = read_tag_name(field, signal, details).value_or("");
    if (field.is_object() && field.has("range")) field["range"].reject("only a rack's analog module has ranges");
    if (field.is_object() && field.has("fault_action"))
      field["fault_action"].reject("a master's outputs hold or clear by its setting M13");
    if (tag.empty()) continue;
    const auto [other, is_new] = spec.by_name.emplace(lower(trim(tag)), signal);
    if (!is_new) field.reject("the name {} is taken by {}", quote(tag), spec.terminals[other->second].name);
    spec.terminals[signal].tag = tag;
  }
}

}  // namespace

iolink::UnitSpec read_unit_spec(const json::Field& field, std::shared_ptr<const iolink::MasterSpec> master,
                                const profile::Catalogue& catalogue, TagDetails& details,
                                std::vector<std::string>& warnings) {
  std::map<std::size_t, json::Field> ports;
  if (const auto in_order = field.find("modules")) {
    for (const json::Field& item : in_order->items(0, port_count)) ports.emplace(ports.size(), item);
  }
  for (const json::Field& item : field.members("ports")) {
    const auto [other, is_new] = ports.emplace(item.numeric_key(0, port_count - 1), item);
    if (!is_new) item.reject("this port is also described at {}", other->second.place());
  }
  iolink::UnitSpec spec{.master = std::move(master)};
  if (const auto quirks = field.find("quirks")) spec.quirks = read_quirks(*quirks, unit_quirks);
  read_settings(field, std::nullopt, spec.settings);
  for (const auto& [number, item] : ports) read_port(item, number, catalogue, spec, warnings);
  spec.name_terminals();
  for (const auto& [number, item] : ports) {
    if (item.is_object()) read_port_tags(item, number, spec, details);
  }
  return spec;
}

}  // namespace crevisim::plant
