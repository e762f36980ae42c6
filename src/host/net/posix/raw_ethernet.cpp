#include "host/net/posix/raw_ethernet.hpp"

#include <arpa/inet.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <netpacket/packet.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <filesystem>

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::net {
namespace {

template <class Address>
sockaddr* as_socket_address(Address& address) {
  return reinterpret_cast<sockaddr*>(&address);
}

/// Abstract socket names belong to a network namespace, as interfaces do, and go away with the process.
os::Descriptor claim_interface(const std::string& interface) {
  os::Descriptor claim(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  sockaddr_un name{.sun_family = AF_UNIX};
  ("crevisim on " + interface).copy(&name.sun_path[1], sizeof name.sun_path - 1);
  if (claim.get() >= 0 && ::bind(claim.get(), as_socket_address(name), sizeof name) != 0 && errno == EADDRINUSE)
    fail("another crevisim serves the interface {}; stop it, or put both racks into one plant", quote(interface));
  return claim;
}

}  // namespace

bool attach_to_interface(int socket, const std::string& interface, std::uint16_t ether_type) {
  const int index = static_cast<int>(::if_nametoindex(interface.c_str()));
  sockaddr_ll address{.sll_family = AF_PACKET, .sll_protocol = htons(ether_type), .sll_ifindex = index};
  if (index == 0 || ::bind(socket, as_socket_address(address), sizeof address) != 0) return false;
  const packet_mreq everything{.mr_ifindex = index, .mr_type = PACKET_MR_PROMISC};
  ::setsockopt(socket, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &everything, sizeof everything);
  return true;
}

RawEthernet open_raw_ethernet(const std::string& interface, std::uint16_t ether_type) {
  constexpr std::string_view make_a_pair =
      "`sudo ip link add ecat0 type veth peer name ecat1` makes a virtual cable, and `sudo ip link set NAME up` brings "
      "each end up";
  // With protocol 0 it hears nothing until it is bound.
  os::Descriptor socket(::socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) {
    const bool forbidden = errno == EPERM || errno == EACCES;
    const std::string cause = os::last_error();
    if (!forbidden) fail("cannot open a raw Ethernet socket: {}", cause);
    std::error_code ignored;
    fail(
        "raw Ethernet needs the capability CAP_NET_RAW; grant it with `sudo setcap cap_net_raw+p {}`, or give a "
        "container `--user 0 --cap-add NET_RAW`",
        printable(std::filesystem::read_symlink("/proc/self/exe", ignored).string()));
  }
  if (!attach_to_interface(socket.get(), interface, ether_type))
    fail("there is no network interface {}; `ip link` lists them, {}", quote(interface), make_a_pair);
  sockaddr_ll bound{};
  socklen_t size = sizeof bound;
  ::getsockname(socket.get(), as_socket_address(bound), &size);
  // On loopback each reply would come back as a request.
  if (bound.sll_hatype != ARPHRD_ETHER) fail("{} is no Ethernet interface; {}", quote(interface), make_a_pair);
  return {std::move(socket), claim_interface(interface)};
}

}  // namespace crevisim::net
