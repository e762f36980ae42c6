#pragma once

#include "files/plant/signal_reader.hpp"

namespace crevisim::plant {

/// A wire with nothing but its two ends. Throws an Error if `to` cannot be set.
stimulus::WireSpec bare_wire(const FoundSignal& from, const FoundSignal& to);
/// Like quantities pass unchanged, and anything else goes from full scale to full scale. Throws an Error if there is
/// none.
void scale_naturally(stimulus::WireSpec& wire, const SignalInfo& from, const SignalInfo& to);
/// The keys "above", "below" and "hysteresis" of `field`. Returns false if it has none.
bool read_threshold(const json::Field& field, const SignalInfo& from, stimulus::WireSpec& wire);

stimulus::WireSpec read_wire(const json::Field& field, const FindSignal& find);

}  // namespace crevisim::plant
