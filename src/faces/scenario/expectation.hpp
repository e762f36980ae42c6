#pragma once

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
  static constexpr std::uint32_t no_check = UINT32_MAX;

  [[nodiscard]] Time now() const { return evidence_.simulator->now(); }
  [[nodiscard]] Time end_of_window() const { return began_ + expect_->within; }

  [[nodiscard]] std::uint32_t& first_check_of(const harness::Harness& device) {
    return first_of_device_[device.number() % first_of_device_.size()];
  }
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
  // Unless the checks are few, they are chained: those of a device's signals, and all others. Devices may share a
  // chain.
  std::vector<std::uint32_t> first_of_device_;
  std::uint32_t first_of_others_ = no_check;
  std::vector<std::uint32_t> next_in_chain_;
  std::size_t blocker_ = 0;  ///< The check that was last found to be broken for good.
  Duration longest_stretch_{-1};
  Mismatch last_break_;  ///< Of the longest stretch.
  Progress verdict_;
};

}  // namespace crevisim::scenario
