#pragma once

#include <chrono>
#include <string_view>

#include "base/core/bytes.hpp"

/// Blocks of a pcapng file (draft-ietf-opsawg-pcapng), appended to `out` in little-endian order.
namespace crevisim::capture {

enum class LinkType : std::uint8_t {
  ethernet = 1,
  raw_ip = 101,
  upper_pdu = 252,  ///< Wireshark's own: a payload with the name of its dissector.
};

void put_section_header(Bytes& out);
/// Interfaces count from 0, in the order of their blocks.
void put_interface(Bytes& out, LinkType type, std::string_view name, std::string_view comment = {});
void put_packet(Bytes& out, std::uint32_t interface, std::chrono::microseconds since_1970, ByteView packet,
                std::string_view comment);

}  // namespace crevisim::capture
