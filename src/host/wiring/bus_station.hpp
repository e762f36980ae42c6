#pragma once

#include "fieldbus/station.hpp"
#include "harness/harness.hpp"

namespace crevisim::wiring {

/// A device as its native bus needs it: in its harness, and itself.
struct BusStation {
  harness::Harness* harness = nullptr;
  Device* device = nullptr;

  /// For the buses of Crevis racks.
  [[nodiscard]] fieldbus::Station rack() const { return fieldbus::station_of(*device).value(); }
};

}  // namespace crevisim::wiring
