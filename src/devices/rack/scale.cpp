#include "devices/rack/scale.hpp"

#include <algorithm>
#include <cmath>

namespace crevisim::rack {

std::int64_t Scale::to_raw(double value) const {
  // The nudge lets a quantity that is exactly between two counts round up, despite binary fractions.
  return std::llround(raw.at(std::clamp(quantity.fraction_of(value), 0.0, 1.0)).value + 1e-7);
}

Level Scale::to_quantity(std::int64_t value) const {
  Level level = quantity.at(std::clamp(raw.fraction_of(static_cast<double>(value)), 0.0, 1.0));
  level.value = rounded_to_a_millionth(level.value);
  return level;
}

}  // namespace crevisim::rack
