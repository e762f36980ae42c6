#pragma once

#include "base/core/bytes.hpp"
#include "base/core/endpoint.hpp"

/// The headers that a socket hides, made up again so that Wireshark can follow the traffic.
namespace crevisim::capture {

namespace tcp_flag {
inline constexpr std::uint8_t fin = 0x01;
inline constexpr std::uint8_t syn = 0x02;
inline constexpr std::uint8_t rst = 0x04;
inline constexpr std::uint8_t psh = 0x08;
inline constexpr std::uint8_t ack = 0x10;
}  // namespace tcp_flag

inline constexpr std::uint8_t ip_protocol_tcp = 6;
inline constexpr std::uint8_t ip_protocol_udp = 17;

struct Route {
  Endpoint from;
  Endpoint to;
};

Bytes tcp_packet(const Route& route, std::uint32_t sequence, std::uint32_t acknowledged, std::uint8_t flags,
                 ByteView payload);
Bytes udp_packet(const Route& route, ByteView payload);
/// For LinkType::upper_pdu. The route tells the dissector which way the payload went.
Bytes upper_pdu_packet(std::string_view dissector, const Route& route, ByteView payload);

}  // namespace crevisim::capture
