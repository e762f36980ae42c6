#pragma once

#include "base/core/pinned.hpp"
#include "base/core/time.hpp"
#include "devices/device/signal.hpp"

namespace crevisim {

/// Whatever has signals. It need not be a device.
class SignalBank : Pinned {
 public:
  virtual ~SignalBank() = default;

  [[nodiscard]] virtual std::size_t signal_count() const = 0;
  [[nodiscard]] virtual SignalInfo signal_info(SignalId signal) const = 0;
  /// By name or tag, in any letter case.
  [[nodiscard]] virtual std::optional<SignalId> find_signal(std::string_view name) const = 0;
  [[nodiscard]] virtual Reading read(SignalId signal, Time now) const = 0;
  /// How an input would read at `level`, or a signal that follows an input if that stood at `level`.
  [[nodiscard]] virtual Reading reading_at(SignalId signal, Level level) const = 0;
  /// Empty for a signal that is no channel.
  [[nodiscard]] virtual std::vector<ChannelPlace> places_of(SignalId signal) const = 0;
  /// The level that a writable signal was last set to.
  [[nodiscard]] virtual Level level(SignalId signal) const = 0;
  /// `level` has the right unit; a raw number is rounded and limited.
  virtual void set(SignalId signal, Level level, Time now) = 0;
  /// The signal's slot, from 1, if setting it changes no signal outside that slot. A device does not report that
  /// change.
  [[nodiscard]] virtual std::size_t module_of(SignalId /*signal*/) const { return 0; }
  /// For a signal that is a string.
  virtual void set_text(SignalId /*signal*/, std::string_view /*text*/, Time /*now*/) {}
  /// Whether any of them moves without an event, as a running counter does.
  [[nodiscard]] virtual bool drifting() const = 0;
};

/// Like SignalBank::find_signal, but throws an Error that names the nearest signal.
SignalId signal_named(const SignalBank& bank, std::string_view name);

}  // namespace crevisim
