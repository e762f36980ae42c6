#pragma once

#include <optional>

#include "devices/iolink/device_spec.hpp"

/// Process data as it is on a device's wire, with the highest byte first, and as the network sees it.
namespace crevisim::iolink {

std::int64_t field_in(ByteView wire, const Field& field);
void put_field(ByteSpan wire, const Field& field, std::int64_t value);

/// The values of M43.
enum class ByteOrder : std::uint8_t { little_endian_lsb, big_endian_msb, little_endian_msb, swapped };

/// Where a byte of the wire lies in an area of whole little-endian words, if there is room for it.
std::optional<std::size_t> place_in_area(std::size_t byte, std::size_t wire_size, std::size_t area_size,
                                         ByteOrder order);

/// Both fill what they write to, with zeros where the other has nothing.
void wire_to_area(ByteView wire, ByteSpan area, ByteOrder order);
void area_to_wire(ByteView area, ByteSpan wire, ByteOrder order);

}  // namespace crevisim::iolink
