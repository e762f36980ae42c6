#pragma once

#include "faces/scenario/flaws.hpp"

namespace crevisim::scenario {

/// Why the checks of that `expect` step can never fail or never hold, by their bounds and times alone.
std::optional<std::string> flaw_of_checks(const Scenario& scenario, std::size_t step, const Venue& venue);

}  // namespace crevisim::scenario
