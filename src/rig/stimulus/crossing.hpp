#pragma once

#include <functional>

#include "rig/stimulus/generator.hpp"

/// When a moving signal next enters or leaves a band, to the nanosecond and without sampling.
namespace crevisim::stimulus {

enum class Side : std::uint8_t { below, inside, above };
using SideOf = std::function<Side(const Reading&)>;

struct Crossing {
  Time time = never;            ///< The side stays the same before this, and need not change even then.
  bool passes_through = false;  ///< It has crossed the whole band within that nanosecond.
};

Crossing crossing_of(const Course& course, Time now, const std::function<Side(Level)>& side_of);
/// For a 32-bit counter that runs at the rate which its readings give.
Crossing crossing_of_count(const std::function<Reading(Time)>& reading_at, Time now, const SideOf& side_of);

}  // namespace crevisim::stimulus
