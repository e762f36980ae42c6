#include "rig/stimulus/interference.hpp"

#include <algorithm>

namespace crevisim::stimulus {
namespace {

/// In so many of its steps, noise turns a digital input over.
constexpr double share_of_glitches = 0.1;

}  // namespace

void Interference::add(const Disturbance& disturbance) {
  (disturbance.kind == Disturbance::Kind::stuck ? stuck_ : disturbances_).push_back(disturbance);
}

void Interference::remove(std::uint64_t id) {
  for (auto* const all : {&stuck_, &disturbances_})
    std::erase_if(*all, [&](const Disturbance& each) { return each.id == id; });
}

void Interference::set_truth(Level level, bool jumps, Time now) {
  if (level == truth_) return;
  before_ = std::exchange(truth_, level);
  jumped_ = jumps ? now : never;
}

double Interference::draw(std::size_t which, std::int64_t number) const {
  return random_.fork(which).fork(static_cast<std::uint64_t>(number)).fraction();
}

double Interference::offset(Unit unit, Time now) const {
  if (signal_.type == SignalType::digital || (signal_.type == SignalType::counter && unit == Unit::raw)) return 0;
  const double quantity_per_count =
      signal_.range ? (signal_.range->high - signal_.range->low) / (signal_.raw.high - signal_.raw.low) : 1;
  double sum = 0;
  for (std::size_t which = 0; which < disturbances_.size(); ++which) {
    const Disturbance& each = disturbances_[which];
    if (each.kind == Disturbance::Kind::bounce) continue;
    const std::int64_t step = (now - each.since) / each.time;
    double amount = each.amount.value;
    if (each.amount.unit != unit) amount *= unit == Unit::raw ? 1 / quantity_per_count : quantity_per_count;
    sum += amount * (each.kind == Disturbance::Kind::noise ? 2 * draw(which, step) - 1 : to_seconds(step * each.time));
  }
  return sum;
}

// Each edge falls somewhere in a share of the time of its own.
std::pair<std::size_t, Time> Interference::edges_of(std::size_t which, Time now) const {
  const Disturbance& bounce = disturbances_[which];
  const auto edges = static_cast<std::int64_t>(2 * bounce.bounces);
  for (std::int64_t edge = 0; edge < edges && jumped_ != never && jumped_ >= bounce.since; ++edge) {
    const double place =
        static_cast<double>(edge) + 0.25 + 0.75 * draw(which, jumped_.time_since_epoch().count() + edge);
    const Time due = jumped_ + from_milliseconds(place * to_milliseconds(bounce.time) / static_cast<double>(edges));
    if (due > now) return {edge, due};
  }
  return {0, never};
}

Level Interference::level(Time now) const {
  if (is_stuck()) return stuck_.back().amount;
  bool falls_back = false;
  bool glitches = false;
  for (std::size_t which = 0; which < disturbances_.size(); ++which) {
    const Disturbance& each = disturbances_[which];
    if (each.kind == Disturbance::Kind::bounce) falls_back = falls_back || edges_of(which, now).first % 2 == 1;
    if (each.kind == Disturbance::Kind::noise && signal_.type == SignalType::digital)
      glitches = glitches || draw(which, (now - each.since) / each.time) < share_of_glitches;
  }
  const Level level = falls_back ? before_ : truth_;
  return {glitches ? 1 - level.value : level.value + offset(level.unit, now), level.unit};
}

Time Interference::next_step(Time now) const {
  Time next = never;
  for (std::size_t which = 0; which < disturbances_.size() && !is_stuck(); ++which) {
    const Disturbance& each = disturbances_[which];
    next = std::min(next, each.kind == Disturbance::Kind::bounce ? edges_of(which, now).second
                                                                 : now + each.time - (now - each.since) % each.time);
  }
  return next;
}

}  // namespace crevisim::stimulus
