#pragma once

#include <map>
#include <set>

#include "base/core/agenda.hpp"
#include "base/core/footprint.hpp"
#include "devices/device/signal_bank.hpp"
#include "rig/stimulus/interference.hpp"

namespace crevisim::stimulus {

/// The faults on one device's signals. It keeps their true levels, and gives the bank the disturbed ones.
class Troubles {
 public:
  Troubles(SignalBank& bank, Random random) : bank_(&bank), random_(random) {}

  // These two reach the bank with show_changes(), so that it sees no state in between.
  void add(SignalId signal, const Disturbance& disturbance, Time now);
  void remove(SignalId signal, std::uint64_t id);
  void show_changes(Time now);

  /// Sets a signal's true level. Only a jump bounces.
  void set(SignalId signal, Level level, bool jumps, Time now);
  [[nodiscard]] Reading read(SignalId signal, Time now) const;
  /// The level that a writable signal would have without its faults.
  [[nodiscard]] Level truth(SignalId signal) const;
  [[nodiscard]] bool is_stuck(SignalId signal) const;
  /// What noise and drift add to a level of this unit.
  [[nodiscard]] double offset(SignalId signal, Unit unit, Time now) const;

  [[nodiscard]] Time next_step() const { return agenda_.next(); }
  void advance(Time now);
  /// Adds what set() touches while there are no faults.
  void trace(Footprint& footprint) const { footprint.add(bank_, troubled_); }

 private:
  struct Troubled {
    Interference interference;
    std::optional<Level> shown;  ///< What the input was last set to.
    Time next_step = never;
  };

  [[nodiscard]] const Interference* find(SignalId signal) const;
  void show(SignalId signal, Troubled& troubled, Time now);
  /// Whether other faults may act on the bits of this signal, which has one.
  [[nodiscard]] bool may_overlap(SignalId signal) const { return sharing_.size() > 1 && sharing_.contains(signal); }
  // Between these two, the signals that share bits have their true levels in the bank.
  void lift_sharing(Time now);
  void show_sharing(Time now);

  Agenda<SignalId> agenda_;
  SignalBank* bank_;
  Random random_;
  std::map<SignalId, Troubled> troubled_;
  std::set<SignalId> sharing_;  ///< Those that share bits with another signal, as a field does with its bytes.
  std::set<SignalId> changed_;
};

}  // namespace crevisim::stimulus
