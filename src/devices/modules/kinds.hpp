#pragma once

#include "devices/rack/module.hpp"

/// The behaviours of modules, one to a file. docs/devices/modules.md says what their parameter bytes mean.
namespace crevisim::modules {

using rack::Channel;
using rack::ModuleKind;

extern const ModuleKind digital_in, digital_out, digital_in_out, relay, digital_selectable, digital_diagnosed;
extern const ModuleKind analog_in, analog_out, analog_in_out, analog_with_points;
extern const ModuleKind rtd, thermocouple;
extern const ModuleKind counter, preset_counter, ssi;
extern const ModuleKind load_cell, strain_gauge, strain_gauge_with_points;
extern const ModuleKind pwm, pulse_out;
/// A serial module is a block of bytes, until a rack file gives it its ports.
extern const ModuleKind serial, connected_serial;

/// All that a profile can name.
std::span<const ModuleKind* const> kinds();

}  // namespace crevisim::modules
