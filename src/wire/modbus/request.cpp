#include "wire/modbus/request.hpp"

namespace crevisim::modbus {
namespace {

[[gnu::cold, gnu::noinline]] Refusal wrong_length(ByteView pdu, std::size_t right, std::string_view qualifier = "") {
  return refuse(Exception::illegal_value, "the request has {}, but should have {}{}", counted(pdu.size(), "byte"),
                qualifier, right);
}

Refused check_quantity(Range range, std::size_t most) {
  if (range.count >= 1 && range.count <= most) return std::nullopt;
  return refuse(Exception::illegal_value, "the quantity is {}, but must be 1 to {}", range.count, most);
}

Refused parse_read(ByteView pdu, std::size_t most, Request& request) {
  if (pdu.size() != 5) return wrong_length(pdu, 5);
  request.read = range_at(pdu, 1);
  return check_quantity(request.read, most);
}

Refused parse_write_register(ByteView pdu, Request& request) {
  if (pdu.size() != 5) return wrong_length(pdu, 5);
  request.write = {big_endian16(pdu, 1), 1};
  request.data = pdu.subspan(3);
  return std::nullopt;
}

Refused parse_write_coil(ByteView pdu, Request& request) {
  if (auto refused = parse_write_register(pdu, request)) return refused;
  const std::uint16_t value = big_endian16(pdu, 3);
  if (value != 0 && value != coil_on) {
    return refuse(Exception::illegal_value, "a coil's value is 0xFF00 or 0x0000, not 0x{:04X}", value);
  }
  request.data = pdu.subspan(3, 1);  // Its lowest bit is the coil's state.
  return std::nullopt;
}

/// The tail of functions 15, 16 and 23: address, quantity, byte count and values.
Refused parse_block(ByteView pdu, std::size_t at, std::size_t most, std::size_t bits_each, Request& request) {
  const std::size_t head = at + 5;
  if (pdu.size() < head) return wrong_length(pdu, head + bytes_for_bits(bits_each), "at least ");
  request.write = range_at(pdu, at);
  if (auto refused = check_quantity(request.write, most)) return refused;
  const std::size_t size = bytes_for_bits(request.write.count * bits_each);
  if (pdu[head - 1] != size) {
    return refuse(Exception::illegal_value, "the byte count is {}, but a quantity of {} needs {}", pdu[head - 1],
                  request.write.count, size);
  }
  if (pdu.size() != head + size) return wrong_length(pdu, head + size);
  request.data = pdu.subspan(head);
  return std::nullopt;
}

Refused parse_read_write(ByteView pdu, Request& request) {
  if (auto refused = parse_block(pdu, 5, max_registers_exchanged, 16, request)) return refused;
  request.read = range_at(pdu, 1);
  return check_quantity(request.read, max_registers_read);
}

Refused parse_diagnostics(ByteView pdu, Request& request) {
  if (pdu.size() < 3) return wrong_length(pdu, 5, "at least ");
  request.sub_function = big_endian16(pdu, 1);
  request.data = pdu.subspan(3);
  return std::nullopt;
}

}  // namespace

Refused parse_request(ByteView pdu, Request& request) {
  request = {.function = static_cast<Function>(pdu[0])};
  switch (request.function) {
    case Function::read_coils:
    case Function::read_discrete_inputs: return parse_read(pdu, max_bits_read, request);
    case Function::read_holding_registers:
    case Function::read_input_registers: return parse_read(pdu, max_registers_read, request);
    case Function::write_coil: return parse_write_coil(pdu, request);
    case Function::write_register: return parse_write_register(pdu, request);
    case Function::diagnostics: return parse_diagnostics(pdu, request);
    case Function::write_coils: return parse_block(pdu, 1, max_bits_written, 1, request);
    case Function::write_registers: return parse_block(pdu, 1, max_registers_written, 16, request);
    case Function::read_write_registers: return parse_read_write(pdu, request);
  }
  return refuse(Exception::illegal_function, "function {} is not supported", pdu[0]);
}

}  // namespace crevisim::modbus
