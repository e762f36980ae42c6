#pragma once

#include "base/json/field.hpp"
#include "devices/rack/module_spec.hpp"

namespace crevisim::profile {

/// The named fields under a module's "inputs" and "outputs". Each of the two replaces what the module has inherited.
void read_module_fields(const json::Field& entry, rack::ModuleSpec& module);

}  // namespace crevisim::profile
