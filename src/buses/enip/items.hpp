#pragma once

#include <optional>

#include "base/core/octets.hpp"

/// The common packet format: a list of typed items.
namespace crevisim::enip {

enum class ItemType : std::uint16_t {
  null_address = 0x0000,
  identity = 0x000C,
  connected_address = 0x00A1,
  connected_data = 0x00B1,
  unconnected_data = 0x00B2,
  service = 0x0100,
  socket_to_target = 0x8000,
  socket_to_originator = 0x8001,
  sequenced_address = 0x8002,
};

struct Item {
  ItemType type{};
  ByteView data;

  [[nodiscard]] bool is(ItemType wanted, std::size_t size) const { return type == wanted && data.size() == size; }
};

inline constexpr std::size_t socket_address_size = 16;

/// Nothing unless the items fill `bytes` exactly.
inline std::optional<std::vector<Item>> parse_items(ByteView bytes) {
  Cursor in(bytes);
  std::vector<Item> items;
  for (std::size_t left = in.u16(); left > 0 && in.ok(); --left)
    items.push_back({static_cast<ItemType>(in.u16()), in.take(in.u16())});
  return in.ok() && in.ended() ? std::optional(items) : std::nullopt;
}

inline Bytes encode_items(const std::vector<Item>& items) {
  Writer out;
  out.u16(items.size());
  for (const Item& item : items) out.u16(static_cast<unsigned>(item.type)).u16(item.data.size()).append(item.data);
  return out.done();
}

/// The one big-endian thing in the protocol.
inline Bytes socket_address(const Endpoint& endpoint) {
  Writer out;
  out.u8(0).u8(2).u8(high_byte(endpoint.port)).u8(endpoint.port);
  return out.append(endpoint.address.bytes()).zeros(8).done();
}

}  // namespace crevisim::enip
