#pragma once

#include <map>

#include "devices/device/signal_bank.hpp"
#include "rig/stimulus/crossing.hpp"
#include "rig/stimulus/interference.hpp"

namespace crevisim::stimulus {

enum class Precision : std::uint8_t { millisecond, exact };

/// Stands between a device's signals and those who set and read them: runs generators, and lets faults interfere.
/// A smooth generator is only worked out when somebody looks, so it costs nothing in between.
class Sources : Pinned {
 public:
  Sources(SignalBank& bank, Random random) : bank_(&bank), random_(random) {}

  void set(SignalId signal, const Source& source, Time now);
  [[nodiscard]] Reading read(SignalId signal, Time now) const;
  [[nodiscard]] const Generator* generator(SignalId signal) const;
  /// Nothing unless a generator is moving it smoothly.
  [[nodiscard]] std::optional<Course> course(SignalId signal, Time now) const;
  /// All that hold from now on.
  void set_troubles(const std::map<SignalId, Trouble>& troubles, Time now);
  /// The level that a writable signal would have without its faults.
  [[nodiscard]] Level truth(SignalId signal) const;
  [[nodiscard]] bool is_stuck(SignalId signal) const;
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
  [[nodiscard]] Time next_deadline() const { return next_event_; }
  void advance(Time now);

 private:
  struct Drive {
    Generator generator;
    Time started;
    Time next_event = never;
    bool integrated = false;  ///< A counter or a part sums it up, so it must move whether or not anyone looks.
  };

  struct Troubled {
    Interference interference;
    std::optional<Level> shown;  ///< What the input was last set to.
    Time next_step = never;
  };

  void apply(SignalId signal, Level level, bool jumps, Time now);
  void set_beneath_troubles(SignalId signal, Level level, bool jumps, Time now);
  void show(SignalId signal, Troubled& troubled, Time now);
  void run(SignalId signal, Drive& drive, Time now);
  void sample_smooth(Time now);

  Time next_event_ = never;
  Time next_refresh_ = never;
  Time sampled_ = never;
  SignalBank* bank_;
  Random random_;
  std::map<SignalId, Drive> drives_;
  std::map<std::pair<Time, SignalId>, Drive*> agenda_;  ///< By their next events.
  std::map<SignalId, Troubled> troubled_;
};

}  // namespace crevisim::stimulus
