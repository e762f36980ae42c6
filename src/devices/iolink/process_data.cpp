#include "devices/iolink/process_data.hpp"

namespace crevisim::iolink {
namespace {

std::size_t bit_of(ByteView wire, std::size_t offset) { return 8 * (wire.size() - 1 - offset / 8) + offset % 8; }

}  // namespace

std::int64_t field_in(ByteView wire, const Field& field) {
  std::int64_t value = 0;
  for (std::size_t bit = field.bits; bit-- > 0;)
    value = 2 * value + (bit_at(wire, bit_of(wire, field.offset + bit)) ? 1 : 0);
  const bool negative = field.raw.low < 0 && !field.is_float() && value >> (field.bits - 1) != 0;
  return negative ? value - (std::int64_t{1} << field.bits) : value;
}

void put_field(ByteSpan wire, const Field& field, std::int64_t value) {
  for (std::size_t bit = 0; bit < field.bits; ++bit)
    put_bit(wire, bit_of(wire, field.offset + bit), (value >> bit & 1) != 0);
}

std::optional<std::size_t> place_in_area(std::size_t byte, std::size_t wire_size, std::size_t area_size,
                                         ByteOrder order) {
  // By ByteOrder. In little_endian_msb, a byte that finds no room wraps round to a place far past the area.
  const std::array places{wire_size - 1 - byte, byte, area_size - 1 - byte, byte ^ 1};
  const std::size_t place = places[static_cast<int>(order)];
  return place < area_size ? std::optional(place) : std::nullopt;
}

void wire_to_area(ByteView wire, ByteSpan area, ByteOrder order) {
  std::ranges::fill(area, 0);
  for (std::size_t byte = 0; byte < wire.size(); ++byte) {
    if (const auto place = place_in_area(byte, wire.size(), area.size(), order)) area[*place] = wire[byte];
  }
}

void area_to_wire(ByteView area, ByteSpan wire, ByteOrder order) {
  for (std::size_t byte = 0; byte < wire.size(); ++byte) {
    const auto place = place_in_area(byte, wire.size(), area.size(), order);
    wire[byte] = place ? area[*place] : 0;
  }
}

}  // namespace crevisim::iolink
