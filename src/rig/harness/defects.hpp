#pragma once

#include <set>

#include "rig/fault/injector.hpp"
#include "rig/machine/all_signals.hpp"
#include "rig/stimulus/troubles.hpp"

namespace crevisim::harness {

/// Passes the faults that are not of the traffic on to the hardware, the signals and the parts. It visits only those
/// whose faults have changed.
class Defects {
 public:
  void note(const fault::Fault& fault, fault::Event event);
  /// Carries out what has been noted. `faults` are all that the device has now.
  void pass_on(const fault::Injector& faults, Breakable& device, stimulus::Troubles& troubles,
               machine::AllSignals& signals, Time now);

 private:
  bool of_hardware_ = false;
  std::vector<fault::FaultId> added_to_signals_;
  std::vector<std::pair<SignalId, fault::FaultId>> gone_from_signals_;
  std::set<std::size_t> of_parts_;
};

}  // namespace crevisim::harness
