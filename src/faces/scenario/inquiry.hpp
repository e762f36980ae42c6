#pragma once

#include "faces/scenario/player.hpp"

namespace crevisim::scenario {

/// One `expect` step against a simulator that is running. What has happened since the device's start or its last reset
/// stands in for the steps before it.
class Inquiry : Pinned {
 public:
  using Done = std::function<void(const std::optional<Failure>&)>;

  /// `done` is called once, and must not destroy this. Throws an Error for a step that cannot be read.
  Inquiry(simulator::Simulator& simulator, std::size_t device, const json::Field& step, Done done);

 private:
  void add_faults_in_place(const harness::Harness& harness, std::size_t device);
  [[nodiscard]] std::optional<std::string> flaw(const simulator::Simulator& simulator, bool advances) const;

  Scenario scenario_;
  std::shared_ptr<Player> player_;
};

}  // namespace crevisim::scenario
