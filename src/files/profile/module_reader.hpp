#pragma once

#include "base/json/field.hpp"
#include "devices/rack/module_spec.hpp"

namespace crevisim::profile {

/// `parent` is the module that the entry extends, or null.
rack::ModuleSpec read_module(const json::Field& entry, const rack::ModuleSpec* parent);

}  // namespace crevisim::profile
