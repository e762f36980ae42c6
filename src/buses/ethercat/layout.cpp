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
    pdos.emplace_back(module_pdo(module, slot, direction)).offset = rack.offset(slot, direction);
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

Pdo module_pdo(const rack::ModuleSpec& module, std::size_t slot, Direction direction) {
  Pdo pdo = numbered_pdo(direction, slot + 1, "Slot", module.model);
  pdo.size = module.bytes_of(direction);
  return pdo;
}

std::uint32_t ident_of(const rack::ModuleSpec& module) {
  std::uint32_t letters = 0;
  for (const char letter : std::string_view(module.model).substr(0, 2)) {
    if (letter >= 'A') letters = letters << 8 | static_cast<std::uint8_t>(letter);
  }
  return letters << 16 | module.id;
}

Layout::Layout(const station::Station& station)
    : model(station.firmware().profile().model),
      name(model + "(Crevis)"),
      vendor(station.settings().vendor_code),
      revision(station.settings().revision),
      serial_number(station.firmware().identity().serial_number),
      modular(station.firmware().eeprom().word(adapter::setting::ethercat_type, 0) == 0),
      asks_for_watchdog(station.settings().watchdog) {
  product = modular ? station.settings().model_code : station.settings().non_modular_model_code;
  inputs = modular ? modular_pdos(station.rack(), Direction::in) : non_modular_pdos(station, Direction::in);
  outputs = modular ? modular_pdos(station.rack(), Direction::out) : non_modular_pdos(station, Direction::out);
}

std::size_t Layout::bytes(Direction direction) const {
  return pdos(direction).empty() ? 0 : pdos(direction).back().offset + pdos(direction).back().size;
}

// The addresses are the same for every rack, because a master may remember them by the product code. The inputs
// lie higher than the vendor's, to leave room for the largest rack's outputs.
SyncManager Layout::sync_manager(Channel channel) const {
  switch (channel) {
    case Channel::requests: return {0x1000, usual_mailbox, 0x26, true};
    case Channel::replies: return {0x1200, usual_mailbox, 0x22, true};
    case Channel::outputs:
      return {0x1400, low_word(bytes(Direction::out)), low_byte(asks_for_watchdog ? 0x64 : 0x24), !outputs.empty()};
    case Channel::inputs: break;
  }
  return {0x4400, low_word(bytes(Direction::in)), 0x20, !inputs.empty()};
}

}  // namespace crevisim::ethercat
