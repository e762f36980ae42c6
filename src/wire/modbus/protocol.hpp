#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/core/bytes.hpp"
#include "base/core/enum_set.hpp"
#include "base/core/format.hpp"
#include "base/core/transport.hpp"

/// Section numbers refer to the Modbus Application Protocol Specification V1.1b3.
namespace crevisim::modbus {

enum class Function : std::uint8_t {
  read_coils = 1,
  read_discrete_inputs = 2,
  read_holding_registers = 3,
  read_input_registers = 4,
  write_coil = 5,
  write_register = 6,
  diagnostics = 8,
  write_coils = 15,
  write_registers = 16,
  read_write_registers = 23,
};
inline constexpr auto known_functions = std::to_array<std::uint8_t>({1, 2, 3, 4, 5, 6, 8, 15, 16, 23});
using Functions = EnumSet<Function>;

enum class Table : std::uint8_t { coils, discrete_inputs, holding_registers, input_registers };

constexpr bool has_bits(Table table) { return table == Table::coils || table == Table::discrete_inputs; }

constexpr Table table_of(Function function) {
  switch (function) {
    case Function::read_coils:
    case Function::write_coil:
    case Function::write_coils: return Table::coils;
    case Function::read_discrete_inputs: return Table::discrete_inputs;
    case Function::read_input_registers: return Table::input_registers;
    default: return Table::holding_registers;
  }
}

enum class Exception : std::uint8_t {
  illegal_function = 1,
  illegal_address = 2,
  illegal_value = 3,
  device_failure = 4,
  acknowledge = 5,
  device_busy = 6,
  memory_parity = 8,
  gateway_path = 10,
  gateway_target = 11,
};

inline constexpr std::uint8_t exception_flag = 0x80;
inline constexpr std::uint8_t broadcast_station = 0;
inline constexpr std::uint8_t last_station = 247;
inline constexpr std::uint16_t standard_port = 502;
inline constexpr std::uint16_t coil_on = 0xFF00;

inline constexpr std::size_t max_pdu_size = 253;
inline constexpr std::size_t max_bits_read = 2000;
inline constexpr std::size_t max_bits_written = 1968;
inline constexpr std::size_t max_registers_read = 125;
inline constexpr std::size_t max_registers_written = 123;
inline constexpr std::size_t max_registers_exchanged = 121;

using Pdu = SmallBytes<max_pdu_size>;

/// From `first` to `last`, both included.
struct Addresses {
  std::uint16_t first = 0;
  std::uint16_t last = 0;

  [[nodiscard]] constexpr bool overlap(std::size_t from, std::size_t count) const {
    return count > 0 && from <= last && from + count > first;
  }
  bool operator==(const Addresses&) const = default;
};

struct Range {
  std::uint16_t first = 0;
  std::uint16_t count = 0;

  [[nodiscard]] constexpr std::size_t end() const { return std::size_t{first} + count; }
};

/// An exception, and the reason that a user who debugs a client wants to read.
struct Refusal {
  Exception code;
  std::string why;
};
/// Empty when all went well.
using Refused = std::optional<Refusal>;

/// Out of line, so that the checks that call it stay small.
template <class... Args>
[[gnu::cold, gnu::noinline]] Refusal refuse(Exception code, fmt::format_string<Args...> why, Args&&... args) {
  return {code, formatted(why, std::forward<Args>(args)...)};
}

inline void put_exception(Pdu& reply, std::uint8_t function, Exception code) {
  reply.clear();
  reply.push(function | exception_flag);
  reply.push(static_cast<std::uint8_t>(code));
}

constexpr std::optional<Exception> exception_in(ByteView reply) {
  if (reply.size() != 2 || (reply[0] & exception_flag) == 0) return std::nullopt;
  return static_cast<Exception>(reply[1]);
}

}  // namespace crevisim::modbus
