#pragma once

#include "base/core/level.hpp"

namespace crevisim::rack {

/// A straight line between an analog channel's raw numbers and its quantities.
struct Scale {
  LevelRange raw;
  LevelRange quantity;

  /// A quantity beyond the range reads as the range's end.
  [[nodiscard]] std::int64_t to_raw(double value) const;
  [[nodiscard]] Level to_quantity(std::int64_t value) const;
};

}  // namespace crevisim::rack
