#pragma once

#include <deque>

#include "buses/ethercat/slave.hpp"
#include "host/wiring/bus_station.hpp"
#include "rig/harness/bus_port.hpp"

namespace crevisim::wiring {

/// Racks on one EtherCAT line. A frame passes each in turn, and turns back at the last one that it can reach.
class EthercatChain : Pinned {
 public:
  using Transmit = std::function<void(ByteView frame)>;

  EthercatChain(std::span<const BusStation> stations, Transmit to_master);

  /// From the master.
  void receive(ByteView frame) { pass_to(0, frame); }
  void replace(const BusStation& member);

 private:
  struct Node {
    Node(EthercatChain& chain, std::size_t place, const BusStation& member);

    const harness::Harness* harness;
    ethercat::Slave* slave = nullptr;
    harness::BusPort port;
  };

  void join();
  void pass_to(std::size_t place, ByteView frame);
  void sent_by(std::size_t place, ByteView frame);

  Transmit to_master_;
  std::deque<Node> nodes_;
  std::deque<std::pair<std::size_t, Bytes>> under_way_;  ///< So that a long chain is a loop and no recursion.
};

}  // namespace crevisim::wiring
