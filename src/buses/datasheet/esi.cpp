
#include <fmt/ranges.h>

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
    add(device, "Sm", uses[static_cast<int>(channel)],
        {{"DefaultSize", std::to_string(manager.length)},
         {"StartAddress", esi_hex(manager.start, 4)},
         {"ControlByte", esi_hex(manager.control, 2)},
         {"Enable", manager.enabled ? "1" : "0"}});
  }
}

void add_pdos(pugi::xml_node device, const char* element, std::span<const ethercat::Pdo> pdos,
              ethercat::Channel channel) {
  for (const ethercat::Pdo& pdo : pdos) {
    const pugi::xml_node node = add(
        device, element, "", {{"Fixed", "1"}, {"Mandatory", "1"}, {"Sm", std::to_string(static_cast<int>(channel))}});
    add(node, "Index", esi_hex(pdo.index, 4));
    add(node, "Name", pdo.name);
    for (std::size_t byte = 0; byte < pdo.size; ++byte) {
      const pugi::xml_node entry = add(node, "Entry");
      add(entry, "Index", esi_hex(pdo.object, 4));
      add(entry, "SubIndex", std::to_string(byte + 1));
      add(entry, "BitLen", "8");
      add(entry, "Name", formatted("Byte#{}", byte));
      add(entry, "DataType", "USINT");
    }
  }
}

void add_device(pugi::xml_node devices, const ethercat::Layout& layout) {
  const pugi::xml_node device = add(devices, "Device", "", {{"Physics", "YY"}});
  add(device, "Type", layout.model,
      {{"ProductCode", esi_hex(layout.product, 8)}, {"RevisionNo", esi_hex(layout.revision, 8)}});
  add(device, "Name", layout.name, {{"LcId", "1033"}});
  add_info(device);
  add(device, "GroupType", "Crevis");
  add(add(device, "Profile"), "ProfileNo", "5001");
  add_sync_managers(device, layout);
  add_pdos(device, "RxPdo", layout.outputs, ethercat::Channel::outputs);
  add_pdos(device, "TxPdo", layout.inputs, ethercat::Channel::inputs);
  add(add(device, "Mailbox", "", {{"DataLinkLayer", "true"}}), "CoE", "",
      {{"SdoInfo", "true"}, {"PdoUpload", "true"}, {"CompleteAccess", "true"}, {"SegmentedSdo", "true"}});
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
  add_device(add(descriptions, "Devices"), layout);
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace crevisim::datasheet
