// The attributes of the G-Bus manager (0x70) and of the expansion slots (0x71).
#include "base/core/error.hpp"
#include "buses/enip/objects.hpp"

namespace crevisim::enip {
namespace {

using adapter::BusState;
using rack::Direction;
using station::is_digital;

constexpr std::uint16_t firmware_revision_offset = 0x17;

/// The unit in bits 7 and 6, and the count below them.
std::uint8_t data_code(const rack::ModuleSpec& module, Direction direction) {
  constexpr std::size_t most = 63;
  const std::size_t bytes = module.bytes_of(direction);
  if (bytes == 0) return 0;
  if (is_digital(module) && module.bits_of(direction) % 8 != 0 && module.bits_of(direction) <= most)
    return low_byte(0xC0 | module.bits_of(direction));
  const bool in_words = module.channels_of(direction).front().type == rack::Channel::Type::word || bytes > most;
  return low_byte(in_words ? 0x80 | std::min(words_for_bytes(bytes), most) : 0x40 | bytes);
}

Bytes product_code(const rack::ModuleSpec& module) {
  const unsigned kind = (module.input_bytes > 0 ? 0x40 : 0) | (module.output_bytes > 0 ? 0x80 : 0);
  return {low_byte(kind != 0 ? 1 : 0), low_byte(kind | (is_digital(module) ? 0 : 0x20)),
          data_code(module, Direction::out), data_code(module, Direction::in)};
}

std::uint8_t bus_code(BusState state) {
  switch (state) {
    case BusState::idle: return 1;
    case BusState::lost: return 2;
    case BusState::misconfigured: return 3;
    case BusState::empty: return 4;
    default: return 0;
  }
}

Bytes copy_of(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace

std::uint8_t Objects::fault_code() const {
  constexpr std::uint8_t status_too_much_data = 6;
  const adapter::InternalBus& bus = station_.firmware().bus();
  unsigned code = station_.firmware().conditions({}).has(adapter::Condition::eeprom_fault) ? 0x10 : 0;
  if (station_.firmware().has_failed()) code |= 0x80;
  if (bus.state() == BusState::empty) code |= 0x01;
  if (bus.state() == BusState::lost || bus.state() == BusState::misconfigured)
    code |= bus.status() == status_too_much_data ? 0x04 : 0x08;
  return low_byte(code);
}

Objects::Value Objects::bus_attribute(std::uint16_t attribute) const {
  const rack::Rack& rack = station_.rack();
  switch (attribute) {
    case 1:
    case 2: return Bytes{low_byte(rack.slot_count())};
    case 3:
    case 6:
    case 13: return Bytes{0};
    case 4: {
      Writer ids;
      ids.u16(0);
      for (std::size_t slot = 0; slot < adapter::most_slots; ++slot)
        ids.u16(slot < rack.slot_count() ? rack.module(slot).spec().id : 0);
      return ids.done();
    }
    case 5: return Bytes{2};
    case 10: return Bytes{bus_code(station_.firmware().bus().state())};
    case 11: return Writer().u16(station_.image(Direction::in).size()).done();
    case 12: return Writer().u16(station_.image(Direction::out).size()).done();
    case 14: return Bytes{1};
    case 15: return Bytes{low_byte(connections_->resets_outputs_on_stop() ? 1 : 0)};
    default: return std::nullopt;
  }
}

Reply Objects::set_bus(std::uint16_t attribute, std::uint8_t value) {
  if (attribute == 15 && value <= 1) connections_->resets_outputs_on_stop() = value == 1;
  if (bus_attribute(attribute) == Bytes{value}) return {};
  return {Status::bad_value, formatted("the attribute cannot be {}", value)};
}

Objects::Value Objects::slot_attribute(std::size_t slot, std::uint16_t attribute) const {
  const rack::Rack& rack = station_.rack();
  const rack::ModuleSpec& module = rack.module(slot).spec();
  const auto offset = [&](Direction direction) {
    return module.bytes_of(direction) == 0 ? Bytes() : Bytes{low_byte(rack.offset(slot, direction)), 0};
  };
  const std::uint32_t revision = station_.item(adapter::slot_register(slot, firmware_revision_offset));
  switch (attribute) {
    case 1: return Writer().u16(module.id).done();
    case 2: return Bytes{data_code(module, Direction::in), data_code(module, Direction::out)};
    case 3: return offset(Direction::in);
    case 4: return offset(Direction::out);
    case 5: return copy_of(rack.data(slot, Direction::in));
    case 6: return copy_of(rack.data(slot, Direction::out));
    case 7: return Bytes{0};
    case 8: return Bytes{low_byte(module.parameter_bytes)};
    case 9: return copy_of(rack.module(slot).parameters());
    case 100: return product_code(module);
    case 101: return Writer().u32(module.id).done();
    case 102: return Bytes{high_byte(revision), low_byte(revision)};
    default: return std::nullopt;
  }
}

Reply Objects::set_slot(std::size_t slot, std::uint16_t attribute, ByteView data, Time now) {
  if (attribute == 6) return set_outputs(station_.rack().offset(slot, Direction::out), data, now);
  if (attribute == 9) return unless_stored(data.empty() || station_.write_parameters(slot, data, now));
  return data[0] == 0 ? Reply() : Reply{Status::bad_value, "the simulator cannot deactivate a slot"};
}

}  // namespace crevisim::enip
