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
};

}  // namespace crevisim::wiring
