#pragma once

#include <functional>

#include "base/json/field.hpp"
#include "devices/device/signal_bank.hpp"
#include "rig/stimulus/generator.hpp"
#include "rig/stimulus/wire_spec.hpp"

namespace crevisim::plant {

/// It has more than whole steps such as on and off.
bool is_continuous(const SignalInfo& signal);

/// A number, a quantity or a truth value, as parse_level() takes it.
std::string level_text(const json::Field& field);
/// A text that fits a program's string, or a serial module's port.
std::string read_string(const json::Field& field, const SignalInfo& signal);
/// A level that `signal` can have, perhaps in its tag's unit or in percent.
Level read_level(const json::Field& field, const SignalInfo& signal);
/// The same for a difference between two levels.
Level read_difference(const json::Field& field, const SignalInfo& signal);
LevelRange read_ends(const json::Field& low, const json::Field& high, const SignalInfo& signal);
/// A level or a generator for a writable signal.
stimulus::Source read_source(const json::Field& field, const SignalInfo& signal);
/// An object of signal names and their sources.
std::vector<stimulus::Assignment> read_assignments(const std::vector<json::Field>& members, const SignalBank& bank);

struct FoundSignal {
  stimulus::SignalRef ref;
  SignalInfo info;
};
/// Throws an Error for an unknown name.
using FindSignal = std::function<FoundSignal(std::string_view name)>;

}  // namespace crevisim::plant
