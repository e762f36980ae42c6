#pragma once

#include "devices/device/device.hpp"
#include "files/profile/catalogue.hpp"
#include "rig/fault/spec.hpp"
#include "rig/machine/all_signals.hpp"

namespace crevisim::plant {

/// What a fault is read against.
struct FaultSite {
  const Device* device = nullptr;
  const machine::AllSignals* signals = nullptr;
  std::string_view name;  ///< The device's, which may stand before a signal or a part.
};

/// The same JSON in a scenario, over HTTP and in the library.
fault::Spec read_fault(const json::Field& field, const FaultSite& site, const profile::Catalogue& catalogue);
/// Outside a scenario nobody asks later whether it fired. So this also refuses a match that cannot have been meant.
fault::Spec read_live_fault(const json::Field& field, const FaultSite& site, const profile::Catalogue& catalogue);

}  // namespace crevisim::plant
