#pragma once

#include "devices/rack/module.hpp"

/// The behaviours of modules, one to a file. docs/modules.md says what their parameter bytes mean.
namespace crevisim::modules {

using rack::Channel;
using rack::ModuleKind;

extern const ModuleKind digital_in, digital_out, digital_in_out, relay;
extern const ModuleKind analog_in, analog_out;
extern const ModuleKind rtd, thermocouple;
extern const ModuleKind counter;

/// All that a profile can name.
std::span<const ModuleKind* const> kinds();

}  // namespace crevisim::modules
