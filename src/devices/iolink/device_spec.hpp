#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/core/level.hpp"
#include "base/core/time.hpp"
#include "devices/device/hardware_fault.hpp"
#include "devices/device/signal.hpp"
#include "devices/iolink/value.hpp"

/// An IO-Link device's profile, checked. docs/devices/iolink.md explains each part.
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

  /// The values of a parameter under which the field is in the process data.
  struct Condition {
    std::size_t parameter = 0;
    std::vector<std::int64_t> values;
  };

  std::string name;
  std::size_t offset = 0;  ///< As in an IODD: bit 0 is the lowest of the last byte.
  std::size_t bits = 1;
  LevelRange raw{0, 1};       ///< Of a float, its unit is `number`.
  std::optional<Level> step;  ///< The quantity of one count.
  std::optional<Threshold> threshold;
  Meaning meaning;
  std::optional<Condition> condition;
  std::optional<std::size_t> source;  ///< The field whose measurement it shows in another form.

  [[nodiscard]] bool is_float() const { return raw.unit == Unit::number; }
  /// The field that it is worked out from.
  [[nodiscard]] std::optional<std::size_t> follows() const { return threshold ? threshold->field : source; }
  /// Between a number and the field's bits, which are the same but for a float. The number is kept within `raw`.
  [[nodiscard]] std::int64_t bits_for(double number) const;
  [[nodiscard]] double number_in(std::int64_t value) const;
};

struct ProcessData {
  std::size_t bytes = 0;
  std::vector<Field> fields;

  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
};

struct Parameter {
  /// A float and a string of octets have the format `bytes`, and exactly its size.
  enum class Kind : std::uint8_t { plain, boolean, real, octets };

  /// Where an item lies in the record that subindex 0 gives. The offset is counted as a field's is.
  struct Packing {
    std::size_t offset = 0;
    std::size_t bits = 0;
    std::size_t record_bytes = 0;
    bool only_whole = false;  ///< Its own subindex does not reach it.
  };

  std::string name;
  std::uint16_t index = 0;
  std::uint8_t subindex = 0;
  Format format;
  Bytes factory;
  bool readable = true;
  bool writable = true;
  bool is_volatile = false;
  Kind kind = Kind::plain;
  std::vector<LevelRange> allowed;  ///< If there are any, a number must lie in one of them.
  std::optional<Packing> packing;

  /// Whether data storage covers it.
  [[nodiscard]] bool is_stored() const { return readable && writable && !is_volatile; }
  [[nodiscard]] bool is_number() const { return format.type == Format::Type::number || kind == Kind::real; }
  [[nodiscard]] double number_in(ByteView value) const;
  [[nodiscard]] Bytes bytes_for(double number) const;
  [[nodiscard]] ErrorCode check(ByteView value) const;
};

/// Indices and system commands that IO-Link defines.
namespace standard {
inline constexpr std::uint16_t system_command = 0x02;
inline constexpr std::uint16_t access_locks = 0x0C;
inline constexpr std::uint16_t vendor_name = 0x10;
inline constexpr std::uint16_t product_name = 0x12;
inline constexpr std::uint16_t serial_number = 0x15;
inline constexpr std::uint16_t application_tag = 0x18;
inline constexpr std::uint16_t location_tag = 0x1A;
inline constexpr std::uint16_t device_status = 0x24;

inline constexpr std::uint8_t reset_application = 0x81;
inline constexpr std::uint8_t restore_factory_settings = 0x82;
inline constexpr std::uint8_t back_to_box = 0x83;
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
  Bytes commands{standard::restore_factory_settings};  ///< The system commands that it takes.
  std::vector<Parameter> parameters;                   ///< The standard ones first.
};

using DevicePtr = std::shared_ptr<const DeviceSpec>;

/// Those that every device has.
std::vector<Parameter> standard_parameters(const DeviceSpec& device);

}  // namespace crevisim::iolink
