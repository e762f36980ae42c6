#include "devices/adapter/register_map.hpp"

#include "devices/adapter/diagnostics.hpp"
#include "devices/adapter/special_registers.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::adapter {
namespace {

using modbus::Exception;
using modbus::refuse;
using modbus::Refused;
using modbus::Table;
using rack::Direction;

constexpr std::size_t first_special_register = rack::first_output_register + rack::image_window_words;

std::size_t image_bits(const Firmware& firmware, Direction direction, bool to_write) {
  const bool whole_window = firmware.profile().plc || (!to_write && firmware.spec().quirks.zeros_past_image);
  return 16 * (whole_window ? rack::image_window_words : firmware.rack().words(direction));
}

bool has_any_special(const Firmware& firmware, modbus::Addresses addresses, bool to_write) {
  const auto is_there = [&](std::uint16_t address, const RegisterSpec& listed) {
    Item item;
    const RegisterSpec* spec = nullptr;
    return addresses.overlap(address, 1) && (listed.writable || !to_write) &&
           !look_up(firmware, address, Transport::tcp, {}, item, spec);
  };
  for (std::size_t slot = 0; slot < firmware.rack().slot_count(); ++slot) {
    for (const auto& [offset, listed] : firmware.profile().slot_registers) {
      if (is_there(slot_register(slot, offset), listed)) return true;
    }
  }
  return std::ranges::any_of(firmware.profile().registers,
                             [&](const auto& entry) { return is_there(entry.first, entry.second); });
}

}  // namespace

ByteView image_read_by(const Firmware& firmware, ByteView pdu) {
  const modbus::Range range = modbus::registers_read_by(pdu);
  const auto function = static_cast<modbus::Function>(pdu[0]);
  if (range.count == 0 || !firmware.presence().functions.has(function)) return {};
  const auto stretch_of = [&](Direction direction) {
    const std::size_t word = range.first - rack::first_register(direction);
    if (word + range.count > firmware.rack().words(direction)) return ByteView();
    return firmware.rack().image(direction).subspan(2 * word, 2 * std::size_t{range.count});
  };
  if (range.first < rack::first_output_register) return stretch_of(Direction::in);
  return function == modbus::Function::read_holding_registers ? stretch_of(Direction::out) : ByteView();
}

bool has_any_address(const Firmware& firmware, Table table, modbus::Addresses addresses, bool to_write) {
  const auto in_image = [&](Direction direction) {
    const std::size_t bits = image_bits(firmware, direction, to_write);
    return has_bits(table) ? addresses.overlap(rack::first_bit(direction), bits)
                           : addresses.overlap(rack::first_register(direction), bits / 16);
  };
  if (table != Table::coils && !to_write && in_image(Direction::in)) return true;
  if (has_bits(table)) return table == Table::coils && in_image(Direction::out);
  const PlcSpec plc = firmware.profile().plc.value_or(PlcSpec());
  if (table == Table::holding_registers &&
      (in_image(Direction::out) || addresses.overlap(plc.memory_register, plc.memory_words)))
    return true;
  return has_any_special(firmware, addresses, to_write);
}

[[gnu::always_inline]] inline Refused RegisterMap::check_image(Direction direction, Access access, std::size_t first,
                                                               std::size_t count, std::size_t bits_each) const {
  const bool bits = bits_each == 1;
  const std::size_t base = bits ? rack::first_bit(direction) : rack::first_register(direction);
  if (first < base) {
    return refuse(Exception::illegal_address, "coil 0x{:04X} does not exist; the outputs start at coil 0x{:04X}", first,
                  base);
  }
  const std::size_t size = image_bits(firmware_, direction, access == Access::write) / bits_each;
  if (first + count <= base + size) return std::nullopt;
  return refuse(Exception::illegal_address, "0x{:04X} is past the {} image, which has {}", std::max(first, base + size),
                direction == Direction::in ? "input" : "output", counted(size, bits ? "bit" : "word"));
}

std::optional<std::size_t> RegisterMap::memory_offset(std::uint16_t address) const {
  const auto& plc = firmware_.profile().plc;
  if (!plc || address < plc->memory_register || address >= plc->memory_register + plc->memory_words)
    return std::nullopt;
  return address - plc->memory_register;
}

Refused RegisterMap::check_memory(std::size_t offset, std::size_t count) const {
  const PlcSpec plc = firmware_.profile().plc.value_or(PlcSpec());
  if (offset + count <= plc.memory_words) return std::nullopt;
  return refuse(Exception::illegal_address, "0x{:04X} is past the %MW area, which has {}",
                plc.memory_register + plc.memory_words, counted(plc.memory_words, "word"));
}

Refused RegisterMap::read_bits(Table table, modbus::Range range, ByteSpan packed) {
  const Direction direction = table == Table::coils ? Direction::out : Direction::in;
  if (auto refused = check_image(direction, Access::read, range.first, range.count, 1)) return refused;
  firmware_.rack().refresh(now_);
  const ByteView image = firmware_.rack().image(direction);
  const std::size_t first = range.first - rack::first_bit(direction);
  for (std::size_t i = 0; i < range.count && first + i < 8 * image.size(); ++i)
    put_bit(packed, i, bit_at(image, first + i));
  return std::nullopt;
}

Refused RegisterMap::write_bits(modbus::Range range, ByteView packed) {
  if (auto refused = check_image(Direction::out, Access::write, range.first, range.count, 1)) return refused;
  if (!firmware_.outputs_locked() &&
      firmware_.rack().write_output_bits(range.first - rack::first_output_bit, range.count, packed, now_)) {
    firmware_.raise(Effect::signals_changed);
  }
  return std::nullopt;
}

Refused RegisterMap::read_registers(Table table, std::uint16_t first, WordSpan values) {
  firmware_.rack().refresh(now_);
  const auto in_memory = memory_offset(first);
  if (first >= first_special_register && !in_memory) return read_special(firmware_, first, transport_, now_, values);
  if (first >= rack::first_output_register && table == Table::input_registers) {
    return refuse(Exception::illegal_address, "0x{:04X} is not an input; read it with function 3", first);
  }
  if (in_memory) {
    if (auto refused = check_memory(*in_memory, values.size())) return refused;
    firmware_.memory().read(*in_memory, values);
    return std::nullopt;
  }
  const Direction direction = first >= rack::first_output_register ? Direction::out : Direction::in;
  if (auto refused = check_image(direction, Access::read, first, values.size(), 16)) return refused;
  const ByteView image = firmware_.rack().image(direction);
  const std::size_t word = first - rack::first_register(direction);
  pack_words(image.subspan(std::min(2 * word, image.size())), values);
  return std::nullopt;
}

Refused RegisterMap::write_registers(std::uint16_t first, WordView values) {
  if (const auto offset = memory_offset(first)) {
    if (auto refused = check_memory(*offset, values.size())) return refused;
    if (firmware_.controller()) firmware_.raise(Effect::signals_changed);
    return unless_stored(firmware_.memory().write(*offset, values));
  }
  if (first >= first_special_register) return write_special(firmware_, first, transport_, now_, values);
  if (first < rack::first_output_register) {
    return refuse(Exception::illegal_address,
                  "0x{:04X} is an input and cannot be written; the outputs start at 0x{:04X}", first,
                  rack::first_output_register);
  }
  if (auto refused = check_image(Direction::out, Access::write, first, values.size(), 16)) return refused;
  modbus::Pdu bytes;
  unpack_words(values, bytes.grow(2 * values.size()));
  const std::size_t word = first - rack::first_output_register;
  if (!firmware_.outputs_locked() && firmware_.rack().write_outputs(2 * word, bytes.view(), now_)) {
    firmware_.raise(Effect::signals_changed);
  }
  return std::nullopt;
}

bool RegisterMap::exists(const modbus::Reach& reach) {
  const auto [first, count] = reach.range;
  const Access access = reach.writes ? Access::write : Access::read;
  if (has_bits(reach.table))
    return !check_image(reach.table == Table::coils ? Direction::out : Direction::in, access, first, count, 1);
  if (!reach.writes || memory_offset(first)) {
    Words unused(count);
    return !read_registers(reach.table, first, unused);
  }
  if (first < first_special_register) return !check_image(Direction::out, access, first, count, 16);
  Item item;
  const RegisterSpec* spec = nullptr;
  return !look_up(firmware_, first, transport_, now_, item, spec) && spec->writable && item.words().size() == count;
}

Refused RegisterMap::diagnose(std::uint16_t sub_function, ByteView data, modbus::Pdu& reply) {
  const auto& known = firmware_.profile().diagnostics;
  const auto entry = known.find(sub_function);
  if (entry == known.end()) {
    return refuse(Exception::illegal_function, "the {} has no diagnostic sub-function 0x{:04X}",
                  firmware_.profile().model, sub_function);
  }
  Refused refused = run_diagnostic(firmware_, entry->second, data, reply);
  wants_restart_ = !refused && entry->second == Diagnostic::restart;
  return refused;
}

}  // namespace crevisim::adapter
