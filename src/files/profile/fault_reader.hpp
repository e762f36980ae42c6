#pragma once

#include "device/device.hpp"
#include "fault/spec.hpp"
#include "profile/catalogue.hpp"

namespace crevisim::profile {

/// The same JSON in a scenario, over HTTP and in the library.
fault::Spec read_fault(const json::Field& field, const Device& device, const Catalogue& catalogue);
/// Outside a scenario nobody asks later whether it fired. So this also refuses a match that cannot have been meant.
fault::Spec read_live_fault(const json::Field& field, const Device& device, const Catalogue& catalogue);

}  // namespace crevisim::profile
