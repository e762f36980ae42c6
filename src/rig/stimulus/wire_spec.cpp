#include "rig/stimulus/wire_spec.hpp"

#include <algorithm>
#include <cmath>

namespace crevisim::stimulus {
namespace {

double value_in(const Reading& reading, Unit unit) {
  const double value = unit == Unit::raw ? static_cast<double>(reading.raw) : reading.quantity.value_or(Level()).value;
  return std::isnan(value) ? 0 : value;
}

Level carried(const WireSpec& wire, double fraction) {
  return wire.to_range.at(wire.inverts ? 1 - fraction : fraction);
}

}  // namespace

Side WireSpec::side_of(const Reading& source, bool is_on, Level target) const {
  const double value = threshold ? value_in(source, from_range.unit) : target_for(source, is_on).value;
  const Threshold band = threshold.value_or(Threshold{target.value, target.value});
  const double slack = (is_on ? band.hysteresis : 0) + 1e-9;
  if (value < band.low - slack) return Side::below;
  return value > band.high + slack ? Side::above : Side::inside;
}

Level WireSpec::target_for(const Reading& source, bool is_on) const {
  if (threshold) return carried(*this, is_on ? 1 : 0);
  Level target = carried(*this, std::clamp(from_range.fraction_of(value_in(source, from_range.unit)), 0.0, 1.0));
  if (switches) target.value = std::round(target.value);
  return target;
}

Generator WireSpec::target_for(Generator source) const {
  const auto limited = [&](double value) {
    return carried(*this, std::clamp(from_range.fraction_of(value), 0.0, 1.0)).value;
  };
  const auto unlimited = [&](double value) { return carried(*this, from_range.fraction_of(value)).value; };
  const double one_end = limited(source.floor);
  const double other_end = limited(source.ceiling);
  source.range = {unlimited(source.range.low), unlimited(source.range.high), to_range.unit};
  source.floor = std::min(one_end, other_end);
  source.ceiling = std::max(one_end, other_end);
  return source;
}

}  // namespace crevisim::stimulus
