#pragma once

#include <map>
#include <span>

#include "devices/iolink/value.hpp"

/// The master unit's parameters (GD-ILM16 manual, A-1).
namespace crevisim::iolink {

inline constexpr std::size_t port_count = 16;

/// By their numbers in the manual, which writes 10 as M10.
enum class M : std::uint16_t {
  reset = 1,
  network_type = 2,
  brightness = 4,
  language = 5,
  time_zone = 6,
  user_tag = 8,
  all_modes = 9,
  mode = 10,
  input_filter = 11,
  input_hold = 12,
  error_handling = 13,
  input_bit = 16,
  input_to_output = 17,
  pulse_input = 18,
  inversion = 19,
  synchronization = 21,
  lowest_frequency = 22,
  device_id = 29,
  verification = 30,
  automatic_storage = 31,
  storage_command = 32,
  iodd_use = 33,
  input_words = 40,
  output_words = 41,
  allocate_words = 42,
  byte_order = 43,
  time_stamp = 44,
  cycle_time = 51,
  transmission_rate = 52,
  communication_errors = 53,
  checksum_errors = 54,
  rate_error = 55,
  width_error = 56,
  communication_mode = 57,
  backup_time = 58,
  version = 60,
  operating_hours = 61,
  display_hours = 62,
  io_voltage = 63,
  temperature = 64,
  network_time = 65,
  network_cycle = 66,
  network_timeout = 67,
  gateway = 80,
  netmask = 81,
  ip = 82,
  operation_lock = 0x106,
  registered_name_sum = 0x10D,
  registered_vendor_and_revision = 0x10E,
  registered_serial_number = 0x10F,
  // Ours, for what else outlasts the power
  registered_by_hand = 0x3FF,  ///< A bit for each part of a registration.
  library_backup = 0x400,
  device_backup = 0x401,
  device_values = 0x402,
};

/// The values of M10.
enum class Mode : std::uint8_t { iolink, pnp_input, npn_input, pnp_output, npn_output, unused };
inline constexpr auto mode_names =
    std::to_array<std::string_view>({"iolink", "pnp_input", "npn_input", "pnp_output", "npn_output", "unused"});
constexpr bool is_input(Mode mode) { return mode == Mode::pnp_input || mode == Mode::npn_input; }
constexpr bool is_output(Mode mode) { return mode == Mode::pnp_output || mode == Mode::npn_output; }

inline constexpr std::int64_t ethernet_and_modbus = 5;
inline constexpr std::int64_t ethernet_ip = 2;

struct Setting {
  enum class Kind : std::uint8_t {
    stored,
    command,  ///< It reads 0.
    monitor,  ///< It is read-only.
    hidden,   ///< It is stored, but not reached by its number.
  };

  M number{};
  std::string_view name;
  Kind kind = Kind::stored;
  std::size_t targets = 1;           ///< Or one for each port.
  std::uint16_t first_register = 0;  ///< 0 if Modbus does not reach it.
  Format format;
  std::int64_t factory = 0;

  /// Whether the store holds it.
  [[nodiscard]] bool is_kept() const { return kind == Kind::stored || kind == Kind::hidden; }
  [[nodiscard]] std::size_t words() const { return words_for_bytes(format.size); }
  [[nodiscard]] Bytes factory_value() const {
    return format.type == Format::Type::number ? format.encode(factory) : Bytes();
  }
  [[nodiscard]] ErrorCode check(ByteView value) const;
  /// "0 to 7, 9 or 10"
  [[nodiscard]] std::string choices() const;
};

/// By their numbers.
std::span<const Setting> all_settings();
/// Null if there is none.
const Setting* find_setting(M number);

/// One value: a setting, and its port or 0.
using Key = std::pair<M, std::size_t>;
using Values = std::map<Key, Bytes>;

}  // namespace crevisim::iolink
