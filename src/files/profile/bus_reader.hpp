#pragma once

#include "base/json/field.hpp"
#include "devices/adapter/adapter_spec.hpp"

namespace crevisim::profile {

/// Lays the settings in `field` over `bus`.
adapter::NativeBusSpec read_native_bus(const json::Field& field, adapter::NativeBusSpec bus);

}  // namespace crevisim::profile
