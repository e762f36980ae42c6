#pragma once

#include "wire/modbus/protocol.hpp"

/// Requests to send, and what their replies mean. Quantities are within the protocol's limits.
namespace crevisim::modbus {

/// For functions 1 to 4.
Pdu read_request(Function function, Range range);
Pdu write_coil_request(std::uint16_t address, bool on);
Pdu write_register_request(std::uint16_t address, std::uint16_t value);
/// Any value but 0 switches a coil on.
Pdu write_coils_request(std::uint16_t first, WordView values);
Pdu write_registers_request(std::uint16_t first, WordView values);

/// Whether `reply` has the form of an answer to `request`, normal or exceptional.
bool answers(ByteView request, ByteView reply);
/// The PDU of the first RTU frame amid `heard` that comes from `station` and answers `request`; else empty.
Bytes find_rtu_reply(ByteView heard, std::uint8_t station, ByteView request);
/// The registers, or the bits as 0 and 1, in a normal reply to a read. Nothing for any other reply.
std::optional<Words> values_in(ByteView request, ByteView reply);

}  // namespace crevisim::modbus
