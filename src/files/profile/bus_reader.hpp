#pragma once

#include "adapter/adapter_spec.hpp"
#include "json/field.hpp"

namespace crevisim::profile {

/// Lays the settings in `field` over `bus`.
adapter::NativeBusSpec read_native_bus(const json::Field& field, adapter::NativeBusSpec bus);

}  // namespace crevisim::profile
