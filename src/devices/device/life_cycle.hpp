#pragma once

#include <chrono>

#include "base/core/enum_set.hpp"
#include "base/core/pinned.hpp"
#include "base/core/severity.hpp"
#include "base/core/time.hpp"
#include "devices/device/memory.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim {

enum class Action : std::uint8_t { power_cycle, factory_reset, reset };
inline constexpr auto action_names = std::to_array<std::string_view>({"power_cycle", "factory_reset", "reset"});

/// What a device asks of its harness once the present reply is on its way.
enum class Effect : std::uint8_t {
  signals_changed,
  variables_reset,  ///< Its program has started afresh.
  presence_changed,
  close_connections,
  reset_connections,  ///< It has forgotten them without a word to the peers.
  lose_replies,       ///< Replies that have not left yet never will.
};
using Effects = EnumSet<Effect>;

/// The outputs that a message on a native bus has written, by their Modbus addresses. None if it wrote a setting.
struct BusWrite {
  modbus::Range registers;
  modbus::Range coils;
};

/// The world outside a device. Devices do no I/O and read no clock.
class Surroundings : Pinned {
 public:
  virtual ~Surroundings() = default;

  virtual void notice(Severity severity, std::string_view text) = 0;
  /// A notice that the log never thins out.
  virtual void announce(Severity severity, std::string_view text) = 0;
  /// The date and time of day at Time zero.
  [[nodiscard]] virtual std::chrono::sys_seconds calendar() const = 0;
  /// Whether keep() is worth calling.
  [[nodiscard]] virtual bool keeps_memory() const = 0;
  /// Stores `memory` before it returns; false if it could not.
  virtual bool keep(const Memory& memory) = 0;
  /// For a device that changes of its own accord, outside any call from its harness.
  virtual void stirred() = 0;
  virtual void written_by_bus(const BusWrite& /*write*/) {}
};

/// The face that a device shows to its harness: attach, then perhaps recall; set the file's signals; start. After
/// forget, again from the signals on.
class LifeCycle : Pinned {
 public:
  virtual ~LifeCycle() = default;

  virtual void attach(Surroundings& surroundings) = 0;
  /// Takes up what an earlier process stored. Throws an Error if that cannot be this device's.
  virtual void recall(const Memory& memory) = 0;
  /// What was stored could not be read.
  virtual void recall_failed() = 0;
  virtual void start(Time now) = 0;
  /// Back to what its file describes, and not yet started.
  virtual void forget(Time now) = 0;
  virtual void power_cycle(Time now) = 0;
  virtual void factory_reset(Time now) = 0;

  [[nodiscard]] virtual Time next_deadline() const = 0;
  virtual void advance(Time now) = 0;
  /// What has happened since the last call.
  virtual Effects take_effects() = 0;
};

}  // namespace crevisim
