#pragma once

#include <deque>

#include "host/wiring/bus_sockets.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

/// A rack at 10.0.0.2 on its native bus, and the datagrams that it sends.
class TestBus : public TestRack {
 public:
  static constexpr IpAddress own_address{{10, 0, 0, 2}};
  static constexpr IpAddress master_address{{10, 0, 0, 1}};

  TestBus(std::string_view description, Transport bus)
      : TestRack(description),
        port_(
            harness(), bus, [this](BusOutlet& outlet) { return wiring::make_bus(on_bus(), outlet); },
            [this](const BusRoute& /*route*/, ByteView datagram) { sent_.push_back(hex(datagram)); }) {}

  [[nodiscard]] harness::BusPort& port() { return port_; }
  void post(std::uint16_t to_port, ByteView datagram, const IpAddress& from = master_address) {
    port_.receive({{own_address, to_port}, {from, 50000}}, datagram);
  }
  /// The oldest that has not been taken, or "silence".
  std::string take() {
    if (sent_.empty()) return "silence";
    std::string first = std::move(sent_.front());
    sent_.pop_front();
    return first;
  }

 private:
  std::deque<std::string> sent_;
  harness::BusPort port_;
};

}  // namespace crevisim::test
