#pragma once

#include <unordered_map>

#include "faces/scenario/fault_ledger.hpp"
#include "faces/scenario/judge.hpp"
#include "faces/scenario/traffic_counts.hpp"

namespace crevisim::scenario {

/// What checks are held against.
struct Evidence {
  simulator::Simulator* simulator = nullptr;
  const TrafficCounts* traffic = nullptr;
  const FaultLedger* faults = nullptr;
  const bool* client_has_ended = nullptr;
};

/// Empty while a step waits. Then it holds the step's mismatch, which is empty for a pass.
using Progress = std::optional<std::optional<Mismatch>>;

/// Judges one `expect` from its beginning on. It passes when all checks have held for `for` without a break, in a
/// stretch that began no later than `within`.
class Expectation {
 public:
  Expectation(const Expect& expect, const Evidence& evidence);

  /// Something may have changed there. A state that lasts no time counts too, so this cannot wait for a timer.
  void look_at(const harness::Harness& device);
  /// For when all that is due at this instant has happened.
  [[nodiscard]] Progress conclude();

  /// When conclude() has something new to say, unless a change comes first.
  [[nodiscard]] Time deadline() const { return deadline_; }

 private:
  [[nodiscard]] Time now() const { return evidence_.simulator->now(); }
  [[nodiscard]] Time end_of_window() const { return began_ + expect_->within; }

  [[nodiscard]] Reading observe(const Check& check) const;
  [[nodiscard]] bool holds(const Check& check) const;
  [[nodiscard]] stimulus::Crossing next_crossing(const Check& check) const;
  [[nodiscard]] Mismatch mismatch_of(const Check& check) const;

  /// These two spare a look at every check. They can only find that nothing is new.
  [[nodiscard]] bool still_holds_at(const harness::Harness& device);
  [[nodiscard]] bool is_still_blocked();
  void look();
  void assess(bool in_passing);
  void pass();
  void plan();

  const Expect* expect_;
  Evidence evidence_;
  Time began_;
  Time holding_since_ = never;
  Time deadline_;
  std::vector<Time> passes_through_;  ///< For each check: when its signal crosses the whole band in no time.
  /// The checks by the devices of their signals, and the others under null. Empty unless there are many.
  std::unordered_map<const harness::Harness*, std::vector<std::size_t>> by_device_;
  std::size_t blocker_ = 0;  ///< The check that was last found to be broken for good.
  Duration longest_stretch_{-1};
  Mismatch last_break_;  ///< Of the longest stretch.
  Progress verdict_;
};

}  // namespace crevisim::scenario
