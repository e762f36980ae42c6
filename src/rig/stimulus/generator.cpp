#include "rig/stimulus/generator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace crevisim::stimulus {
namespace {

/// After this many time constants, what is left of an approach is below any channel's resolution.
constexpr int time_constants_to_settle = 25;

Duration high_time(const Generator& square) {
  return Duration(std::llround(static_cast<double>(square.period.count()) * square.duty));
}

Level unlimited_level(const Generator& wave, Duration elapsed, Random random) {
  // A part's course has only one cycle, and a division is slow.
  const bool is_first = elapsed >= 0s && elapsed < wave.period;
  const auto cycle = static_cast<std::uint64_t>(is_first ? 0 : elapsed / wave.period);
  const double phase = to_seconds(is_first ? elapsed : elapsed % wave.period) / to_seconds(wave.period);
  switch (wave.shape) {
    case Shape::sine: return wave.range.at(0.5 + 0.5 * std::sin(2 * std::numbers::pi * phase));
    case Shape::ramp: return wave.range.at(wave.repeats || cycle == 0 ? phase : 1);
    case Shape::square: return wave.range.at(elapsed % wave.period < high_time(wave) ? 1 : 0);
    case Shape::random: return wave.range.at(random.fork(cycle).fraction());
    case Shape::steps:
      return wave
          .steps[wave.repeats ? cycle % wave.steps.size() : std::min<std::uint64_t>(cycle, wave.steps.size() - 1)];
    case Shape::approach:
      return wave.range.at(wave.finished(elapsed) ? 1 : -std::expm1(-to_seconds(elapsed) / to_seconds(wave.period)));
  }
  return {};
}

}  // namespace

Level Generator::at(Duration elapsed, Random random) const {
  Level level = unlimited_level(*this, elapsed, random);
  level.value = std::clamp(level.value, floor, ceiling);
  return level;
}

std::optional<Duration> Generator::next_event(Duration elapsed) const {
  const Duration cycle_start = elapsed - elapsed % period;
  const auto until = [&](Duration end) { return elapsed < end ? std::optional(end) : std::nullopt; };
  switch (shape) {
    case Shape::sine: return std::nullopt;
    case Shape::ramp: return repeats ? std::nullopt : until(period);
    case Shape::square: return until(cycle_start + high_time(*this)).value_or(cycle_start + period);
    case Shape::random: return cycle_start + period;
    case Shape::steps:
      if (!repeats && std::cmp_greater_equal(elapsed / period + 1, steps.size())) return std::nullopt;
      return cycle_start + period;
    case Shape::approach: return until(time_constants_to_settle * period);
  }
  return std::nullopt;
}

Duration Generator::end_of_stretch(Duration elapsed) const {
  const Duration cycle_start = elapsed - elapsed % period;
  if (shape == Shape::ramp && repeats) return cycle_start + period - 1ns;
  if (shape != Shape::sine) return next_event(elapsed).value_or(elapsed);
  for (const int quarters : {1, 3}) {
    if (elapsed <= cycle_start + period * quarters / 4) return cycle_start + period * quarters / 4;
  }
  return cycle_start + period * 5 / 4;
}

}  // namespace crevisim::stimulus
