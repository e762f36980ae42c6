#pragma once

#include "base/json/field.hpp"
#include "devices/adapter/adapter_spec.hpp"

namespace crevisim::profile {

/// `parent` is the adapter that the entry extends, or null.
adapter::AdapterSpec read_adapter(const json::Field& entry, const adapter::AdapterSpec* parent);

}  // namespace crevisim::profile
