#pragma once

#include "devices/iolink/unit.hpp"
#include "wire/modbus/server.hpp"

namespace crevisim::iolink {

/// Register numbers (GD-ILM16 manual, 3-2-2). The library and the settings know their own.
namespace reg {
inline constexpr std::uint16_t line_words = 32;
inline constexpr std::uint16_t button = 64;
inline constexpr std::uint16_t wanted_screen = 65;
inline constexpr std::uint16_t shown_screen = 66;
inline constexpr std::uint16_t time = 68;
inline constexpr std::uint16_t status = 71;
inline constexpr std::uint16_t ports_in_error = 72;
inline constexpr std::uint16_t error_code = 73;
inline constexpr std::uint16_t error_index = 74;
inline constexpr std::uint16_t error_subindex = 75;
inline constexpr std::uint16_t events = 76;
inline constexpr std::uint16_t operation = 88;
inline constexpr std::uint16_t digital_inputs = 89;
inline constexpr std::uint16_t process_inputs = 90;
inline constexpr std::uint16_t digital_outputs = 346;
inline constexpr std::uint16_t process_outputs = 347;
inline constexpr std::uint16_t words_of_a_port = 16;
inline constexpr std::uint16_t monitor_reception = 3998;
inline constexpr std::uint16_t monitor_values = 3999;
inline constexpr std::uint16_t user_area = 7000;
inline constexpr std::uint16_t vendor_names = 7032;
inline constexpr std::uint16_t device_models = 7544;
inline constexpr std::uint16_t device_tags = 8056;
inline constexpr std::uint16_t end = 8312;
}  // namespace reg

/// The holding registers, for the length of one request. What is reserved reads 0, and what is not writable ignores a
/// write.
class Registers final : public modbus::DataModel {
 public:
  Registers(MasterUnit& unit, Time now) : unit_(unit), now_(now) {}

  modbus::Refused read_registers(modbus::Table table, std::uint16_t first, WordSpan values) override;
  modbus::Refused write_registers(std::uint16_t first, WordView values) override;

 private:
  /// Neighbouring registers that are worked out together.
  struct Block {
    std::size_t first = 0;
    Words words;
  };

  std::uint16_t read(std::size_t address);
  [[nodiscard]] Block block_at(std::size_t address) const;
  [[nodiscard]] Block status_block() const;
  [[nodiscard]] Block name_block(std::size_t address) const;
  modbus::Refused plan_settings(std::size_t first, WordView values, Values& changes) const;
  void write(std::size_t address, std::uint16_t value);
  void operate(std::uint16_t bits);

  MasterUnit& unit_;
  Time now_;
  Block block_;  ///< The last that was read.
};

}  // namespace crevisim::iolink
