#include "wire/capture/packets.hpp"

namespace crevisim::capture {
namespace {

void add_number(Bytes& out, std::uint64_t value, std::size_t size) {
  for (std::size_t i = size; i-- > 0;) out.push_back(low_byte(value >> (8 * i)));
}

void add_bytes(Bytes& out, ByteView bytes) {
  for (const std::uint8_t byte : bytes) out.push_back(byte);
}

std::uint64_t sum_of_words(ByteView bytes) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) sum += std::uint64_t{bytes[i]} << (i % 2 == 0 ? 8 : 0);
  return sum;
}

/// RFC 1071
void put_checksum(Bytes& bytes, std::size_t at, std::uint64_t sum) {
  while (sum > 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
  bytes[at] = high_byte(~sum);
  bytes[at + 1] = low_byte(~sum);
}

Bytes ip_packet(const Route& route, std::uint8_t protocol, Bytes segment, std::size_t checksum_at) {
  constexpr std::uint8_t hop_limit = 64;
  const ByteView from = route.from.address.bytes();
  const ByteView to = route.to.address.bytes();
  put_checksum(segment, checksum_at,
               sum_of_words(segment) + sum_of_words(from) + sum_of_words(to) + protocol + segment.size());
  // In UDP, 0 says that there is no checksum (RFC 768), and IPv6 forbids that.
  if (protocol == ip_protocol_udp && big_endian16(segment, checksum_at) == 0)
    segment[checksum_at] = segment[checksum_at + 1] = 0xFF;
  Bytes packet;
  if (route.from.address.v6) {
    add_number(packet, 0x60000000, 4);
    add_number(packet, segment.size(), 2);
    add_number(packet, make_word(protocol, hop_limit), 2);
  } else {
    add_number(packet, 0x4500, 2);
    add_number(packet, 20 + segment.size(), 2);
    add_number(packet, 0x4000, 4);  // No id, and not to be fragmented
    add_number(packet, make_word(hop_limit, protocol), 2);
    add_number(packet, 0, 2);
  }
  add_bytes(packet, from);
  add_bytes(packet, to);
  if (!route.from.address.v6) put_checksum(packet, 10, sum_of_words(packet));
  add_bytes(packet, segment);
  return packet;
}

Bytes ports_of(const Route& route) {
  Bytes segment;
  add_number(segment, route.from.port, 2);
  add_number(segment, route.to.port, 2);
  return segment;
}

}  // namespace

Bytes tcp_packet(const Route& route, std::uint32_t sequence, std::uint32_t acknowledged, std::uint8_t flags,
                 ByteView payload) {
  Bytes segment = ports_of(route);
  add_number(segment, sequence, 4);
  add_number(segment, acknowledged, 4);
  add_number(segment, make_word(0x50, flags), 2);  // Five words of header
  add_number(segment, 0xFFFF, 2);                  // Window
  add_number(segment, 0, 4);                       // Checksum and urgent pointer
  add_bytes(segment, payload);
  return ip_packet(route, ip_protocol_tcp, std::move(segment), 16);
}

Bytes udp_packet(const Route& route, ByteView payload) {
  Bytes segment = ports_of(route);
  add_number(segment, 8 + payload.size(), 2);
  add_number(segment, 0, 2);
  add_bytes(segment, payload);
  return ip_packet(route, ip_protocol_udp, std::move(segment), 6);
}

Bytes upper_pdu_packet(std::string_view dissector, const Route& route, ByteView payload) {
  // The tags of Wireshark's exported PDUs.
  constexpr std::uint16_t dissector_name = 12;
  constexpr std::uint16_t port_type = 24;
  constexpr std::uint16_t source_port = 25;
  constexpr std::uint16_t destination_port = 26;
  constexpr std::uint32_t tcp_port = 2;
  Bytes packet;
  const std::size_t padded_size = (dissector.size() + 3) / 4 * 4;
  add_number(packet, dissector_name, 2);
  add_number(packet, padded_size, 2);
  add_bytes(packet, as_bytes(dissector));
  packet.resize(4 + padded_size);
  for (const auto& [tag, value] : std::to_array<std::pair<std::uint16_t, std::uint32_t>>(
           {{port_type, tcp_port}, {source_port, route.from.port}, {destination_port, route.to.port}})) {
    add_number(packet, tag, 2);
    add_number(packet, 4, 2);
    add_number(packet, value, 4);
  }
  add_number(packet, 0, 4);
  add_bytes(packet, payload);
  return packet;
}

}  // namespace crevisim::capture
