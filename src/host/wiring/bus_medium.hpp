#pragma once

#include <memory>
#include <string>

#include "host/net/loop.hpp"
#include "host/wiring/bus_station.hpp"
#include "host/wiring/placement.hpp"

namespace crevisim::wiring {

/// What carries a native bus for one device or several: sockets, an Ethernet interface or a serial port.
class BusMedium : Pinned {
 public:
  virtual ~BusMedium() = default;
  /// Where a master finds it.
  [[nodiscard]] virtual std::string place() const = 0;
  virtual void presence_changed() {}
  /// The station's harness has another device now, which fits the bus.
  virtual void replace(const BusStation& station) = 0;
};

/// `stations` share the medium, in their order on it. Throws an Error if it cannot be opened.
std::unique_ptr<BusMedium> open_bus(net::Loop& loop, const BusPlace& place, std::span<const BusStation> stations);

}  // namespace crevisim::wiring
