#pragma once

#include <algorithm>

#include "base/core/time.hpp"
#include "devices/device/signal.hpp"

namespace crevisim::stimulus {

/// A signal of one of a plant's devices.
struct SignalRef {
  std::size_t device = 0;
  SignalId signal = 0;

  auto operator<=>(const SignalRef&) const = default;
};

/// A wire, or a piece of machinery, from an output to an input.
struct WireSpec {
  SignalRef from;
  SignalRef to;
  LevelRange from_range;
  LevelRange to_range;
  bool inverts = false;
  Duration delay{};
  Duration lag{};

  /// The level that the input heads for while the output stands at `output`.
  [[nodiscard]] Level target_for(const Reading& output) const {
    const double value =
        from_range.unit == Unit::raw ? static_cast<double>(output.raw) : output.quantity.value_or(Level()).value;
    const double fraction = std::clamp(from_range.fraction_of(value), 0.0, 1.0);
    return to_range.at(inverts ? 1 - fraction : fraction);
  }
};

}  // namespace crevisim::stimulus
