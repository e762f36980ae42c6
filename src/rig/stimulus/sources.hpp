#pragma once

#include <map>

#include "devices/device/signal_bank.hpp"
#include "rig/stimulus/crossing.hpp"
#include "rig/stimulus/troubles.hpp"

namespace crevisim::stimulus {

enum class Precision : std::uint8_t { millisecond, exact };

/// Stands between a device's signals and those who set and read them: runs generators, and lets faults interfere.
/// A smooth generator is only worked out when somebody looks, so it costs nothing in between.
class Sources : Pinned {
 public:
  Sources(SignalBank& bank, Random random) : troubles_(bank, random), bank_(&bank), random_(random) {}

  void set(SignalId signal, const Source& source, Time now);
  [[nodiscard]] Reading read(SignalId signal, Time now) const;
  [[nodiscard]] const Generator* generator(SignalId signal) const;
  /// Nothing unless a generator is moving it smoothly.
  [[nodiscard]] std::optional<Course> course(SignalId signal, Time now) const;
  [[nodiscard]] Troubles& troubles() { return troubles_; }
  [[nodiscard]] const Troubles& troubles() const { return troubles_; }
  /// For a device that has gone back to its file, or for the one that takes its place.
  void start_afresh(SignalBank& bank);

  /// Brings the smooth generators up to date.
  void refresh(Time now, Precision precision) {
    if (now >= next_refresh_ || (precision == Precision::exact && now != sampled_)) sample_smooth(now);
  }
  /// When a signal next changes its side by moving smoothly, unless something is done to it before. `by_quantity`
  /// says whether `side_of` looks at that or at the raw number.
  [[nodiscard]] Crossing next_crossing(SignalId signal, const SideOf& side_of, bool by_quantity, Time now) const;
  [[nodiscard]] bool drifting() const { return next_refresh_ != never; }
  [[nodiscard]] Time next_deadline() const { return std::min(agenda_.next(), troubles_.next_step()); }
  void advance(Time now);
  /// These two add what drifting() touches, and what refresh() does.
  void trace_drifting(Footprint& footprint) const { footprint.add(next_refresh_, sampled_); }
  void trace_refresh(Footprint& footprint) const {
    footprint.add(random_, drives_);
    if (!drives_.empty()) footprint.add(*drives_.begin());
    troubles_.trace(footprint);
  }

 private:
  struct Drive {
    Time started;
    Time next_event = never;
    bool integrated = false;  ///< A counter or a part sums it up, so it must move whether or not anyone looks.
    Generator generator;
  };

  /// Returns the time of its next event.
  Time run(SignalId signal, const Drive& drive, Time now);
  void sample_smooth(Time now);

  Time next_refresh_ = never;
  Time sampled_ = never;
  Agenda<std::pair<SignalId, Drive*>> agenda_;
  Troubles troubles_;
  SignalBank* bank_;
  Random random_;
  std::map<SignalId, Drive> drives_;
};

}  // namespace crevisim::stimulus
