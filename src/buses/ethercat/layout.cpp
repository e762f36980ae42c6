#include "buses/ethercat/layout.hpp"

#include "base/core/format.hpp"

namespace crevisim::ethercat {
namespace {

// GN-948x manual, 2.1 and 4.2.4
constexpr std::size_t non_modular_pdo_bytes = 64;
constexpr std::size_t most_non_modular_bytes = 256;
constexpr std::uint16_t non_modular_input_size_register = 0x1617;
constexpr std::uint16_t non_modular_output_size_register = 0x1618;

Pdo numbered_pdo(Direction direction, std::size_t number, std::string_view place, const std::string& content) {
  const bool in = direction == Direction::in;
  return {.index = low_word((in ? 0x1A00 : 0x1600) + number),
          .object = low_word((in ? 0x6000 : 0x7000) + module_index_distance * number),
          .name = formatted("{}#{}, {},{}", place, number, content, in ? "TXPDO" : "RXPDO"),
          .object_name = content};
}

std::vector<Pdo> modular_pdos(const rack::Rack& rack, Direction direction) {
  std::vector<Pdo> pdos;
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const rack::ModuleSpec& module = rack.module(slot).spec();
    if (module.bytes_of(direction) == 0) continue;
    Pdo& pdo = pdos.emplace_back(numbered_pdo(direction, slot + 1, "Slot", module.model));
    pdo.offset = rack.offset(slot, direction);
    pdo.size = module.bytes_of(direction);
  }
  return pdos;
}

std::vector<Pdo> non_modular_pdos(const station::Station& station, Direction direction) {
  const bool in = direction == Direction::in;
  const std::size_t size = std::min<std::size_t>(
      most_non_modular_bytes, station.item(in ? non_modular_input_size_register : non_modular_output_size_register));
  std::vector<Pdo> pdos;
  for (std::size_t offset = 0; offset < size; offset += non_modular_pdo_bytes) {
    const std::string first_word = formatted("%{}W{}", in ? 'I' : 'Q', offset / 2);
    pdos.push_back(numbered_pdo(direction, pdos.size() + 1, "Block", first_word));
    pdos.back().offset = offset;
    pdos.back().size = std::min(non_modular_pdo_bytes, size - offset);
  }
  return pdos;
}

}  // namespace

Layout::Layout(const station::Station& station)
    : model(station.firmware().profile().model),
      name(model + "(Crevis)"),
      vendor(station.settings().vendor_code),
      revision(station.settings().revision),
      serial_number(station.firmware().identity().serial_number) {
  const bool modular = station.firmware().eeprom().word(adapter::setting::ethercat_type, 0) == 0;
  product = modular ? station.settings().model_code : station.settings().non_modular_model_code;
  inputs = modular ? modular_pdos(station.rack(), Direction::in) : non_modular_pdos(station, Direction::in);
  outputs = modular ? modular_pdos(station.rack(), Direction::out) : non_modular_pdos(station, Direction::out);
}

std::size_t Layout::bytes(Direction direction) const {
  return pdos(direction).empty() ? 0 : pdos(direction).back().offset + pdos(direction).back().size;
}

// The addresses are the same for every rack, because a master may remember them by the product code.
SyncManager Layout::sync_manager(Channel channel) const {
  switch (channel) {
    case Channel::requests: return {0x1000, mailbox_size, 0x26, true};
    case Channel::replies: return {0x1080, mailbox_size, 0x22, true};
    case Channel::outputs: return {0x1100, low_word(bytes(Direction::out)), 0x64, !outputs.empty()};
    case Channel::inputs: break;
  }
  return {0x4100, low_word(bytes(Direction::in)), 0x20, !inputs.empty()};
}

}  // namespace crevisim::ethercat
