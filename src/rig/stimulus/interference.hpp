#pragma once

#include "base/core/random.hpp"
#include "base/core/time.hpp"
#include "devices/device/signal.hpp"

namespace crevisim::stimulus {

struct Disturbance {
  enum class Kind : std::uint8_t { stuck, bounce, noise, drift };

  Kind kind = Kind::noise;
  std::uint64_t id = 0;  ///< Tells it from a like one.
  Level amount;          ///< Where it is stuck, the amplitude of noise, or what drifts in a second.
  Duration time{};       ///< Of a whole bounce, or between two steps of the others.
  std::size_t bounces = 0;
  Time since;
};

/// Stands between an input's true level and its terminal. It changes only in steps, so checks on the input stay exact.
class Interference {
 public:
  Interference(SignalInfo signal, Level truth, Random random)
      : signal_(std::move(signal)), truth_(truth), before_(truth), random_(random) {}

  void add(const Disturbance& disturbance);
  void remove(std::uint64_t id);
  /// Only a jump bounces.
  void set_truth(Level level, bool jumps, Time now);

  [[nodiscard]] const SignalInfo& signal() const { return signal_; }
  [[nodiscard]] bool empty() const { return stuck_.empty() && disturbances_.empty(); }
  [[nodiscard]] bool is_stuck() const { return !stuck_.empty(); }
  [[nodiscard]] Level truth() const { return truth_; }
  /// What noise and drift add to a level of this unit.
  [[nodiscard]] double offset(Unit unit, Time now) const;
  [[nodiscard]] Level level(Time now) const;
  [[nodiscard]] Time next_step(Time now) const;

 private:
  [[nodiscard]] double draw(std::size_t which, std::int64_t number) const;
  /// How many of a bounce's further edges have passed, and when the next comes.
  [[nodiscard]] std::pair<std::size_t, Time> edges_of(std::size_t which, Time now) const;

  SignalInfo signal_;
  std::vector<Disturbance> stuck_;  ///< The latest holds.
  std::vector<Disturbance> disturbances_;
  Level truth_;
  Level before_;
  Time jumped_ = never;
  Random random_;
};

}  // namespace crevisim::stimulus
