#pragma once

#include "rig/harness/gates.hpp"

namespace crevisim::harness {

/// The wires and scanners that start at one device, by the changes that they follow.
class Followers {
 public:
  void add(Follower& follower, const machine::Origin& sources);
  void remove(const Follower& follower) {
    if (!lists_.empty()) gone_.push_back(&follower);
  }

  [[nodiscard]] bool any_follow(machine::Origins kinds) const { return (kinds_ & kinds) != 0; }
  /// Picks those that follow any of the changes.
  void choose(const machine::Changes& changes);
  /// Lets them follow, in the order of their adding.
  void tell_the_chosen() const {
    for (const Entry& entry : chosen_) entry.follower->follow();
  }
  /// Adds what choose() touches.
  void trace(Footprint& footprint) const;

 private:
  struct Entry {
    std::uint64_t number = 0;
    Follower* follower = nullptr;
  };
  using Entries = std::vector<Entry>;

  /// They go in crowds, so the lists are searched once for them all.
  void forget_the_gone();

  machine::Origins kinds_ = 0;
  std::uint64_t added_ = 0;
  Entries chosen_;
  std::vector<const Follower*> gone_;
  std::vector<Entries> lists_;  ///< One for each kind of origin, and then one for each piece.
};

}  // namespace crevisim::harness
