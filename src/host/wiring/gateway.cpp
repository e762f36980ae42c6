#include "host/wiring/gateway.hpp"

#include "rig/harness/session.hpp"

namespace crevisim::wiring {

Gateway::Gateway(net::Loop& loop, Transport transport, const Placement& placement,
                 std::vector<harness::Harness*> stations)
    : stations_(std::move(stations)),
      server_(
          loop, placement.gateway(transport).value().endpoint,
          transport == Transport::tcp_gateway ? "--tcp-gateway" : "--rtu-over-tcp",
          [this, transport, mode = placement.serial_mode](Wire& wire) {
            auto session = std::make_unique<harness::Session>(stations_, transport, wire);
            if (transport == Transport::rtu_over_tcp && mode == Transport::ascii) session->allow_ascii();
            return session;
          },
          [this](const std::string& why) { stations_.front()->notice(Severity::error, why); }) {
  for (harness::Harness* const station : stations_) station->serves(transport);
}

}  // namespace crevisim::wiring
