#pragma once

#include <optional>

#include "base/core/bytes.hpp"
#include "base/core/time.hpp"
#include "devices/rack/module_spec.hpp"

/// What a module's parameter bytes mean. docs/modules.md has the layouts.
namespace crevisim::rack {

/// A straight line between an analog channel's raw numbers and its quantities.
struct Scale {
  LevelRange raw;
  LevelRange quantity;

  /// A quantity beyond the range reads as the range's end.
  [[nodiscard]] std::int64_t to_raw(double value) const;
  [[nodiscard]] Level to_quantity(std::int64_t value) const;
};

/// The numbers that a channel's data can mean.
LevelRange raw_range(const ModuleSpec& module, Channel channel);
/// Nothing where the scaling is not public.
std::optional<Scale> scale_of(const ModuleSpec& module, ByteView parameters, std::size_t channel);
/// How long a digital input must stand still before it is believed.
Duration filter_time(const ModuleSpec& module, ByteView parameters);
void apply_fault_actions(const ModuleSpec& module, ByteView parameters, ByteSpan outputs);

}  // namespace crevisim::rack
