#pragma once

#include "devices/device/description.hpp"
#include "devices/device/hardware_fault.hpp"
#include "devices/device/life_cycle.hpp"
#include "devices/device/responder.hpp"
#include "devices/device/signal_bank.hpp"

namespace crevisim {

/// A rack, an IO-Link master or a bridge. Nothing above it knows which. Code that needs one of its faces takes that.
class Device : public Responder, public SignalBank, public Breakable, public LifeCycle {
 public:
  [[nodiscard]] virtual Description describe(Time now) = 0;
  /// The one that it can be served on, beside Modbus.
  [[nodiscard]] virtual std::optional<Transport> native_bus() const { return std::nullopt; }
  /// What a module has sent since the last call, on the serial port whose signal "receive" this is.
  virtual Bytes take_sent(SignalId /*port*/) { return {}; }
  /// Throws an Error if `what` a user wants, such as "setting a signal", cannot be done at present.
  virtual void check_controllable(std::string_view /*what*/) const {}
};

}  // namespace crevisim
