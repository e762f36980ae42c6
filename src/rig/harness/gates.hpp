#pragma once

#include "rig/fault/injector.hpp"
#include "rig/harness/statistics.hpp"
#include "rig/machine/all_signals.hpp"
#include "rig/stimulus/generator.hpp"

/// The two inner sides of a harness. Users' commands never come this way.
namespace crevisim::harness {

class BusPort;
class Session;

/// For what carries traffic to the device: a session or a bus port.
class TrafficGate : Pinned {
 public:
  virtual ~TrafficGate() = default;

  virtual void join(Session& session) = 0;
  virtual void leave(Session& session) = 0;
  /// Null when it goes.
  virtual void set_bus(BusPort* bus) = 0;

  virtual fault::Injector& injector() = 0;
  virtual Statistics& tally() = 0;
  virtual Responder& responder() = 0;
  /// Before the device's inputs are read.
  virtual void refresh() = 0;
  /// After the device has been touched: carries out what it has asked for.
  virtual void react() = 0;
  /// Reacts, and sets the timer for what comes next. That must be done before time moves on.
  virtual void settle() = 0;
  virtual void connections_changed() = 0;
  /// All that the native bus has written since the last call.
  virtual std::optional<BusWrite> take_bus_write() = 0;
};

/// A wire, or the scanner of a program.
class Follower : Pinned {
 public:
  virtual ~Follower() = default;

  /// The device that it ends at has gone back to its file.
  virtual void start() = 0;
  /// The device that it starts at may have changed.
  virtual void follow() = 0;
  /// The program of the device that it ends at has started afresh.
  virtual void variables_reset() {}
};

/// For a follower that starts or ends at the device.
class WireGate : Pinned {
 public:
  virtual ~WireGate() = default;

  /// It starts here, and follows all changes of these kinds, and those of this piece.
  virtual void connect_from(Follower& follower, const machine::Origin& sources) = 0;
  virtual void connect_to(Follower& follower) = 0;
  virtual void disconnect(Follower& follower) = 0;
  virtual void drive(SignalId signal, const stimulus::Source& source) = 0;
  /// Before and after a scan. The first returns whether any signal moves smoothly.
  virtual bool refresh_exactly() = 0;
  virtual void scan_changed_variables(bool touched_the_device) = 0;
  /// Adds what those two touch: always, or only with the device.
  virtual void trace_scan(Footprint& footprint) const = 0;
  virtual void trace_device(Footprint& footprint) const = 0;
};

}  // namespace crevisim::harness
