#include "host/net/datagrams.hpp"

#include <asio/ip/udp.hpp>
#include <cstring>

#include "host/net/windows/winsock.hpp"

namespace crevisim::net {
namespace {

/// One control message, with the address of IPv4 or IPv6 that a datagram has on this machine.
struct Control {
  WSACMSGHDR head;
  union {
    IN_PKTINFO v4;
    IN6_PKTINFO v6;
  };
};

/// Winsock hands out this function, and does not export it.
LPFN_WSARECVMSG find_receive_message(NativeSocket socket) {
  GUID name = WSAID_WSARECVMSG;
  LPFN_WSARECVMSG function = nullptr;
  DWORD size = 0;
  ::WSAIoctl(socket, SIO_GET_EXTENSION_FUNCTION_POINTER, &name, sizeof name, static_cast<void*>(&function),
             sizeof function, &size, nullptr, nullptr);
  return function;
}

IpAddress local_address_in(const Control& control) {
  IpAddress local{.v6 = control.head.cmsg_level == IPPROTO_IPV6};
  if (local.v6) {
    std::memcpy(local.octets.data(), &control.v6.ipi6_addr, sizeof control.v6.ipi6_addr);
    return local;
  }
  std::memcpy(local.octets.data(), &control.v4.ipi_addr, sizeof control.v4.ipi_addr);
  return own_address_for(local, control.v4.ipi_ifindex);
}

}  // namespace

void ask_for_local_address(NativeSocket socket, bool v6) {
  set_flag(socket, IPPROTO_IP, IP_PKTINFO, true);  // An IPv6 socket hears IPv4 too.
  if (v6) set_flag(socket, IPPROTO_IPV6, IPV6_PKTINFO, true);
}

std::optional<Arrival> receive_datagram(NativeSocket socket, ByteSpan buffer) {
  static const LPFN_WSARECVMSG receive_message = find_receive_message(socket);
  asio::ip::udp::endpoint peer;
  std::array<Control, 2> controls{};
  WSABUF payload{static_cast<ULONG>(buffer.size()), reinterpret_cast<char*>(buffer.data())};
  WSAMSG message{.name = peer.data(),
                 .namelen = static_cast<int>(peer.capacity()),
                 .lpBuffers = &payload,
                 .dwBufferCount = 1,
                 .Control = {sizeof controls, reinterpret_cast<char*>(controls.data())}};
  DWORD size = 0;
  if (receive_message(socket, &message, &size, nullptr, nullptr) != 0) {
    if (::WSAGetLastError() != WSAEMSGSIZE) return std::nullopt;
    size = payload.len;  // Cut short, as on Linux.
  }
  Arrival arrival{.size = size, .peer = from_asio(peer)};
  if (arrival.peer.address.v6) arrival.peer_scope = static_cast<std::uint32_t>(peer.address().to_v6().scope_id());
  if (controls[0].head.cmsg_len > 0) arrival.local = local_address_in(controls[0]);
  return arrival;
}

void send_datagram(NativeSocket socket, ByteView datagram, const Arrival& to) {
  auto peer = to_asio<asio::ip::udp>(to.peer);
  if (to.peer_scope != 0) peer.address(asio::ip::address_v6(to.peer.address.octets, to.peer_scope));
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): Winsock only reads it
  WSABUF payload{static_cast<ULONG>(datagram.size()), const_cast<char*>(as_text(datagram).data())};
  WSAMSG message{
      .name = peer.data(), .namelen = static_cast<int>(peer.size()), .lpBuffers = &payload, .dwBufferCount = 1};
  Control control{};
  if (!to.local.is_any() && to.local.v6) {
    control.head = {WSA_CMSG_LEN(sizeof control.v6), IPPROTO_IPV6, IPV6_PKTINFO};
    control.v6 = {};
    std::memcpy(&control.v6.ipi6_addr, to.local.octets.data(), sizeof control.v6.ipi6_addr);
    message.Control = {WSA_CMSG_SPACE(sizeof control.v6), reinterpret_cast<char*>(&control)};
  } else if (!to.local.is_any()) {
    control.head = {WSA_CMSG_LEN(sizeof control.v4), IPPROTO_IP, IP_PKTINFO};
    std::memcpy(&control.v4.ipi_addr, to.local.octets.data(), sizeof control.v4.ipi_addr);
    message.Control = {WSA_CMSG_SPACE(sizeof control.v4), reinterpret_cast<char*>(&control)};
  }
  DWORD size = 0;
  ::WSASendMsg(socket, &message, 0, &size, nullptr, nullptr);
}

}  // namespace crevisim::net
