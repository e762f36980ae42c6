#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/core/level.hpp"
#include "base/core/time.hpp"
#include "devices/device/hardware_fault.hpp"
#include "devices/iolink/value.hpp"

/// An IO-Link device's profile, checked. docs/iolink.md explains each part.
namespace crevisim::iolink {

inline constexpr std::size_t most_process_bytes = 32;
inline constexpr std::size_t most_isdu_bytes = 232;

struct Field {
  /// A switching bit, which compares another field with a parameter.
  struct Threshold {
    std::size_t field = 0;
    std::size_t parameter = 0;
    bool below = false;
  };

  std::string name;
  std::size_t offset = 0;  ///< As in an IODD: bit 0 is the lowest of the last byte.
  std::size_t bits = 1;
  LevelRange raw{0, 1};
  std::optional<Level> step;  ///< The quantity of one count.
  std::optional<Threshold> threshold;
};

struct ProcessData {
  std::size_t bytes = 0;
  std::vector<Field> fields;

  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
};

struct Parameter {
  std::string name;
  std::uint16_t index = 0;
  std::uint8_t subindex = 0;
  Format format;
  Bytes factory;
  bool readable = true;
  bool writable = true;

  /// Whether data storage covers it.
  [[nodiscard]] bool is_stored() const { return readable && writable; }
};

/// Indices that IO-Link defines.
namespace standard {
inline constexpr std::uint16_t system_command = 0x02;
inline constexpr std::uint16_t access_locks = 0x0C;
inline constexpr std::uint16_t vendor_name = 0x10;
inline constexpr std::uint16_t product_name = 0x12;
inline constexpr std::uint16_t serial_number = 0x15;
inline constexpr std::uint16_t application_tag = 0x18;
inline constexpr std::uint16_t device_status = 0x24;
}  // namespace standard

inline constexpr std::size_t longest_serial_number = 16;

struct DeviceSpec : Part {
  std::string description;
  std::string vendor_name;
  std::string product_name;
  std::uint16_t vendor_id = 0;
  std::uint32_t device_id = 0;
  std::uint8_t revision = 0x11;
  std::uint8_t com = 2;
  Duration cycle{};
  ProcessData inputs;
  ProcessData outputs;
  std::vector<Parameter> parameters;  ///< The standard ones first.
};

using DevicePtr = std::shared_ptr<const DeviceSpec>;

/// Those that every device has.
std::vector<Parameter> standard_parameters(const DeviceSpec& device);

}  // namespace crevisim::iolink
