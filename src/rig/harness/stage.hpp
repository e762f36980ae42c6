#pragma once

#include <chrono>

#include "base/core/random.hpp"
#include "base/core/scheduler.hpp"
#include "rig/harness/observer.hpp"

namespace crevisim::harness {

/// What the devices of one simulator share.
struct Stage {
  Scheduler* device_time = nullptr;
  Scheduler* line_time = nullptr;  ///< For silences on serial lines, which a manual clock does not stop.
  Random random{1};
  std::chrono::sys_seconds calendar;  ///< The date and time of day at Time zero.
  Observers observers;
  Watchers watchers;
  Taps taps;
  std::uint32_t devices_seen = 0;
  std::uint64_t clients_seen = 0;
  bool has_a_program_failed = false;  ///< At any time so far.
  std::size_t changes_under_way = 0;  ///< On all delayed wires.
  /// A cascade is all that follows from one change in no time, from device to device.
  std::uint64_t cascades = 0;
  std::size_t cascade_depth = 0;

  /// Footprints are then worth their cost.
  [[nodiscard]] bool outgrows_the_cache() const { return devices_seen > 100; }
};

}  // namespace crevisim::harness
