#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "base/core/pinned.hpp"
#include "base/core/time.hpp"
#include "devices/device/fault_kind.hpp"

namespace crevisim {

/// Something that can be fitted to a device. Each kind of device knows its own parts.
struct Part {
  Part() = default;
  Part(const Part&) = default;
  Part(Part&&) = default;
  Part& operator=(const Part&) = default;
  Part& operator=(Part&&) = default;
  virtual ~Part() = default;

  std::string model;
};

/// A defect of the device itself, as opposed to one of the traffic.
struct HardwareFault {
  enum class EventType : std::uint8_t { notification, warning, error };

  FaultKind kind = FaultKind::module_removed;
  std::uint64_t id = 0;             ///< Tells it from a like one.
  std::size_t slot = 0;             ///< From 1.
  std::optional<std::size_t> port;  ///< For the kinds from device_unplugged on.
  std::shared_ptr<const Part> replacement;
  std::string serial_number;  ///< Of a replacement on a port.
  std::uint8_t status = 0;
  std::uint16_t code = 0;  ///< Of an event or an error.
  EventType event_type = EventType::warning;
};

/// The face by which a device is broken on purpose.
class Breakable : Pinned {
 public:
  virtual ~Breakable() = default;

  /// Throws an Error if the device cannot have this fault.
  virtual void check_fault(const HardwareFault& fault) const = 0;
  /// All that hold from now on, oldest first.
  virtual void set_faults(std::span<const HardwareFault> faults, Time now) = 0;
};

}  // namespace crevisim
