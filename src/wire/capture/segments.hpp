#pragma once

#include <optional>

#include "wire/capture/packets.hpp"
#include "wire/capture/reader.hpp"

namespace crevisim::capture {

/// A TCP segment or a UDP datagram.
struct Segment {
  Route route;
  bool tcp = false;
  std::uint8_t flags = 0;
  std::uint32_t sequence = 0;
  std::uint32_t missing = 0;  ///< Bytes after `payload` that were cut off.
  ByteView payload;

  [[nodiscard]] bool has(std::uint8_t flag) const { return (flags & flag) != 0; }
};

/// Looks behind the link's header, VLAN tags, and the tunnels in which switches mirror a port (GRE and ERSPAN).
std::optional<Segment> segment_in(const Packet& packet);

}  // namespace crevisim::capture
