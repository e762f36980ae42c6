#pragma once

#include "faces/scenario/scenario.hpp"
#include "files/plant/plant.hpp"

namespace crevisim::scenario {

inline constexpr int format_version = 1;

/// The rack or plant that a scenario holds or names.
plant::Plant read_plant_of(const json::Field& root, const profile::Catalogue& catalogue);
/// Checks every step against `plant`, whose devices have not been handed to a simulator yet.
Scenario read_scenario(const json::Field& root, const plant::Plant& plant, const profile::Catalogue& catalogue);

}  // namespace crevisim::scenario
