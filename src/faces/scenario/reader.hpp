#pragma once

#include "profile/plant.hpp"
#include "scenario/scenario.hpp"

namespace crevisim::scenario {

inline constexpr int format_version = 1;

/// The rack or plant that a scenario holds or names.
profile::Plant read_plant_of(const json::Field& root, const profile::Catalogue& catalogue);
/// Checks every step against `plant`, whose devices have not been handed to a simulator yet.
Scenario read_scenario(const json::Field& root, const profile::Plant& plant, const profile::Catalogue& catalogue);

}  // namespace crevisim::scenario
