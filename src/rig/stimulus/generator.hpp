#pragma once

#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/core/level.hpp"
#include "base/core/random.hpp"
#include "base/core/time.hpp"
#include "devices/device/signal.hpp"

namespace crevisim::stimulus {

/// `approach` is how a lag or a heater moves; users cannot name it.
enum class Shape : std::uint8_t { sine, ramp, square, random, steps, approach };
inline constexpr auto shape_names = std::to_array<std::string_view>({"sine", "ramp", "square", "random", "steps"});

/// A level as a function of the time since it was attached.
struct Generator {
  Shape shape = Shape::sine;
  LevelRange range;
  Duration period = 1s;  ///< Of one step for `steps`; the time constant for `approach`.
  double duty = 0.5;
  bool repeats = true;
  double floor = std::numeric_limits<double>::lowest();
  double ceiling = std::numeric_limits<double>::max();
  std::vector<Level> steps;
  std::string json;       ///< What the user wrote, to show it again. Empty for one that a wire or a part has made.
  Duration head_start{};  ///< So much of it has passed already when it is attached.

  bool operator==(const Generator&) const = default;

  [[nodiscard]] Level at(Duration elapsed, Random random) const;
  /// Whether it moves all the time rather than in jumps.
  [[nodiscard]] bool smooth() const { return shape == Shape::sine || shape == Shape::ramp || shape == Shape::approach; }
  /// The next jump, or the end of a smooth movement. Nothing if there is none.
  [[nodiscard]] std::optional<Duration> next_event(Duration elapsed) const;
  /// For a smooth one: the last instant up to which it goes on in one direction, without a jump.
  [[nodiscard]] Duration end_of_stretch(Duration elapsed) const;
  /// It will never change again.
  [[nodiscard]] bool finished(Duration elapsed) const { return !repeats && !next_event(elapsed); }
};

/// How a signal is moving smoothly.
struct Course {
  Generator generator;
  Time started;

  [[nodiscard]] Level at(Time time) const { return generator.at(time - started, Random(0)); }
  bool operator==(const Course&) const = default;
};

/// What a signal can be set to.
using Source = std::variant<Level, Generator, std::string>;

struct Assignment {
  SignalId signal = 0;
  Source source;
};

}  // namespace crevisim::stimulus
