#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/core/enum_set.hpp"
#include "base/core/pinned.hpp"
#include "base/core/severity.hpp"
#include "base/core/time.hpp"
#include "base/core/wire.hpp"
#include "devices/device/description.hpp"
#include "devices/device/hardware_fault.hpp"
#include "devices/device/memory.hpp"
#include "devices/device/signal.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim {

enum class Action : std::uint8_t { power_cycle, factory_reset, reset };
inline constexpr auto action_names = std::to_array<std::string_view>({"power_cycle", "factory_reset", "reset"});

/// How a device can be reached at present.
struct Presence {
  enum class Overflow : std::uint8_t { refuse, drop_oldest };

  bool on_network = false;
  bool on_serial = false;
  bool has_serial_port = true;
  modbus::Functions functions;
  std::size_t max_connections = 0;
  Overflow overflow = Overflow::refuse;
  Duration idle_timeout{};  ///< Zero for never.
  std::uint8_t station = 1;
  LineSettings line;
  bool insists_on_line = false;   ///< Silent to a pty client with other settings, as on a real line.
  bool keeps_line_speed = false;  ///< On a virtual port too.
  Duration response_time{};

  [[nodiscard]] bool reachable_over(Transport transport) const { return is_serial(transport) ? on_serial : on_network; }
};

/// What a device asks of its harness once the present reply is on its way.
enum class Effect : std::uint8_t {
  signals_changed,
  presence_changed,
  close_connections,
  reset_connections,  ///< It has forgotten them without a word to the peers.
  lose_replies,       ///< Replies that have not left yet never will.
};
using Effects = EnumSet<Effect>;

/// Takes an answer that a device gives later.
class Asker : Pinned {
 public:
  virtual ~Asker() = default;
  virtual void answered(std::uint64_t ticket, ByteView reply, std::string_view why) = 0;
  [[nodiscard]] virtual Heed heed() = 0;
};

struct Query {
  Transport transport = Transport::tcp;
  ByteView pdu;
  bool broadcast = false;
  Asker* asker = nullptr;
  std::uint64_t ticket = 0;
};

struct Answer {
  modbus::Pdu pdu;
  std::string why;     ///< The reason for an exception, or for a reply that the client will not expect.
  bool later = false;  ///< The asker will be called instead.
};

/// What a serial port hears beside requests to its own station.
enum class Overheard : std::uint8_t { other_station, damaged_frame };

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

/// The one seam for what answers a request. Nothing above it knows which kind of device stands behind it.
class Device : Pinned {
 public:
  virtual ~Device() = default;

  // Life: attach, then perhaps recall; set the file's signals; start. After forget, again from the signals on.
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

  // Time
  [[nodiscard]] virtual Time next_deadline() const = 0;
  virtual void advance(Time now) = 0;
  /// Whether signals change between deadlines, as a running counter does.
  [[nodiscard]] virtual bool drifting() const = 0;

  // Modbus
  [[nodiscard]] virtual const Presence& presence() const = 0;
  virtual void answer(const Query& query, Time now, Answer& answer) = 0;
  /// Whether a request could read, or write, at least one of these.
  [[nodiscard]] virtual bool has_any(modbus::Table table, modbus::Addresses addresses, bool to_write) const = 0;
  /// `asker` is going away, and wants none of its outstanding answers.
  virtual void withdraw(Asker& /*asker*/) {}
  virtual void overhear(Overheard /*what*/) {}
  virtual void connections_changed(std::size_t /*open*/, Time /*now*/) {}

  /// The one that it can be served on, beside Modbus.
  [[nodiscard]] virtual std::optional<Transport> native_bus() const { return std::nullopt; }

  // Signals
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
  /// Throws an Error if `what` a user wants, such as "setting a signal", cannot be done at present.
  virtual void check_controllable(std::string_view /*what*/) const {}

  // Faults
  /// Throws an Error if the device cannot have this fault.
  virtual void check_fault(const HardwareFault& fault) const = 0;
  /// All that hold from now on, oldest first.
  virtual void set_faults(std::span<const HardwareFault> faults, Time now) = 0;

  [[nodiscard]] virtual Description describe(Time now) = 0;
  /// What has happened since the last call.
  virtual Effects take_effects() = 0;
};

/// Like Device::find_signal, but throws an Error that names the nearest signal.
SignalId signal_named(const Device& device, std::string_view name);

}  // namespace crevisim
