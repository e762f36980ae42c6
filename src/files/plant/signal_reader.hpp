#pragma once

#include <functional>

#include "base/json/field.hpp"
#include "devices/device/signal_bank.hpp"
#include "rig/stimulus/generator.hpp"
#include "rig/stimulus/wire_spec.hpp"

namespace crevisim::plant {

/// A level that `signal` can have.
Level read_level(const json::Field& field, const SignalInfo& signal);
/// A level or a generator for a writable signal.
stimulus::Source read_source(const json::Field& field, const SignalInfo& signal);
/// An object of signal names and their sources.
std::vector<stimulus::Assignment> read_assignments(const std::vector<json::Field>& members, const SignalBank& bank);

struct FoundSignal {
  stimulus::SignalRef ref;
  SignalInfo info;
};
/// `find` throws an Error for an unknown name.
stimulus::WireSpec read_wire(const json::Field& field, const std::function<FoundSignal(std::string_view)>& find);

}  // namespace crevisim::plant
