#pragma once

#include "host/net/tcp_server.hpp"
#include "host/wiring/placement.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::wiring {

/// A TCP port that leads to the serial ports of its stations: a Modbus/TCP gateway, or a serial device server.
class Gateway : Pinned {
 public:
  /// Throws an Error if the port cannot be had.
  Gateway(net::Loop& loop, Transport transport, const Placement& placement, std::vector<harness::Harness*> stations);

  [[nodiscard]] Endpoint endpoint() const { return server_.endpoint(); }

 private:
  std::vector<harness::Harness*> stations_;
  net::TcpServer server_;
};

}  // namespace crevisim::wiring
