#pragma once

#include "faces/audit/hardware.hpp"
#include "faces/audit/twin.hpp"

namespace crevisim::audit {

/// Puts the same read-only requests to both: every register, and the edges where our rules are assumptions.
/// Throws an Error if the hardware is of another make.
void verify(Hardware& hardware, Twin& twin, const profile::Catalogue& catalogue);

}  // namespace crevisim::audit
