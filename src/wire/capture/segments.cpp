#include "wire/capture/segments.hpp"

#include <bit>

namespace crevisim::capture {
namespace {

constexpr std::uint8_t ip_protocol_gre = 47;
constexpr int most_tunnels = 4;

ByteView behind(ByteView bytes, std::size_t header) { return bytes.subspan(std::min(header, bytes.size())); }

/// `bytes` follow a header that has named `type`. Empty unless they are IP, perhaps behind VLAN tags.
ByteView ip_of_type(std::uint16_t type, ByteView bytes) {
  for (; (type == 0x8100 || type == 0x88A8) && bytes.size() >= 4; bytes = bytes.subspan(4))
    type = big_endian16(bytes, 2);
  return type == 0x0800 || type == 0x86DD ? bytes : ByteView();
}

ByteView ip_behind(ByteView bytes, std::size_t type_at, std::size_t header) {
  return bytes.size() < header ? ByteView() : ip_of_type(big_endian16(bytes, type_at), bytes.subspan(header));
}

ByteView ip_in_ethernet(ByteView frame) { return ip_behind(frame, 12, 14); }

ByteView ip_in(const Packet& packet) {
  switch (packet.link_type) {
    case 0:  // Loopback on BSD, macOS and Windows
    case 108: return behind(packet.bytes, 4);
    case 1: return ip_in_ethernet(packet.bytes);
    case 101:
    case 228:
    case 229: return packet.bytes;
    case 113: return ip_behind(packet.bytes, 14, 16);  // Linux's "any" interface
    case 276: return ip_behind(packet.bytes, 0, 20);
    default: return {};
  }
}

ByteView ip_in_gre(ByteView gre) {
  if (gre.size() < 4) return {};
  const bool numbered = (gre[0] & 0x10) != 0;
  // A checksum, a key and a sequence number may follow, each where its bit is set (RFC 2890).
  const ByteView inner = behind(gre, 4 + 4 * static_cast<std::size_t>(std::popcount(gre[0] & 0xB0U)));
  switch (const std::uint16_t type = big_endian16(gre, 2)) {
    case 0x6558: return ip_in_ethernet(inner);
    case 0x88BE: return ip_in_ethernet(behind(inner, numbered ? 8 : 0));  // ERSPAN II, or I without a header
    case 0x22EB: {                                                        // ERSPAN III
      if (inner.size() < 12) return {};
      const ByteView frame = behind(inner, (inner[11] & 1) != 0 ? 20 : 12);
      return (inner[10] >> 2 & 0x1F) == 2 ? frame : ip_in_ethernet(frame);
    }
    default: return ip_of_type(type, inner);
  }
}

struct IpPacket {
  Route route;  ///< Without ports.
  std::uint8_t protocol = 0;
  ByteView body;
  std::size_t missing = 0;
};

std::optional<IpPacket> parse_ip(ByteView ip) {
  const bool v6 = !ip.empty() && ip[0] >> 4 == 6;
  if (ip.size() < (v6 ? 40U : 20U) || (!v6 && (ip[0] >> 4 != 4 || (big_endian16(ip, 6) & 0x3FFF) != 0)))
    return std::nullopt;
  const std::size_t header = v6 ? 40 : 4U * (ip[0] & 0x0F);
  // A short Ethernet frame is padded, and a packet that the network card will cut up has the length 0.
  const std::size_t stated = v6 ? 40U + big_endian16(ip, 4) : big_endian16(ip, 2);
  const std::size_t size = stated == 0 ? ip.size() : stated;
  const ByteView present = ip.first(std::min(size, ip.size()));
  const auto end = [&](std::size_t index) {
    Endpoint result{{.v6 = v6}};
    std::ranges::copy(v6 ? ip.subspan(8 + 16 * index, 16) : ip.subspan(12 + 4 * index, 4),
                      result.address.octets.begin());
    return result;
  };
  return IpPacket{{end(0), end(1)}, ip[v6 ? 6 : 9], behind(present, header), size - present.size()};
}

}  // namespace

std::optional<Segment> segment_in(const Packet& packet) {
  auto ip = parse_ip(ip_in(packet));
  for (int tunnels = 0; ip && ip->protocol == ip_protocol_gre && tunnels < most_tunnels; ++tunnels)
    ip = parse_ip(ip_in_gre(ip->body));
  if (!ip) return std::nullopt;
  const ByteView body = ip->body;
  Segment segment{.route = ip->route, .tcp = ip->protocol == ip_protocol_tcp};
  if ((!segment.tcp && ip->protocol != ip_protocol_udp) || body.size() < (segment.tcp ? 14 : 4)) return std::nullopt;
  segment.route.from.port = big_endian16(body, 0);
  segment.route.to.port = big_endian16(body, 2);
  const std::size_t header = segment.tcp ? 4U * (body[12] >> 4) : 8;
  segment.payload = behind(body, header);
  const std::size_t size = body.size() + ip->missing;
  segment.missing = static_cast<std::uint32_t>(size - std::min(size, header) - segment.payload.size());
  if (!segment.tcp) return segment;
  segment.flags = body[13];
  segment.sequence = std::uint32_t{big_endian16(body, 4)} << 16 | big_endian16(body, 6);
  return segment;
}

}  // namespace crevisim::capture
