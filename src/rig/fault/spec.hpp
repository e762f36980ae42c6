#pragma once

#include <optional>
#include <string>

#include "base/core/time.hpp"
#include "devices/device/hardware_fault.hpp"
#include "devices/device/signal.hpp"
#include "rig/fault/match.hpp"

namespace crevisim::fault {

using Kind = FaultKind;
inline constexpr auto kind_names = std::to_array<std::string_view>({
    "delay",
    "drop",
    "drop_reply",
    "exception",
    "corrupt",
    "truncate",
    "pad",
    "split",
    "merge",
    "duplicate",
    "close",
    "reset",
    "refuse",
    "module_removed",
    "module_swapped",
    "bus_error",
    "eeprom_checksum",
    "firmware_fault",
    "program_error",
    "device_unplugged",
    "device_swapped",
    "isdu_timeout",
    "device_event",
    "overcurrent",
    "master_error",
    "stuck",
    "wire_break",
    "bounce",
    "noise",
    "drift",
    "jam",
    "leak",
});
using Kinds = EnumSet<Kind>;

/// The parts of a reply that can be corrupted.
enum class Field : std::uint8_t { transaction, protocol, length, unit, function, data, checksum };
inline constexpr auto field_names =
    std::to_array<std::string_view>({"transaction", "protocol", "length", "unit", "function", "data", "checksum"});

/// A fault as the user described it, checked against its device.
struct Spec {
  Kind kind = Kind::drop;
  std::string name;
  std::string json;       ///< What the user wrote, to show it again.
  std::string warning;    ///< Why it may never fire.
  bool optional = false;  ///< A scenario can pass without its firing.

  Match match;  ///< Narrowed to the transports on which the kind has a meaning.
  std::uint64_t skip = 0;
  std::optional<std::uint64_t> count;
  double probability = 1;
  std::optional<Duration> duration;

  Duration time{};  ///< Of a delay or a bounce; between the pieces of a split reply, or two steps of noise or drift.
  Duration jitter{};
  std::size_t amount = 0;  ///< Bytes, bounces, or the replies of a merge.
  modbus::Exception code{};
  Field field = Field::data;
  HardwareFault hardware;
  SignalId signal = 0;
  std::size_t part = 0;
  Level value;  ///< Where a signal is stuck, the amplitude of noise, or what drifts or leaks in a second.

  /// Those on which it can fire.
  [[nodiscard]] Transports transports() const {
    return match.looks_inside() ? match.transports.among(modbus_transports) : match.transports;
  }
};

Transports meaningful_transports(Kind kind, Field field);

}  // namespace crevisim::fault
