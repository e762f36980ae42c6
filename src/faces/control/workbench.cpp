#include "faces/control/workbench.hpp"

#include "devices/rack/terminals.hpp"
#include "files/plant/parameter_reader.hpp"

namespace crevisim::control {
namespace {

Json channels_view(const rack::ModulePtr& module) {
  const rack::Terminals terminals({module});
  const rack::Rack rack(terminals.modules());
  Json channels = Json::array();
  for (SignalId signal = 0; signal < terminals.count(); ++signal) {
    const SignalInfo info = terminals.info(signal, rack);
    if (info.type == SignalType::led) continue;
    const std::string name = info.name.substr(info.name.find('.') + 1);
    Json channel{{"name", name}, {"type", name_of(info.type, signal_type_names)}, {"writable", info.writable}};
    if (!info.alias.empty()) channel["alias"] = info.alias.substr(info.alias.find('.') + 1);
    if (info.lacks_ends && !info.ends) channel["needs_raw"] = true;
    const auto [direction, number] = plant::channel_in(name, *module);
    for (const LevelRange& range : plant::ranges_of(*module, direction, number))
      channel["ranges"].push_back(to_string(range));
    if (direction == rack::Direction::out) {
      for (const std::string_view action : plant::fault_actions_of(*module, number))
        channel["fault_actions"].push_back(action);
    }
    channels.push_back(std::move(channel));
  }
  return channels;
}

Json channels_view(const iolink::DeviceSpec& device) {
  Json channels = Json::array();
  for (const bool is_input : {true, false}) {
    for (const auto& field : (is_input ? device.inputs : device.outputs).fields)
      channels.push_back(
          {{"name", field.name}, {"type", field.bits == 1 ? "digital" : "analog"}, {"writable", is_input}});
  }
  return channels;
}

/// `field` as JSON with its keys in lower case, except where they are the user's own names. It builds text, because a
/// Json object is slow with very many keys.
std::string with_usual_keys(const json::Field& field, bool has_own_names = false) {
  constexpr auto of_own_names = std::to_array<std::string_view>({"signals", "settings", "parameters", "registers"});
  std::vector<std::string> parts;
  if (field.is_array()) {
    for (const json::Field& item : field.items(0, SIZE_MAX)) parts.push_back(with_usual_keys(item));
    return formatted("[{}]", joined(parts, ","));
  }
  if (!field.is_object()) return field.dump();
  for (const json::Field& member : field.members()) {
    parts.push_back(formatted("{}:{}", json::literal(has_own_names ? member.key() : lower(member.key())),
                              with_usual_keys(member, find_name(member.key(), of_own_names).has_value())));
  }
  return formatted("{{{}}}", joined(parts, ","));
}

std::string imported_text(std::string_view definition, bool is_list, const std::vector<std::string>& notes) {
  return formatted(R"({{"definition":{},"list":{},"notes":{}}})", definition_text(definition), is_list, text_of(notes));
}

/// No I/O list starts as JSON or its comments do.
bool looks_like_json(std::string_view bytes) {
  constexpr std::string_view marks_and_spaces("\xEF\xBB\xBF\xFF\xFE \t\r\n\0", 10);
  const std::size_t first = bytes.find_first_not_of(marks_and_spaces);
  return first != std::string_view::npos && (bytes[first] == '{' || bytes[first] == '/');
}

}  // namespace

Json catalogue_view(const profile::Catalogue& catalogue) {
  Json view{{"adapters", Json::array()}, {"modules", Json::array()}};
  for (const profile::AdapterPtr& each : catalogue.adapters())
    view["adapters"].push_back({{"model", each->model},
                                {"description", each->description},
                                {"series", each->series},
                                {"slots", each->max_slots}});
  for (const profile::MasterPtr& each : catalogue.iolink_masters())
    view["adapters"].push_back({{"model", each->model},
                                {"description", each->description},
                                {"series", "IO-Link"},
                                {"slots", iolink::port_count}});
  for (const rack::ModulePtr& each : catalogue.modules()) {
    view["modules"].push_back({{"model", each->model},
                               {"description", each->description},
                               {"series", each->series},
                               {"kind", each->kind->name},
                               {"channels", channels_view(each)}});
  }
  for (const iolink::DevicePtr& each : catalogue.iolink_devices()) {
    view["modules"].push_back({{"model", each->model},
                               {"description", each->description},
                               {"series", "IO-Link"},
                               {"kind", "iolink"},
                               {"channels", channels_view(*each)}});
  }
  return view;
}

std::string definition_text(std::string_view file) { return with_usual_keys(json::Document("", file).root()); }

std::string import_text(const profile::Catalogue& catalogue, std::string_view bytes, const std::string& adapter,
                        const std::string& sheet) {
  if (looks_like_json(bytes)) {
    const json::Document document("the file", bytes);
    const json::Field root = document.root();
    if (!root.is_object() || !(root.has("adapter") || root.has("devices")))
      fail(R"(this is no rack file, for it has no "adapter")");
    return imported_text(bytes, false, {});
  }
  if (!catalogue.read_io_list) fail(Error::Kind::conflict, "the C++ library reads no I/O list; use `crevisim import`");
  const profile::Imported imported = catalogue.read_io_list(catalogue, bytes, adapter, sheet);
  return imported_text(imported.text, true, imported.notes);
}

Json wires_view(const simulator::Simulator& simulator, std::size_t device) {
  const auto name_at = [&](stimulus::SignalRef end) {
    const harness::Harness& owner = simulator.device(end.device);
    return (end.device == device ? "" : owner.name() + '/') + owner.signals().signal_info(end.signal).name;
  };
  Json wires = Json::array();
  for (const stimulus::WireSpec& wire : simulator.plant().wires()) {
    if (wire.from.device != device && wire.to.device != device) continue;
    Json view{{"from", name_at(wire.from)}, {"to", name_at(wire.to)}};
    if (wire.inverts) view["invert"] = true;
    if (wire.delay > 0s) view["delay_ms"] = to_milliseconds(wire.delay);
    if (wire.lag > 0s) view["lag_ms"] = to_milliseconds(wire.lag);
    wires.push_back(std::move(view));
  }
  return {{"wires", std::move(wires)}};
}

Json programs_view(const simulator::Simulator& simulator, std::size_t device) {
  Json files = Json::array();
  for (const machine::ScanSpec& scan : simulator.plant().scans()) {
    if (scan.device != device) continue;
    for (const plc::Source& source : std::span(scan.runtime->program().sources).subspan(1))
      files.push_back({{"of", scan.is_logic ? "logic" : "plc"}, {"name", source.name}, {"text", source.text}});
  }
  return {{"files", std::move(files)}};
}

}  // namespace crevisim::control
