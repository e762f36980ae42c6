#include "wire/modbus/client.hpp"

#include "wire/modbus/checksum.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::modbus {
namespace {

Pdu request_head(Function function, std::uint16_t first, std::size_t second) {
  Pdu pdu;
  pdu.push(static_cast<std::uint8_t>(function));
  pdu.push_word(first);
  pdu.push_word(low_word(second));
  return pdu;
}

}  // namespace

Pdu read_request(Function function, Range range) { return request_head(function, range.first, range.count); }

Pdu write_coil_request(std::uint16_t address, bool on) {
  return request_head(Function::write_coil, address, on ? coil_on : 0);
}

Pdu write_register_request(std::uint16_t address, std::uint16_t value) {
  return request_head(Function::write_register, address, value);
}

Pdu write_coils_request(std::uint16_t first, WordView values) {
  Pdu pdu = request_head(Function::write_coils, first, values.size());
  const std::size_t size = bytes_for_bits(values.size());
  pdu.push(low_byte(size));
  pdu.append_zeros(size);
  for (std::size_t i = 0; i < values.size(); ++i) put_bit(pdu.span().last(size), i, values[i] != 0);
  return pdu;
}

Pdu write_registers_request(std::uint16_t first, WordView values) {
  Pdu pdu = request_head(Function::write_registers, first, values.size());
  pdu.push(low_byte(2 * values.size()));
  for (const std::uint16_t value : values) pdu.push_word(value);
  return pdu;
}

bool answers(ByteView request, ByteView reply) {
  if (exception_in(reply)) return reply[0] == (request[0] | exception_flag);
  if (reply.empty() || reply[0] != request[0]) return false;
  Request asked;
  if (parse_request(request, asked)) return true;  // Whatever a device makes of it, we cannot say it is wrong.
  if (asked.read.count > 0) {
    const std::size_t size =
        has_bits(table_of(asked.function)) ? bytes_for_bits(asked.read.count) : std::size_t{2} * asked.read.count;
    return reply.size() == 2 + size && reply[1] == size;
  }
  if (asked.function == Function::diagnostics) {
    const std::size_t echoed = asked.sub_function == 0 ? request.size() : 3;
    return reply.size() == request.size() && std::ranges::equal(reply.first(echoed), request.first(echoed));
  }
  // Real adapters have been seen to pad the echo of a write.
  return reply.size() >= 5 && std::ranges::equal(reply.first(5), request.first(5));
}

Bytes find_rtu_reply(ByteView heard, std::uint8_t station, ByteView request) {
  for (std::size_t start = 0; start < heard.size(); ++start) {
    if (heard[start] != station) continue;
    std::uint16_t crc = crc_start;
    for (std::size_t size = 1; size <= std::min(heard.size() - start, 1 + max_pdu_size + 2); ++size) {
      crc = crc16(heard.subspan(start + size - 1, 1), crc);
      if (crc != 0 || size < 5) continue;
      const ByteView reply = heard.subspan(start + 1, size - 3);
      if (answers(request, reply)) return {reply.begin(), reply.end()};
    }
  }
  return {};
}

std::optional<Words> values_in(ByteView request, ByteView reply) {
  Request asked;
  if (parse_request(request, asked) || asked.read.count == 0 || exception_in(reply) || !answers(request, reply))
    return std::nullopt;
  const ByteView data = reply.subspan(2);
  Words values(asked.read.count);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] =
        has_bits(table_of(asked.function)) ? static_cast<std::uint16_t>(bit_at(data, i)) : big_endian16(data, 2 * i);
  }
  return values;
}

}  // namespace crevisim::modbus
