#include "host/net/datagrams.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <asio/ip/udp.hpp>
#include <cstring>

namespace crevisim::net {
namespace {

struct ControlBuffer {
  alignas(cmsghdr) std::array<std::uint8_t, CMSG_SPACE(sizeof(in6_pktinfo))> bytes{};
};

template <class Info>
Info control_data(const cmsghdr& control) {
  Info info{};
  std::memcpy(&info, CMSG_DATA(&control), sizeof info);
  return info;
}

template <class Info>
void put_control(msghdr& message, ControlBuffer& buffer, int level, int type, const Info& info) {
  const cmsghdr head{.cmsg_len = CMSG_LEN(sizeof info), .cmsg_level = level, .cmsg_type = type};
  std::memcpy(buffer.bytes.data(), &head, sizeof head);
  std::memcpy(&buffer.bytes[CMSG_LEN(0)], &info, sizeof info);
  message.msg_control = buffer.bytes.data();
  message.msg_controllen = CMSG_SPACE(sizeof info);
}

IpAddress local_address_in(const cmsghdr& control) {
  IpAddress local{.v6 = control.cmsg_level == IPPROTO_IPV6};
  if (local.v6) {
    const auto info = control_data<in6_pktinfo>(control);
    std::memcpy(local.octets.data(), &info.ipi6_addr, sizeof info.ipi6_addr);
  } else {
    const auto info = control_data<in_pktinfo>(control);
    std::memcpy(local.octets.data(), &info.ipi_spec_dst, sizeof info.ipi_spec_dst);
  }
  return local;
}

}  // namespace

void ask_for_local_address(NativeSocket socket, bool v6) {
  const int on = 1;
  ::setsockopt(socket, v6 ? IPPROTO_IPV6 : IPPROTO_IP, v6 ? IPV6_RECVPKTINFO : IP_PKTINFO, &on, sizeof on);
}

std::optional<Arrival> receive_datagram(NativeSocket socket, ByteSpan buffer) {
  asio::ip::udp::endpoint peer;
  ControlBuffer control;
  iovec payload{buffer.data(), buffer.size()};
  msghdr message{.msg_name = peer.data(),
                 .msg_namelen = static_cast<socklen_t>(peer.capacity()),
                 .msg_iov = &payload,
                 .msg_iovlen = 1,
                 .msg_control = control.bytes.data(),
                 .msg_controllen = control.bytes.size()};
  const ssize_t size = ::recvmsg(socket, &message, MSG_DONTWAIT);
  if (size < 0) return std::nullopt;
  Arrival arrival{.size = static_cast<std::size_t>(size), .peer = from_asio(peer)};
  if (arrival.peer.address.v6) arrival.peer_scope = peer.address().to_v6().scope_id();
  if (const cmsghdr* const first = CMSG_FIRSTHDR(&message)) arrival.local = local_address_in(*first);
  return arrival;
}

void send_datagram(NativeSocket socket, ByteView datagram, const Arrival& to) {
  auto peer = to_asio<asio::ip::udp>(to.peer);
  if (to.peer_scope != 0) peer.address(asio::ip::address_v6(to.peer.address.octets, to.peer_scope));
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): sendmsg only reads it
  iovec payload{const_cast<std::uint8_t*>(datagram.data()), datagram.size()};
  msghdr message{.msg_name = peer.data(),
                 .msg_namelen = static_cast<socklen_t>(peer.size()),
                 .msg_iov = &payload,
                 .msg_iovlen = 1};
  ControlBuffer control;
  if (!to.local.is_any() && to.local.v6) {
    in6_pktinfo info{};
    std::memcpy(&info.ipi6_addr, to.local.octets.data(), sizeof info.ipi6_addr);
    put_control(message, control, IPPROTO_IPV6, IPV6_PKTINFO, info);
  } else if (!to.local.is_any()) {
    in_pktinfo info{};
    std::memcpy(&info.ipi_spec_dst, to.local.octets.data(), sizeof info.ipi_spec_dst);
    put_control(message, control, IPPROTO_IP, IP_PKTINFO, info);
  }
  ::sendmsg(socket, &message, MSG_DONTWAIT);
}

}  // namespace crevisim::net
