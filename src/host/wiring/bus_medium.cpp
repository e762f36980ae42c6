#include "host/wiring/bus_medium.hpp"

#include "base/core/callbacks.hpp"
#include "base/core/error.hpp"
#include "buses/ethercat/datagram.hpp"
#include "host/net/ethernet_socket.hpp"
#include "host/wiring/bus_sockets.hpp"
#include "host/wiring/ethercat_chain.hpp"
#include "host/wiring/kept_port.hpp"
#include "host/wiring/profibus_segment.hpp"

namespace crevisim::wiring {
namespace {

class EthercatCable final : public BusMedium {
 public:
  EthercatCable(net::Loop& loop, std::string interface, std::span<const BusStation> stations)
      : interface_(std::move(interface)),
        chain_(stations, [this](ByteView frame) { socket_.send(frame); }),
        socket_(
            loop, interface_, ethercat::ether_type, [this](ByteView frame) { chain_.receive(frame); },
            [first = stations.front().harness](const std::string& why) { first->notice(Severity::warning, why); }) {}

  [[nodiscard]] std::string place() const override { return interface_; }
  void replace(const BusStation& station) override { chain_.replace(station); }

 private:
  std::string interface_;
  EthercatChain chain_;
  net::EthernetSocket socket_;
};

class ProfibusCable final : public BusMedium {
 public:
  ProfibusCable(net::Loop& loop, const plant::SerialTarget& target, std::span<const BusStation> stations)
      : first_(stations.front().harness),
        baud_(stations.front().rack().settings().baud),
        segment_(stations, [this](ByteView telegram) { transmit(telegram); }),
        // The adapter finds the baud rate by itself, so on a pty any will do.
        port_(
            loop, target, line(), *stations.front().harness, [this](Wire& wire) { return accept(wire); },
            [](std::uint32_t /*baud*/) {}) {}

  [[nodiscard]] std::string place() const override { return port_.path(); }

  void replace(const BusStation& station) override {
    segment_.replace(station);
    if (station.harness == first_) baud_ = station.rack().settings().baud;
    port_.configure(line());
  }

 private:
  [[nodiscard]] LineSettings line() const {
    return {.baud = baud_, .parity = Parity::even, .gap_bits = segment_.response_delay()};
  }

  std::unique_ptr<Receiver> accept(Wire& wire) {
    wire_ = &wire;
    return std::make_unique<Callbacks>([this](ByteView bytes) { segment_.receive(bytes); },
                                       [this] { wire_ = nullptr; });
  }

  void transmit(ByteView telegram) {
    if (wire_ != nullptr) wire_->send(telegram);
    port_.configure(line());
  }

  const harness::Harness* first_;  ///< Whose rate is the line's.
  std::uint32_t baud_;
  Wire* wire_ = nullptr;  ///< While a master has the port open.
  ProfibusSegment segment_;
  KeptPort port_;
};

}  // namespace

std::unique_ptr<BusMedium> open_bus(net::Loop& loop, const BusPlace& place, std::span<const BusStation> stations) {
  if (place.kind == Transport::ethercat) return std::make_unique<EthercatCable>(loop, place.cable, stations);
  if (place.kind == Transport::profibus) return std::make_unique<ProfibusCable>(loop, place.serial, stations);
  // A free TCP port may be taken for UDP, and the socket protocol needs one number for both.
  for (int tries = place.kind == Transport::socket && place.port == 0 ? 20 : 1;;) {
    try {
      return std::make_unique<BusSockets>(loop, stations.front(), place);
    } catch (const Error&) {
      if (--tries == 0) throw;
    }
  }
}

}  // namespace crevisim::wiring
