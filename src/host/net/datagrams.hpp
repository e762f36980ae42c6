#pragma once

#include <optional>

#include "host/net/loop_core.hpp"

/// Datagrams together with this machine's own address in them, which Asio does not give.
namespace crevisim::net {

struct Arrival {
  std::size_t size = 0;
  Endpoint peer;
  std::uint32_t peer_scope = 0;  ///< The interface of a link-local IPv6 peer.
  IpAddress local;               ///< Any, unless the socket has been asked for it.
};

/// From now on each Arrival tells which of this machine's addresses it came to.
void ask_for_local_address(NativeSocket socket, bool v6);
/// Nothing if no datagram is waiting.
std::optional<Arrival> receive_datagram(NativeSocket socket, ByteSpan buffer);
/// Sends from `to.local` to `to.peer`.
void send_datagram(NativeSocket socket, ByteView datagram, const Arrival& to);

}  // namespace crevisim::net
