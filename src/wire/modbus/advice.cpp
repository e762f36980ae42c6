#include "wire/modbus/advice.hpp"

#include "base/core/text.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::modbus {

std::string address_advice(ByteView pdu, const std::function<bool(const Reach&)>& exists) {
  Request request;
  if (parse_request(pdu, request)) return "";
  Reach wrong{table_of(request.function), request.write, true};
  if (request.write.count == 0 || exists(wrong)) wrong = {wrong.table, request.read, false};
  if (wrong.range.count == 0) return "";
  const std::int64_t sent = wrong.range.first;
  const auto would_do = [&](std::int64_t meant) {
    return meant >= 0 && meant <= 0xFFFF &&
           exists({wrong.table, {static_cast<std::uint16_t>(meant), wrong.range.count}, wrong.writes});
  };

  // A client that counts from 1 has taken 1 off the number already.
  for (const std::int64_t number : {sent, sent + 1}) {
    const std::int64_t meant = number - first_modicon_numbers[static_cast<std::size_t>(wrong.table)];
    if (wrong.table != Table::coils && would_do(meant))
      return formatted("; if {} is a Modicon number, its address is {}", number, meant);
  }
  const bool is_known = !has_bits(wrong.table) && exists({Table::holding_registers, {wrong.range.first, 1}, false});
  for (const std::int64_t number : {sent, sent + 1}) {
    const std::int64_t meant = parse_integer(formatted("0x{}", number)).value_or(-1);
    if (number >= 800 && !is_known && would_do(meant))
      return formatted("; if 0x{} was meant, that is {} in decimal", number, meant);
  }
  if (would_do(sent + 1)) return formatted("; 0x{:04X} would do: does the client take 1 off its addresses?", sent + 1);
  if (would_do(sent - 1)) return formatted("; 0x{:04X} would do: addresses count from 0", sent - 1);
  return "";
}

}  // namespace crevisim::modbus
