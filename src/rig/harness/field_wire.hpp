#pragma once

#include <list>

#include "rig/harness/harness.hpp"
#include "rig/stimulus/wire_spec.hpp"

namespace crevisim::harness {

/// Carries an output to an input, of the same device or another. It must not outlive either.
class FieldWire : Pinned {
 public:
  /// On all wires together. Past it, a wire's newest change replaces the one before, and the observers are told.
  static constexpr std::size_t most_changes_under_way = 1'000'000;

  FieldWire(Harness& from, Harness& to, const stimulus::WireSpec& spec);
  ~FieldWire();

  /// Sets the input as if the output had always stood where it does now.
  void start();
  /// The output may have changed.
  void follow();

 private:
  struct Change {
    Time due;
    Level target;
  };

  void drop_changes();
  void deliver_due();
  void head_for(Level target);
  void drive(const stimulus::Source& source);

  Harness& from_;
  Harness& to_;
  stimulus::WireSpec spec_;
  Level latest_;  ///< The target after all changes under way.
  std::list<Change> under_way_;
  stimulus::Generator approach_;
  Time approach_started_;
  Timer timer_;
};

}  // namespace crevisim::harness
