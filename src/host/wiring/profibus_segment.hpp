#pragma once

#include <deque>

#include "buses/profibus/slave.hpp"
#include "host/wiring/bus_station.hpp"
#include "rig/harness/bus_port.hpp"

namespace crevisim::wiring {

/// Racks on one PROFIBUS line. Cuts its bytes into telegrams, and takes each request to those that it is for.
class ProfibusSegment : Pinned {
 public:
  using Transmit = std::function<void(ByteView telegram)>;

  /// Throws an Error if a rack does not fit the bus.
  ProfibusSegment(std::span<const BusStation> stations, const Transmit& to_line);

  void receive(ByteView bytes);
  void replace(const BusStation& member);
  /// The longest that a master has asked of any station, in bit times.
  [[nodiscard]] std::uint8_t response_delay() const;

 private:
  struct Node {
    Node(const BusStation& member, const Transmit& to_line);

    harness::Harness* harness;
    profibus::Slave* slave = nullptr;
    harness::BusPort port;
  };

  void take_telegrams(bool silence);
  void deliver(const profibus::Request& request, ByteView telegram);

  std::deque<Node> nodes_;
  profibus::Framer framer_;
  Timer silence_;
  bool wanted_ = false;  ///< Until some station has been asked, a request to another one hints at a wrong address.
};

}  // namespace crevisim::wiring
