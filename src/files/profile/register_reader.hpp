#pragma once

#include "base/json/field.hpp"
#include "devices/adapter/adapter_spec.hpp"

namespace crevisim::profile {

/// Lays an adapter profile's "registers" and "slot_registers" over those that it inherits.
void read_registers(const json::Field& entry, adapter::AdapterSpec& spec);
/// A condition's name, or a list of which any may hold; "not NAME" is its opposite.
adapter::When read_when(const json::Field& field);

}  // namespace crevisim::profile
