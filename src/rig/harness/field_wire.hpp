#pragma once

#include <list>

#include "rig/harness/harness.hpp"
#include "rig/stimulus/wire_spec.hpp"

namespace crevisim::harness {

/// Carries a signal to an input or a part, of the same device or another. It must not outlive either.
class FieldWire final : public Follower {
 public:
  /// On all wires together. Past it, a wire's newest change replaces the one before, and the observers are told.
  static constexpr std::size_t most_changes_under_way = 1'000'000;

  FieldWire(Harness& from, Harness& to, const stimulus::WireSpec& spec);
  ~FieldWire() override;

  [[nodiscard]] const stimulus::WireSpec& spec() const { return spec_; }

  /// Sets the far end as if the source had always stood where it does now.
  void start() override;
  void follow() override;
  void variables_reset() override {
    if (to_.signals().is_variable(spec_.to.signal)) start();
  }

 private:
  struct Change {
    Time due;
    stimulus::Source target;
  };

  [[nodiscard]] Time now() const { return from_.now(); }
  Level take_reading();
  void follow_switching(Level target, bool course_is_new);
  void follow_course(stimulus::Course course);
  /// Keeps a loop of wires from running without end in no time.
  void rest();
  void send(const stimulus::Source& target);

  void drop_changes();
  void deliver_due();
  void head_for(const stimulus::Source& target);
  void drive(const stimulus::Source& source);

  // First what is touched whenever its source may have changed.
  Harness& from_;
  Harness& to_;
  stimulus::WireSpec spec_;
  Time rests_until_;
  bool is_on_ = false;                      ///< Its threshold.
  std::optional<Level> latest_;             ///< The target after all changes under way, unless that moves.
  std::optional<stimulus::Course> course_;  ///< The source's, when it was last looked at.
  std::list<Change> under_way_;
  stimulus::Course approach_;

  std::uint64_t last_cascade_ = 0;
  Time last_look_;
  int in_one_cascade_ = 0;
  int quick_looks_ = 0;
  bool has_warned_ = false;
  Timer delivery_;
  Timer look_;
};

}  // namespace crevisim::harness
