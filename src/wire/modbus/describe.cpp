#include "wire/modbus/describe.hpp"

#include "wire/modbus/request.hpp"

namespace crevisim::modbus {
namespace {

std::string_view function_name(Function function) {
  switch (function) {
    case Function::read_coils: return "read coils";
    case Function::read_discrete_inputs: return "read discrete inputs";
    case Function::read_holding_registers: return "read holding registers";
    case Function::read_input_registers: return "read input registers";
    case Function::write_coil: return "write coil";
    case Function::write_register: return "write register";
    case Function::diagnostics: return "diagnostics";
    case Function::write_coils: return "write coils";
    case Function::write_registers: return "write registers";
    case Function::read_write_registers: return "read and write registers";
  }
  return "unknown function";
}

std::string_view exception_name(Exception code) {
  switch (code) {
    case Exception::illegal_function: return "illegal function";
    case Exception::illegal_address: return "illegal data address";
    case Exception::illegal_value: return "illegal data value";
    case Exception::device_failure: return "server device failure";
    case Exception::acknowledge: return "acknowledge";
    case Exception::device_busy: return "server device busy";
    case Exception::memory_parity: return "memory parity error";
    case Exception::gateway_path: return "gateway path unavailable";
    case Exception::gateway_target: return "gateway target failed to respond";
  }
  return "not a standard code";
}

std::string words_text(ByteView data) {
  std::string text;
  for (std::size_t i = 0; i < data.size(); ++i) text += formatted("{}{:02X}", i > 0 && i % 2 == 0 ? " " : "", data[i]);
  return text;
}

/// The lowest address first, in groups of eight.
std::string bits_text(ByteView packed, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < std::min(count, 8 * packed.size()); ++i) {
    if (i > 0 && i % 8 == 0) text += ' ';
    text += bit_at(packed, i) ? '1' : '0';
  }
  return text;
}

}  // namespace

std::string describe_request(ByteView pdu) {
  Request request;
  const bool malformed = parse_request(pdu, request).has_value();
  std::string text = formatted("FC{} {}", pdu[0], function_name(request.function));
  if (malformed) return formatted("{} [{}]", text, hex(pdu.subspan(1)));
  if (request.function == Function::diagnostics) {
    return formatted("{} 0x{:04X} [{}]", text, request.sub_function, words_text(request.data));
  }
  if (request.read.count > 0) text += formatted(" 0x{:04X} x{}", request.read.first, request.read.count);
  if (request.write.count > 0) {
    text += formatted(
        "{} 0x{:04X} = {}", request.read.count > 0 ? "," : "", request.write.first,
        has_bits(table_of(request.function)) ? bits_text(request.data, request.write.count) : words_text(request.data));
  }
  return text;
}

std::string describe_reply(ByteView request, ByteView reply) {
  if (const auto code = exception_in(reply)) return describe(*code);
  Request asked;
  if (reply.size() < 3 || reply[0] != request[0] || parse_request(request, asked)) return hex(reply);
  if (asked.function == Function::diagnostics) return reply.size() > 3 ? words_text(reply.subspan(3)) : hex(reply);
  if (asked.read.count == 0) return "ok";
  const ByteView data = reply.subspan(2);
  return has_bits(table_of(asked.function)) ? bits_text(data, asked.read.count) : words_text(data);
}

std::string describe(Exception code) {
  return formatted("exception {:02X} ({})", static_cast<unsigned>(code), exception_name(code));
}

}  // namespace crevisim::modbus
