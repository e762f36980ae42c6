#pragma once

#include "devices/device/device.hpp"
#include "files/profile/catalogue.hpp"
#include "rig/fault/spec.hpp"

namespace crevisim::plant {

/// The same JSON in a scenario, over HTTP and in the library.
fault::Spec read_fault(const json::Field& field, const Device& device, const profile::Catalogue& catalogue);
/// Outside a scenario nobody asks later whether it fired. So this also refuses a match that cannot have been meant.
fault::Spec read_live_fault(const json::Field& field, const Device& device, const profile::Catalogue& catalogue);

}  // namespace crevisim::plant
