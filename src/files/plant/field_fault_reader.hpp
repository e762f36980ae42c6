#pragma once

#include "files/plant/fault_reader.hpp"

namespace crevisim::plant {

/// The own keys of a fault of a signal or of a part.
void read_field_fault(const json::Field& field, const FaultSite& site, fault::Spec& spec);

}  // namespace crevisim::plant
