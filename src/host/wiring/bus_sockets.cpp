#include "host/wiring/bus_sockets.hpp"

#include "buses/cclink/slave.hpp"
#include "buses/enip/target.hpp"
#include "devices/iolink/master.hpp"
#include "devices/iolink/socket_protocol.hpp"
#include "host/net/interfaces.hpp"

namespace crevisim::wiring {

BusPorts ports_of(const BusPlace& place) {
  switch (place.kind) {
    case Transport::cclink:
      return {.udp = {cclink::cyclic_port, cclink::slmp_port}, .broadcast = {cclink::cyclic_port, cclink::slmp_port}};
    case Transport::enip:
      return {enip::encapsulation_port, {enip::encapsulation_port, enip::io_port}, {enip::encapsulation_port}};
    case Transport::socket: return {place.port, {place.port}};
    default: return {};
  }
}

std::unique_ptr<NativeBus> make_bus(const BusStation& member, BusOutlet& outlet) {
  const std::optional<Transport> bus = member.device->native_bus();
  if (bus == Transport::cclink) return std::make_unique<cclink::Slave>(member.rack(), outlet);
  if (bus == Transport::enip) return std::make_unique<enip::Target>(member.rack(), outlet);
  return std::make_unique<iolink::SocketProtocol>(dynamic_cast<iolink::Master&>(*member.device).unit(), outlet);
}

BusSockets::BusSockets(net::Loop& loop, const BusStation& member, const BusPlace& place)
    : harness_(*member.harness),
      ports_(ports_of(place)),
      option_(place.kind == Transport::socket ? "--socket" : ""),
      address_(place.address),
      port_(
          harness_, place.kind, [&](BusOutlet& outlet) { return make_bus(member, outlet); },
          [this](const BusRoute& route, ByteView datagram) {
            senders_.at(route.local.port)->send_from(route.local.address, datagram, route.peer);
          }) {
  name_after_address(member);
  if (ports_.tcp) {
    tcp_.emplace(
        loop, Endpoint{address_, *ports_.tcp}, option_, [this](Wire& wire) { return port_.accept(wire); },
        [this](const std::string& why) { harness_.notice(Severity::error, why); });
    if (ports_.tcp == 0) ports_.udp = {tcp_->endpoint().port};
  }
  presence_changed();
  // A scanner on this machine may want port 2222 of every address. The TCP port keeps a second simulator out.
  for (const std::uint16_t port : ports_.udp)
    senders_[port] = &listen(loop, {address_, port},
                             {.shared = place.kind == Transport::enip && port == enip::io_port, .may_broadcast = true});
  // A socket that is bound to one address hears no broadcast, so each kind needs a socket of its own.
  const auto subnet = ports_.broadcast.empty() || address_.is_any() ? std::nullopt : net::subnet_of(address_);
  if (!subnet) return;
  for (const std::uint16_t port : ports_.broadcast) {
    for (const IpAddress& everyone : {subnet->broadcast, IpAddress{{255, 255, 255, 255}}})
      listen(loop, {everyone, port}, {.shared = true, .interface = subnet->interface});
  }
}

void BusSockets::name_after_address(const BusStation& member) const {
  if (member.device->native_bus() != Transport::socket)
    member.rack().go_by(address_.is_any() ? net::main_address() : address_);
}

void BusSockets::replace(const BusStation& member) {
  port_.replace([&](BusOutlet& outlet) { return make_bus(member, outlet); });
  name_after_address(member);
}

net::UdpSocket& BusSockets::listen(net::Loop& loop, const Endpoint& endpoint, const net::UdpOptions& options) {
  const auto receive = [this, port = endpoint.port](ByteView datagram, const Endpoint& peer) {
    port_.receive({{address_.is_any() ? senders_.at(port)->address_asked_by(peer) : address_, port}, peer}, datagram);
  };
  return udp_.emplace_back(loop, endpoint, option_, receive, options);
}

void BusSockets::presence_changed() {
  if (tcp_) tcp_->set_deaf(!harness_.device().presence().on_network);
}

}  // namespace crevisim::wiring
