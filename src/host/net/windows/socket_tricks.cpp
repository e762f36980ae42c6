#include "host/net/socket_tricks.hpp"

#include "host/net/windows/winsock.hpp"

namespace crevisim::net {
namespace {

/// What SIO_TCP_INFO gives from Windows 10 (1703) on. Not every compiler's headers have it.
constexpr DWORD get_tcp_info = _WSAIORW(IOC_VENDOR, 39);
struct TcpInfo {
  std::array<std::uint32_t, 7> state_and_times;
  std::uint32_t bytes_in_flight;
  std::array<std::uint64_t, 7> windows_and_counters;
};

SHORT state_of(NativeSocket socket) {
  WSAPOLLFD state{.fd = socket, .events = POLLRDNORM};
  return ::WSAPoll(&state, 1, 0) > 0 ? state.revents : SHORT{};
}

}  // namespace

// SO_REUSEADDR would let anybody take the port here, and dying connections hold none.
void prepare_listener(NativeSocket socket, bool /*on_any_port*/) {
  set_flag(socket, SOL_SOCKET, SO_EXCLUSIVEADDRUSE, true);
}
void finish_listener(NativeSocket /*socket*/) {}

void prepare_datagram_socket(NativeSocket socket, bool shared) {
  set_flag(socket, SOL_SOCKET, shared ? SO_REUSEADDR : SO_EXCLUSIVEADDRUSE, true);
}

bool is_foreign_address(const std::error_code& problem) { return problem.value() == WSAEADDRNOTAVAIL; }

void set_deaf(NativeSocket socket, bool deaf) {
  constexpr int pause_accept = 0x3003;
  set_flag(socket, SOL_SOCKET, pause_accept, deaf);
}

// Only the sockets of subnet_of() need that, and here there are none.
void hear_only(NativeSocket socket, const std::string& /*interface*/) { ::shutdown(socket, SD_RECEIVE); }

bool peer_has_left(NativeSocket socket) {
  char byte = 0;
  const int size = ::recv(socket, &byte, 1, MSG_PEEK);
  return size == 0 || (size < 0 && ::WSAGetLastError() != WSAEWOULDBLOCK);
}

bool peer_has_stopped_sending(NativeSocket socket) {
  return (state_of(socket) & (POLLHUP | POLLERR)) != 0 || peer_has_left(socket);
}

void probe_peer(NativeSocket socket) { ::send(socket, "", 1, MSG_OOB); }

// Where acknowledgements cannot be seen, a peer that has stopped sending is never known to listen.
Heed outcome_of_probe(NativeSocket socket) {
  DWORD version = 0;
  DWORD size = 0;
  TcpInfo info{};
  const bool known =
      ::WSAIoctl(socket, get_tcp_info, &version, sizeof version, &info, sizeof info, &size, nullptr, nullptr) == 0;
  if ((state_of(socket) & POLLERR) != 0 || (::send(socket, "", 0, 0) < 0 && ::WSAGetLastError() != WSAEWOULDBLOCK))
    return Heed::gone;
  return known && info.bytes_in_flight == 0 ? Heed::listening : Heed::not_known_yet;
}

}  // namespace crevisim::net
