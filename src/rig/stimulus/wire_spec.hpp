#pragma once

#include "rig/stimulus/crossing.hpp"

namespace crevisim::stimulus {

/// A signal of one of a plant's devices.
struct SignalRef {
  std::size_t device = 0;
  SignalId signal = 0;

  auto operator<=>(const SignalRef&) const = default;
};

/// A switch that is on while a value lies between two ends, and then until it has left them by the hysteresis.
struct Threshold {
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
  double hysteresis = 0;

  bool operator==(const Threshold&) const = default;
};

/// A wire from any signal to one that can be set.
struct WireSpec {
  SignalRef from;
  SignalRef to;
  LevelRange from_range;  ///< With a threshold, only its unit counts.
  LevelRange to_range;
  std::optional<Threshold> threshold;
  bool inverts = false;
  Duration delay{};
  Duration lag{};
  bool switches = false;           ///< The far end has only whole steps, such as 0 and 1.
  bool counts = false;             ///< The source is a counter.
  bool has_hidden_course = false;  ///< The source can move without an event or a course, as a counter does.

  /// For a wire that switches. `is_on` is the threshold's state; without one, inside means that `target` stays.
  [[nodiscard]] Side side_of(const Reading& source, bool is_on, Level target) const;
  /// The level that the far end heads for while the source stands at `source`.
  [[nodiscard]] Level target_for(const Reading& source, bool is_on) const;
  /// The same for a source that moves. Its course has been brought to the unit of `from_range`.
  [[nodiscard]] Generator target_for(Generator source) const;
  bool operator==(const WireSpec&) const = default;
};

}  // namespace crevisim::stimulus
