#pragma once

#include "buses/station/station.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::wiring {

/// A device as its native bus needs it: in its harness, and itself.
struct BusStation {
  harness::Harness* harness = nullptr;
  Device* device = nullptr;

  /// For the buses of Crevis racks.
  [[nodiscard]] station::Station rack() const { return station::station_of(*device).value(); }

  /// For a BusPort. `made` is kept pointing at the slave.
  template <class Slave>
  [[nodiscard]] auto maker_of(Slave*& made) const {
    return [this, &made](BusOutlet& outlet) {
      auto slave = std::make_unique<Slave>(rack(), outlet);
      made = slave.get();
      return slave;
    };
  }
};

}  // namespace crevisim::wiring
