#pragma once

#include "host/net/tcp_server.hpp"
#include "host/net/udp_socket.hpp"
#include "host/wiring/bus_medium.hpp"
#include "rig/harness/bus_port.hpp"

namespace crevisim::wiring {

/// A native bus's ports. Masters address the first. A bus that does not run over IP has none.
struct BusPorts {
  std::optional<std::uint16_t> tcp;
  Words udp;
  Words broadcast;  ///< Those of `udp` that also hear broadcasts.
};

BusPorts ports_of(const BusPlace& place);
/// Throws an Error if the rack cannot be served on its bus.
std::unique_ptr<NativeBus> make_bus(const BusStation& member, BusOutlet& outlet);

/// One device's native bus, on its ports at one address.
class BusSockets final : public BusMedium {
 public:
  /// Throws an Error if a port cannot be had.
  BusSockets(net::Loop& loop, const BusStation& member, const BusPlace& place);

  [[nodiscard]] std::string place() const override { return to_string(Endpoint{address_, ports_.udp.front()}); }
  void presence_changed() override;
  void replace(const BusStation& member) override;

 private:
  void name_after_address(const BusStation& member) const;
  net::UdpSocket& listen(net::Loop& loop, const Endpoint& endpoint, const net::UdpOptions& options);

  harness::Harness& harness_;
  BusPorts ports_;
  std::string_view option_;  ///< That chooses another port, if any does.
  IpAddress address_;
  harness::BusPort port_;
  std::list<net::UdpSocket> udp_;
  std::map<std::uint16_t, net::UdpSocket*> senders_;
  std::optional<net::TcpServer> tcp_;
};

}  // namespace crevisim::wiring
