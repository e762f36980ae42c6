#include "host/wiring/sockets.hpp"

namespace crevisim::wiring {

Sockets::Sockets(net::Loop& loop, harness::Harness& harness, const Placement& placement) : harness_(harness) {
  if (placement.tcp) {
    tcp_.emplace(
        loop, *placement.tcp, "--tcp",
        [this](Wire& wire) { return std::make_unique<harness::Session>(std::vector{&harness_}, Transport::tcp, wire); },
        [this](const std::string& why) { harness_.notice(Severity::error, why); });
    harness.serves(Transport::tcp);
  }
  if (placement.udp) {
    net::UdpSocket& socket =
        udp_.emplace(loop, *placement.udp, "--udp", [this](ByteView datagram, const Endpoint& peer) {
          if (datagrams_) datagrams_->receive(datagram, peer);
        });
    datagrams_.emplace(harness, socket.endpoint(),
                       [&socket](ByteView datagram, const Endpoint& peer) { socket.send(datagram, peer); });
    harness.serves(Transport::udp);
  }
  presence_changed();
}

std::optional<Endpoint> Sockets::endpoint(Transport transport) const {
  if (transport == Transport::tcp && tcp_) return tcp_->endpoint();
  if (transport == Transport::udp && udp_) return udp_->endpoint();
  return std::nullopt;
}

void Sockets::presence_changed() {
  if (tcp_) tcp_->set_deaf(!harness_.device().presence().on_network);
}

}  // namespace crevisim::wiring
