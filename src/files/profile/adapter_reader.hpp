#pragma once

#include "adapter/adapter_spec.hpp"
#include "json/field.hpp"

namespace crevisim::profile {

/// `parent` is the adapter that the entry extends, or null.
adapter::AdapterSpec read_adapter(const json::Field& entry, const adapter::AdapterSpec* parent);

}  // namespace crevisim::profile
