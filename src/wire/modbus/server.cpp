#include "wire/modbus/server.hpp"

#include "wire/modbus/request.hpp"

namespace crevisim::modbus {
namespace {

using RegisterBuffer = std::array<std::uint16_t, max_registers_read>;

Refused serve_read_bits(Table table, const Request& request, DataModel& model, Pdu& reply) {
  const std::size_t size = bytes_for_bits(request.read.count);
  reply.push(low_byte(size));
  reply.append_zeros(size);
  return model.read_bits(table, request.read, reply.span().last(size));
}

Refused serve_read_registers(Table table, const Request& request, DataModel& model, Pdu& reply) {
  RegisterBuffer buffer;
  const WordSpan values = WordSpan(buffer).first(request.read.count);
  if (auto refused = model.read_registers(table, request.read.first, values)) return refused;
  put_registers(reply, image_of(values));
  return std::nullopt;
}

Refused serve_write_registers(const Request& request, DataModel& model) {
  RegisterBuffer buffer;
  const WordSpan values = WordSpan(buffer).first(request.write.count);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = big_endian16(request.data, 2 * i);
  return model.write_registers(request.write.first, values);
}

/// The write comes first (6.17), but must not happen if the read is going to be refused.
[[gnu::noinline]] Refused serve_read_write(const Request& request, DataModel& model, Pdu& reply) {
  Pdu trial;
  if (auto refused = serve_read_registers(Table::holding_registers, request, model, trial)) return refused;
  if (auto refused = serve_write_registers(request, model)) return refused;
  return serve_read_registers(Table::holding_registers, request, model, reply);
}

Refused carry_out(ByteView pdu, Functions supported, DataModel& model, Pdu& reply) {
  if (!is_known_function(pdu[0]) || !supported.has(static_cast<Function>(pdu[0]))) {
    return refuse(Exception::illegal_function, "this device does not have function {}", pdu[0]);
  }
  Request request;
  if (auto refused = parse_request(pdu, request)) return refused;
  reply.push(pdu[0]);
  switch (request.function) {
    case Function::read_coils: return serve_read_bits(Table::coils, request, model, reply);
    case Function::read_discrete_inputs: return serve_read_bits(Table::discrete_inputs, request, model, reply);
    case Function::read_holding_registers: return serve_read_registers(Table::holding_registers, request, model, reply);
    case Function::read_input_registers: return serve_read_registers(Table::input_registers, request, model, reply);
    case Function::write_coil:
    case Function::write_coils: reply.append(pdu.subspan(1, 4)); return model.write_bits(request.write, request.data);
    case Function::write_register:
    case Function::write_registers: reply.append(pdu.subspan(1, 4)); return serve_write_registers(request, model);
    case Function::diagnostics:
      reply.push_word(request.sub_function);
      return model.diagnose(request.sub_function, request.data, reply);
    case Function::read_write_registers: return serve_read_write(request, model, reply);
  }
  return std::nullopt;
}

}  // namespace

[[gnu::flatten]] Refused serve(ByteView pdu, Functions supported, DataModel& model, Pdu& reply) {
  reply.clear();
  Refused refused = carry_out(pdu, supported, model, reply);
  if (refused) put_exception(reply, pdu[0], refused->code);
  return refused;
}

}  // namespace crevisim::modbus
