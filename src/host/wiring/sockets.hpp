#pragma once

#include <optional>

#include "host/net/tcp_server.hpp"
#include "host/net/udp_socket.hpp"
#include "host/wiring/placement.hpp"
#include "rig/harness/datagram_server.hpp"

namespace crevisim::wiring {

/// Where clients find a device: each open endpoint's key in the ready file, and its address or path.
using Endpoints = std::vector<std::pair<std::string, std::string>>;

/// A device's own Modbus/TCP and Modbus/UDP sockets.
class Sockets : Pinned {
 public:
  /// Throws an Error if a port cannot be had.
  Sockets(net::Loop& loop, harness::Harness& harness, const Placement& placement);

  [[nodiscard]] std::optional<Endpoint> endpoint(Transport transport) const;
  void presence_changed();

 private:
  harness::Harness& harness_;
  std::optional<net::TcpServer> tcp_;
  std::optional<net::UdpSocket> udp_;
  std::optional<harness::DatagramServer> datagrams_;
};

}  // namespace crevisim::wiring
