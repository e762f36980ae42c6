#pragma once

#include <string>

#include "host/simulator/simulator.hpp"

namespace crevisim::control {

/// In Prometheus's text format. A labelled counter appears once it has counted something.
std::string metrics_of(const simulator::Simulator& simulator);

}  // namespace crevisim::control
