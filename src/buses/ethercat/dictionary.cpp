#include "buses/ethercat/dictionary.hpp"

#include "base/core/format.hpp"

namespace crevisim::ethercat {
namespace {

constexpr std::uint16_t master_fault_action_index = 0x1002;
constexpr std::uint16_t own_parameters_index = 0x8000;
constexpr auto fixed_indices =
    std::to_array<std::uint16_t>({0x1000, 0x1001, 0x1002, 0x1008, 0x1009, 0x100A, 0x1018, 0x10F1, 0x1C00, 0x1C12,
                                  0x1C13, 0x8000, 0xF000, 0xF010, 0xF050});
constexpr std::uint32_t modular_device_profile = 5001;

Entry number_entry(std::string name, DataType type, std::uint64_t value, std::uint16_t allowed = access::read) {
  Bytes bytes(std::size_t{1} << (static_cast<int>(type) - static_cast<int>(DataType::unsigned8)));
  put_little_endian(bytes, value);
  return {std::move(name), type, std::move(bytes), allowed};
}

Object variable(Entry entry) { return {entry.name, Object::Code::variable, {std::move(entry)}}; }

Object text_variable(std::string name, std::string_view text) {
  return variable({std::move(name), DataType::text, {text.begin(), text.end()}});
}

std::string subindex_name(std::size_t subindex) { return formatted("SubIndex {:03}", subindex); }

Object record(std::string name, std::vector<Entry> entries, Object::Code code = Object::Code::record) {
  entries.insert(entries.begin(), number_entry(subindex_name(0), DataType::unsigned8, entries.size()));
  return {std::move(name), code, std::move(entries)};
}

Object numbers(std::string name, DataType type, const std::vector<std::uint32_t>& values,
               Object::Code code = Object::Code::array) {
  std::vector<Entry> entries;
  for (const std::uint32_t value : values)
    entries.push_back(number_entry(subindex_name(entries.size() + 1), type, value));
  return record(std::move(name), std::move(entries), code);
}

Object byte_record(std::string name, ByteView bytes, std::uint16_t allowed) {
  std::vector<Entry> entries;
  for (const std::uint8_t byte : bytes)
    entries.push_back(number_entry(formatted("Byte#{}", entries.size()), DataType::unsigned8, byte, allowed));
  return record(std::move(name), std::move(entries));
}

Object assignment(std::string name, std::span<const Pdo> pdos) {
  std::vector<std::uint32_t> indices;
  for (const Pdo& pdo : pdos) indices.push_back(pdo.index);
  return numbers(std::move(name), DataType::unsigned16, indices);
}

Object mapping(const Pdo& pdo) {
  std::vector<std::uint32_t> entries;
  for (std::uint32_t byte = 1; byte <= pdo.size; ++byte)
    entries.push_back(std::uint32_t{pdo.object} << 16 | byte << 8 | 8);
  return numbers(pdo.name, DataType::unsigned32, entries, Object::Code::record);
}

}  // namespace

Dictionary::Dictionary(station::Station station)
    : station_(station), layout_(station), outputs_(layout_.bytes(Direction::out)) {}

Words Dictionary::indices() const {
  Words all(fixed_indices.begin(), fixed_indices.end());
  for (const Direction direction : {Direction::in, Direction::out}) {
    for (const Pdo& pdo : layout_.pdos(direction)) all.insert(all.end(), {pdo.index, pdo.object});
  }
  for (std::size_t slot = 1; slot <= station_.rack().slot_count(); ++slot) {
    const std::uint16_t index = low_word(own_parameters_index + module_index_distance * slot);
    if (slot_with_parameters(index)) all.push_back(index);
  }
  std::ranges::sort(all);
  return all;
}

std::optional<std::size_t> Dictionary::slot_with_parameters(std::uint16_t index) const {
  if (index <= own_parameters_index || index % module_index_distance != 0) return std::nullopt;
  const std::size_t slot = (index - own_parameters_index) / module_index_distance - 1U;
  const bool exists = slot < station_.rack().slot_count() && !station_.rack().module(slot).parameters().empty();
  return exists ? std::optional(slot) : std::nullopt;
}

bool Dictionary::has_word_at(std::uint16_t index, std::size_t subindex) const {
  const auto slot = slot_with_parameters(index);
  if (!slot) return false;
  const rack::Module& module = station_.rack().module(*slot);
  return subindex >= 1 && subindex < module.parameters().size() && module.has_parameter_word_at(subindex - 1);
}

std::optional<Object> Dictionary::find(std::uint16_t index) const {
  if (index >= own_parameters_index) return module_object(index);
  if (auto object = communication_object(index)) return object;
  return process_data_object(index);
}

std::optional<Object> Dictionary::communication_object(std::uint16_t index) const {
  using enum DataType;
  switch (index) {
    case 0x1000: return variable(number_entry("Device type", unsigned32, modular_device_profile));
    case 0x1001: return variable(number_entry("Gbus Status", unsigned8, station_.firmware().bus().status()));
    case master_fault_action_index:
      return variable(
          number_entry("Master Fault Action", unsigned8, master_fault_action_, access::read | access::write));
    case 0x1008: return text_variable("Device name", layout_.name);
    case 0x1009: return text_variable("Hardware version", layout_.model + ".v1");
    case 0x100A:
      return text_variable("Software version",
                           formatted("{}.{:03}", layout_.revision >> 16, low_word(layout_.revision)));
    case 0x1018:
      return record("Identity", {number_entry("Vendor ID", unsigned32, layout_.vendor),
                                 number_entry("Product code", unsigned32, layout_.product),
                                 number_entry("Revision", unsigned32, layout_.revision),
                                 number_entry("Serial number", unsigned32, layout_.serial_number),
                                 number_entry("Release date", unsigned32, station_.settings().release_date)});
    case 0x10F1:
      return record("Error Settings", {number_entry("Local Error Reaction", unsigned32, 0),
                                       number_entry("Sync Error Counter Limit", unsigned32, 4)});
    case 0x1C00: return numbers("Sync manager type", unsigned8, {1, 2, 3, 4});
    case 0x1C12: return assignment("RxPDO assign", layout_.outputs);
    case 0x1C13: return assignment("TxPDO assign", layout_.inputs);
    default: return std::nullopt;
  }
}

std::optional<Object> Dictionary::process_data_object(std::uint16_t index) const {
  for (const Pdo& pdo : layout_.outputs) {
    if (index == pdo.index) return mapping(pdo);
    if (index != pdo.object) continue;
    return byte_record(pdo.object_name, ByteView(outputs_).subspan(pdo.offset, pdo.size),
                       access::read | access::write | access::output_pdo);
  }
  for (const Pdo& pdo : layout_.inputs) {
    if (index == pdo.index) return mapping(pdo);
    if (index != pdo.object) continue;
    const ByteView image = station_.image(Direction::in);
    Bytes inputs(image.begin(), image.end());
    inputs.resize(pdo.offset + pdo.size);  // A non-modular block may reach past the modules.
    return byte_record(pdo.object_name, ByteView(inputs).subspan(pdo.offset), access::read | access::input_pdo);
  }
  return std::nullopt;
}

std::optional<Object> Dictionary::module_object(std::uint16_t index) const {
  const rack::Rack& rack = station_.rack();
  if (const auto slot = slot_with_parameters(index)) {
    return byte_record(rack.module(*slot).spec().model + "(Parameter)", rack.module(*slot).parameters(),
                       access::read | access::write);
  }
  std::vector<std::uint32_t> ids;
  switch (index) {
    case own_parameters_index:
      return byte_record(layout_.model + "(Parameter)", own_parameters_, access::read | access::write);
    case 0xF000:
      return record(
          "Module device profile",
          {number_entry("Module index distance", DataType::unsigned16, module_index_distance),
           number_entry("Maximum number of modules", DataType::unsigned16, station_.firmware().profile().max_slots)});
    case 0xF010:
      ids.push_back(station_.firmware().profile().id);
      for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) ids.push_back(rack.module(slot).spec().id);
      return numbers("Module List", DataType::unsigned32, ids);
    case 0xF050:
      for (std::size_t slot = 0; slot < rack.slot_count(); ++slot)
        ids.push_back(rack.present(slot) ? ident_of(rack.module(slot).spec()) : 0);
      return numbers("Detected Module Ident List", DataType::unsigned32, ids);
    default: return std::nullopt;
  }
}

Abort Dictionary::write(std::uint16_t index, std::size_t subindex, ByteView values, Time now) {
  station_.note_write();
  const auto lay_over = [&](ByteSpan object) { std::ranges::copy(values, object.subspan(subindex - 1).begin()); };
  if (index == master_fault_action_index) {
    if (values[0] > 1) return Abort::out_of_range;
    master_fault_action_ = values[0];
  } else if (index == own_parameters_index) {
    lay_over(own_parameters_);
  } else if (const auto slot = slot_with_parameters(index)) {
    const ByteView present = station_.rack().module(*slot).parameters();
    Bytes parameters(present.begin(), present.end());
    lay_over(parameters);
    if (!station_.write_parameters(*slot, parameters, now)) return Abort::not_stored;
  } else {
    lay_over(outputs().subspan(std::ranges::find(layout_.outputs, index, &Pdo::object)->offset));
    outputs_written_ = true;
  }
  return Abort::none;
}

}  // namespace crevisim::ethercat
