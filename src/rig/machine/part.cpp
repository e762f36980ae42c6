#include "rig/machine/part.hpp"

#include <algorithm>
#include <cmath>

namespace crevisim::machine {

using stimulus::Shape;

Part::Part(const PartSpec& spec) : spec_(&spec) {
  for (const OwnSignal& signal : spec.signals) states_.push_back({signal.initial});
}

double Part::value(std::size_t own, Time now) const {
  const State& state = states_[own];
  return state.course ? state.course->at(now).value : state.value;
}

const stimulus::Course* Part::course(std::size_t own) const {
  const std::optional<stimulus::Course>& moving = states_[own].course;
  return moving ? &*moving : nullptr;
}

bool Part::moves() const {
  return std::ranges::any_of(states_, [](const State& state) { return state.course.has_value(); });
}

void Part::advance(Time now) {
  for (State& state : states_) {
    if (state.course && state.arrival <= now) state = {state.course->generator.range.high};
  }
  deadline_ = never;
  update(now);
  for (const State& state : states_) wake_at(state.arrival);
}

void Part::set(std::size_t own, double value, Time now) {
  // What is due at this very instant has happened under the old commands.
  if (deadline_ <= now) advance(now);
  const OwnSignal& signal = spec_->signals[own];
  value = std::clamp(value, signal.low, signal.high);
  take(own, signal.form == OwnSignal::Form::digital ? std::round(value) : value, now);
  advance(now);
}

void Part::set_faults(const PartFaults& faults, Time now) {
  if (deadline_ <= now) advance(now);
  faults_ = faults;
  advance(now);
}

void Part::travel(std::size_t own, double target, double speed, Time now) {
  State& state = states_[own];
  if (state.course && state.value == target && state.speed == speed) return;
  const double from = value(own, now);
  if (speed <= 0) return hold(own, from);
  // A crawl is cut into stretches that a Duration can hold.
  const double seconds = std::abs(target - from) / speed;
  const double share = std::min(1.0, to_seconds(longest_duration) / std::max(seconds, 1e-12));
  const Duration time = from_milliseconds(1e3 * seconds * share);
  if (time == 0s) return hold(own, target);
  const LevelRange way{from, share == 1 ? target : from + share * (target - from), Unit::number};
  state = {target, speed, {{{.shape = Shape::ramp, .range = way, .period = time, .repeats = false}, now}}, now + time};
}

void Part::approach(std::size_t own, double target, Duration lag, Time now) {
  State& state = states_[own];
  if (state.value == target) return;
  const stimulus::Generator curve{
      .shape = Shape::approach, .range = {value(own, now), target, Unit::number}, .period = lag, .repeats = false};
  state = {target, 0, {{curve, now}}, now + curve.next_event({}).value_or(lag)};
}

}  // namespace crevisim::machine
