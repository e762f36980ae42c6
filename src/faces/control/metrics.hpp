#pragma once

#include <string>

#include "host/simulator/simulator.hpp"

namespace crevisim::control {

/// In Prometheus's text format. A labelled counter appears once it has counted something.
void gather_metrics(const simulator::Simulator& simulator, std::function<void(std::string)> done);

}  // namespace crevisim::control
