#include "host/net/socket_tricks.hpp"

#include <linux/filter.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <cerrno>

namespace crevisim::net {

void finish_listener(NativeSocket socket) {
  const int on = 1;
  ::setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
}

// With that option set, Linux takes seconds to find thousands of free ports.
void prepare_listener(NativeSocket socket, bool on_any_port) {
  if (!on_any_port) finish_listener(socket);
}

void prepare_datagram_socket(NativeSocket socket, bool shared) {
  if (shared) prepare_listener(socket, false);
}

bool is_foreign_address(const std::error_code& problem) { return problem.value() == EADDRNOTAVAIL; }

void set_deaf(NativeSocket socket, bool deaf) {
  sock_filter keep_nothing{.code = BPF_RET | BPF_K, .k = 0};
  const sock_fprog program{.len = 1, .filter = &keep_nothing};
  ::setsockopt(socket, SOL_SOCKET, deaf ? SO_ATTACH_FILTER : SO_DETACH_FILTER, &program, sizeof program);
  // Some kernels keep filters on TCP for the privileged. Demanding the highest TTL shuts out nearly everyone, too.
  const int least_ttl = deaf ? 255 : 0;
  ::setsockopt(socket, IPPROTO_IP, IP_MINTTL, &least_ttl, sizeof least_ttl);
  ::setsockopt(socket, IPPROTO_IPV6, IPV6_MINHOPCOUNT, &least_ttl, sizeof least_ttl);
}

void hear_only(NativeSocket socket, const std::string& interface) {
  const auto size = static_cast<socklen_t>(interface.size());
  if (::setsockopt(socket, SOL_SOCKET, SO_BINDTODEVICE, interface.data(), size) != 0) set_deaf(socket, true);
}

bool peer_has_left(NativeSocket socket) {
  char byte = 0;
  const ssize_t size = ::recv(socket, &byte, 1, MSG_PEEK | MSG_DONTWAIT);
  return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

bool peer_has_stopped_sending(NativeSocket socket) {
  pollfd state{.fd = socket, .events = POLLRDHUP};
  return ::poll(&state, 1, 0) > 0;
}

void probe_peer(NativeSocket socket) { std::ignore = ::send(socket, "", 1, MSG_OOB | MSG_DONTWAIT | MSG_NOSIGNAL); }

Heed outcome_of_probe(NativeSocket socket) {
  int unacknowledged = 0;
  ::ioctl(socket, SIOCOUTQ, &unacknowledged);
  pollfd state{.fd = socket};
  if (::poll(&state, 1, 0) > 0) return Heed::gone;
  return unacknowledged == 0 ? Heed::listening : Heed::not_known_yet;
}

}  // namespace crevisim::net
