#pragma once

#include <string>

#include "faces/control/api.hpp"
#include "host/simulator/simulator.hpp"

/// What a simulator says of itself once it listens. `api` may be null.
namespace crevisim::cli {

/// For people: the rack, where it listens, and a command to try.
std::string banner(const simulator::Simulator& simulator, const control::Api* api);
/// With the token, if one is needed.
std::string panel_url(const control::Api& api);

}  // namespace crevisim::cli
