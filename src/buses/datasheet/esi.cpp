#include <fmt/ranges.h>

#include <map>
#include <pugixml.hpp>
#include <sstream>

#include "base/core/format.hpp"
#include "buses/datasheet/datasheets.hpp"
#include "buses/ethercat/sii.hpp"
#include "buses/ethercat/slave.hpp"

namespace crevisim::datasheet {
namespace {

using Attributes = std::initializer_list<std::pair<const char*, std::string>>;

pugi::xml_node add(pugi::xml_node parent, const char* name, const std::string& text = "", Attributes attributes = {}) {
  pugi::xml_node node = parent.append_child(name);
  for (const auto& [key, value] : attributes) node.append_attribute(key) = value.c_str();
  if (!text.empty()) node.text() = text.c_str();
  return node;
}

std::string esi_hex(std::uint32_t number, int digits) { return formatted("#x{:0{}X}", number, digits); }

void add_info(pugi::xml_node device) {
  const pugi::xml_node info = add(device, "Info");
  const pugi::xml_node timeouts = add(add(info, "StateMachine"), "Timeout");
  add(timeouts, "PreopTimeout", "2000");
  // The slave gives up first, so that the master can read why.
  add(timeouts, "SafeopOpTimeout", std::to_string((ethercat::longest_wait_for_outputs + 1s) / 1ms));
  add(timeouts, "BackToInitTimeout", "5000");
  add(timeouts, "BackToSafeopTimeout", "200");
  add(info, "IdentificationReg134", "true");
}

void add_sync_managers(pugi::xml_node device, const ethercat::Layout& layout) {
  constexpr std::array uses{"MBoxOut", "MBoxIn", "Outputs", "Inputs"};
  for (const char* const use : {"Outputs", "Inputs", "MBoxState"}) add(device, "Fmmu", use);
  for (const ethercat::Channel channel : ethercat::all_channels) {
    const ethercat::SyncManager manager = layout.sync_manager(channel);
    pugi::xml_node node = add(device, "Sm", uses[static_cast<int>(channel)],
                              {{"DefaultSize", std::to_string(manager.length)},
                               {"StartAddress", esi_hex(manager.start, 4)},
                               {"ControlByte", esi_hex(manager.control, 2)},
                               {"Enable", manager.enabled ? "1" : "0"}});
    if (!manager.is_mailbox()) continue;
    node.prepend_attribute("MaxSize") = ethercat::largest_mailbox;
    node.prepend_attribute("MinSize") = ethercat::smallest_mailbox;
  }
}

/// A module's indices are those of slot 1, and a tool moves them along with the slot.
pugi::xml_node add_pdo(pugi::xml_node owner, rack::Direction direction, const ethercat::Pdo& pdo, bool of_module) {
  const auto add_index = [&](pugi::xml_node parent, std::uint16_t index) {
    pugi::xml_node added = add(parent, "Index", esi_hex(index, 4));
    if (of_module) added.append_attribute("DependOnSlot") = true;
  };
  const bool in = direction == rack::Direction::in;
  const pugi::xml_node node =
      add(owner, in ? "TxPdo" : "RxPdo", "", {{"Fixed", "1"}, {"Mandatory", "1"}, {"Sm", in ? "3" : "2"}});
  add_index(node, pdo.index);
  add(node, "Name", pdo.name);
  for (std::size_t byte = 0; byte < pdo.size; ++byte) {
    const pugi::xml_node entry = add(node, "Entry");
    add_index(entry, pdo.object);
    add(entry, "SubIndex", std::to_string(byte + 1));
    add(entry, "BitLen", "8");
    add(entry, "Name", formatted("Byte#{}", byte));
    add(entry, "DataType", "USINT");
  }
  return node;
}

/// By their idents.
using EsiModules = std::map<std::uint32_t, const rack::ModuleSpec*>;

/// None if a tool could not tell two of them apart, as may be with a user's own.
EsiModules esi_modules(const rack::Rack& rack) {
  EsiModules modules;
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const rack::ModuleSpec& module = rack.module(slot).spec();
    const rack::ModuleSpec& first = *modules.emplace(ethercat::ident_of(module), &module).first->second;
    if (first.input_bytes != module.input_bytes || first.output_bytes != module.output_bytes) return {};
  }
  return modules;
}

void add_slots(pugi::xml_node device, const rack::Rack& rack) {
  const pugi::xml_node slots =
      add(device, "Slots", "",
          {{"SlotPdoIncrement", "1"}, {"SlotIndexIncrement", std::to_string(ethercat::module_index_distance)}});
  for (std::size_t index = 0; index < rack.slot_count(); ++index) {
    const pugi::xml_node slot = add(slots, "Slot", "", {{"MinInstances", "1"}, {"MaxInstances", "1"}});
    add(slot, "Name", formatted("Slot {}", index + 1));
    add(slot, "ModuleIdent", esi_hex(ethercat::ident_of(rack.module(index).spec()), 8), {{"Default", "1"}});
  }
}

void add_modules(pugi::xml_node list, const EsiModules& modules) {
  for (const auto& [ident, spec] : modules) {
    const pugi::xml_node module = add(list, "Module");
    add(module, "Type", spec->model, {{"ModuleIdent", esi_hex(ident, 8)}});
    add(module, "Name", printable(spec->label));
    for (const rack::Direction direction : {rack::Direction::out, rack::Direction::in}) {
      ethercat::Pdo pdo = ethercat::module_pdo(*spec, 0, direction);
      pdo.name = direction == rack::Direction::in ? "Inputs" : "Outputs";
      if (pdo.size > 0) add_pdo(module, direction, pdo, true);
    }
  }
}

void add_device(pugi::xml_node devices, const ethercat::Layout& layout, const rack::Rack& rack, bool with_slots) {
  const pugi::xml_node device = add(devices, "Device", "", {{"Physics", "YY"}});
  add(device, "Type", layout.model,
      {{"ProductCode", esi_hex(layout.product, 8)}, {"RevisionNo", esi_hex(layout.revision, 8)}});
  add(device, "Name", layout.name, {{"LcId", "1033"}});
  add_info(device);
  add(device, "GroupType", "Crevis");
  add(add(device, "Profile"), "ProfileNo", "5001");
  add_sync_managers(device, layout);
  // A tool that knows of slots takes the modules' PDOs in place of these.
  for (const rack::Direction direction : {rack::Direction::out, rack::Direction::in}) {
    for (const ethercat::Pdo& pdo : layout.pdos(direction)) {
      pugi::xml_node node = add_pdo(device, direction, pdo, false);
      if (with_slots) node.append_attribute("OverwrittenByModule") = true;
    }
  }
  add(add(device, "Mailbox", "", {{"DataLinkLayer", "true"}}), "CoE", "",
      {{"SdoInfo", "true"}, {"PdoUpload", "true"}, {"CompleteAccess", "true"}, {"SegmentedSdo", "true"}});
  if (with_slots) add_slots(device, rack);
  const Bytes sii = ethercat::sii_of(layout);
  const pugi::xml_node eeprom = add(device, "Eeprom");
  add(eeprom, "ByteSize", std::to_string(sii.size()));
  add(eeprom, "ConfigData", formatted("{:02X}", fmt::join(ByteView(sii).first(ethercat::sii_configuration_bytes), "")));
}

}  // namespace

std::string esi_of(const station::Station& station) {
  const ethercat::Layout layout(station);
  pugi::xml_document document;
  document.append_child(pugi::node_comment)
      .set_value(" Made by crevisim for one rack. This is not the vendor's file. ");
  const pugi::xml_node root = add(document, "EtherCATInfo", "", {{"Version", "1.6"}});
  const pugi::xml_node vendor = add(root, "Vendor");
  add(vendor, "Id", esi_hex(layout.vendor, 8));
  add(vendor, "Name", "Crevis");
  const pugi::xml_node descriptions = add(root, "Descriptions");
  const pugi::xml_node group = add(add(descriptions, "Groups"), "Group");
  add(group, "Type", "Crevis");
  add(group, "Name", "Crevis, simulated", {{"LcId", "1033"}});
  const EsiModules modules = layout.modular ? esi_modules(station.rack()) : EsiModules();
  add_device(add(descriptions, "Devices"), layout, station.rack(), !modules.empty());
  if (!modules.empty()) add_modules(add(descriptions, "Modules"), modules);
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace crevisim::datasheet
