#pragma once

#include "wire/modbus/protocol.hpp"

namespace crevisim::modbus {

/// A request whose form has been checked. It points into the PDU that it was read from.
struct Request {
  Function function{};
  Range read;   ///< Empty if it reads nothing.
  Range write;  ///< Empty if it writes nothing.
  std::uint16_t sub_function = 0;
  ByteView data;  ///< Packed bits, big-endian words, or the data of a diagnostic.
};

/// For each code: its place in known_functions, or their number.
inline constexpr auto function_indexes = [] {
  std::array<std::uint8_t, 256> all{};
  for (std::size_t code = 0; code < all.size(); ++code)
    all[code] = low_byte(std::ranges::find(known_functions, code) - known_functions.begin());
  return all;
}();

constexpr bool is_known_function(std::uint8_t code) { return function_indexes[code] < known_functions.size(); }

constexpr bool is_write(std::uint8_t code) {
  const auto function = static_cast<Function>(code);
  return function == Function::write_coil || function == Function::write_register ||
         function == Function::write_coils || function == Function::write_registers ||
         function == Function::read_write_registers;
}

constexpr Range range_at(ByteView pdu, std::size_t at) { return {big_endian16(pdu, at), big_endian16(pdu, at + 2)}; }

/// What a well-formed request of function 3 or 4 reads. Empty for any other.
constexpr Range registers_read_by(ByteView pdu) {
  const auto function = static_cast<Function>(pdu[0]);
  if (pdu.size() != 5 || (function != Function::read_holding_registers && function != Function::read_input_registers))
    return {};
  const Range range = range_at(pdu, 1);
  return range.count <= max_registers_read ? range : Range();
}

/// Checks the function, then length, quantity, byte count and value. Addresses are left to the device.
/// `pdu` holds at least the function code.
Refused parse_request(ByteView pdu, Request& request);

}  // namespace crevisim::modbus
