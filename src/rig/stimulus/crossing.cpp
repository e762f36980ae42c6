#include "rig/stimulus/crossing.hpp"

#include <cmath>

namespace crevisim::stimulus {
namespace {

/// The first time at which `changed` holds. It does not at `before`, and it does from some time up to `after`.
template <class Changed>
Time first_change(Time before, Time after, const Changed& changed) {
  while (after - before > 1ns) {
    const Time middle = before + (after - before) / 2;
    (changed(middle) ? after : before) = middle;
  }
  return after;
}

}  // namespace

Crossing crossing_of(const Course& course, Time now, const std::function<Side(Level)>& side_of) {
  const auto side_at = [&](Time time) { return side_of(course.at(time)); };
  const Side present = side_at(now);
  const auto changed = [&](Time time) { return side_at(time) != present; };
  // The rest of this stretch and two more take in a whole period, after which nothing new can come.
  Time from = now;
  for (int stretch = 0; stretch < 3; ++stretch) {
    if (changed(from)) return {from};
    const Time end = course.started + course.generator.end_of_stretch(from - course.started);
    if (changed(end)) {
      const Time time = first_change(from, end, changed);
      return {time, present != Side::inside && side_at(time) != Side::inside};
    }
    from = end + 1ns;
  }
  return {};
}

Crossing crossing_of_count(const std::function<Reading(Time)>& reading_at, Time now, const SideOf& side_of) {
  const Reading present = reading_at(now);
  const double rate = present.quantity.value_or(Level()).value;
  if (rate == 0) return {};
  // In half a turn of the counter, a count that lies behind the present one has wrapped round.
  const Time end = now + from_milliseconds(std::min(1e3 * 0x1p31 / std::abs(rate), to_milliseconds(longest_duration)));
  const auto changed = [&](Time time) {
    const Reading reading = reading_at(time);
    return side_of(reading) != side_of(present) || (rate > 0 ? reading.raw < present.raw : reading.raw > present.raw);
  };
  return {changed(end) ? first_change(now, end, changed) : end};
}

}  // namespace crevisim::stimulus
