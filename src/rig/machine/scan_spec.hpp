#pragma once

#include "devices/plc/runtime.hpp"
#include "rig/stimulus/wire_spec.hpp"

namespace crevisim::machine {

/// A program that is to be scanned: a controller's own, or the logic of a machine.
struct ScanSpec {
  std::size_t device = 0;  ///< Which has its variables among its signals.
  std::shared_ptr<plc::Runtime> runtime;
  bool is_logic = false;
  std::vector<stimulus::SignalRef> ports;  ///< One for each of the program's.
};

}  // namespace crevisim::machine
