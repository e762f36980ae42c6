#include "faces/scenario/request_reader.hpp"

#include "files/profile/common.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::scenario {
namespace {

using modbus::Function;

constexpr std::size_t most_frame_bytes = 4096;

/// Hexadecimal bytes with any spacing. In what is expected, ?? stands for any byte.
Pattern read_hex(const json::Field& field, std::size_t least, std::size_t most, bool wildcards) {
  const std::string text = field.text(4 * most_frame_bytes);
  Pattern bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == ' ' || text[at] == '\t') continue;
    const char high = text[at];
    const char low = text[++at];  // At worst the string's closing NUL.
    if (wildcards && high == '?' && low == '?') {
      bytes.emplace_back();
    } else if (hex_digit(high) >= 0 && hex_digit(low) >= 0) {
      bytes.emplace_back(16 * hex_digit(high) + hex_digit(low));
    } else {
      field.expected(wildcards ? R"(hexadecimal bytes such as "03 02 ??E5", or ok, silence, closed or garbled)"
                               : R"(pairs of hexadecimal digits, such as "03 1000 0001")");
    }
  }
  if (bytes.size() < least || bytes.size() > most)
    field.reject("{}, but it takes {} to {}", counted(bytes.size(), "byte"), least, most);
  return bytes;
}

/// Registers may be written signed.
std::uint16_t read_value(const json::Field& field, bool bit) {
  if (bit) return field.boolean() ? 1 : 0;
  return static_cast<std::uint16_t>(field.integer<int>(INT16_MIN, UINT16_MAX));
}

/// The one key of `keys` that the request has.
std::string_view table_in(const json::Field& request, Names keys) {
  const auto present = [&](std::string_view key) { return request.has(key); };
  if (std::ranges::count_if(keys, present) != 1) request.reject("this needs exactly one of the keys {}", listed(keys));
  return *std::ranges::find_if(keys, present);
}

modbus::Pdu pdu_for_read(const json::Field& request) {
  // In the order of their function codes.
  constexpr auto tables = std::to_array<std::string_view>({"coil", "discrete_input", "register", "input_register"});
  request.allow({"coil", "discrete_input", "register", "input_register", "count"});
  const std::string_view table = table_in(request, tables);
  const std::size_t function = 1 + pick_name(table, tables, "table");
  const std::size_t most = function <= 2 ? modbus::max_bits_read : modbus::max_registers_read;
  const std::size_t count = request.has("count") ? request["count"].integer<std::size_t>(1, most) : 1;
  return modbus::read_request(static_cast<Function>(function),
                              {profile::read_modbus_address(request[table]), low_word(count)});
}

modbus::Pdu pdu_for_write(const json::Field& request) {
  request.allow({"coil", "register", "value", "values"});
  const std::string_view table = table_in(request, std::to_array<std::string_view>({"coil", "register"}));
  const bool bits = table == "coil";
  const auto address = profile::read_modbus_address(request[table]);
  if (table_in(request, std::to_array<std::string_view>({"value", "values"})) == "value") {
    const std::uint16_t value = read_value(request["value"], bits);
    return bits ? modbus::write_coil_request(address, value != 0) : modbus::write_register_request(address, value);
  }
  Words values;
  for (const json::Field& item :
       request["values"].items(1, bits ? modbus::max_bits_written : modbus::max_registers_written)) {
    values.push_back(read_value(item, bits));
  }
  return bits ? modbus::write_coils_request(address, values) : modbus::write_registers_request(address, values);
}

Pattern read_expected_values(const json::Field& field, ByteView request) {
  const std::size_t count = big_endian16(request, 3);
  const auto items = field.one_or_more(modbus::max_bits_read);
  if (items.size() != count) field.reject("{}, but the step reads {}", counted(items.size(), "value"), count);
  Pattern values;
  for (const json::Field& item : items) {
    const bool bit = static_cast<Function>(request[0]) <= Function::read_discrete_inputs;
    values.push_back(item.is_null() ? std::nullopt : std::optional(read_value(item, bit)));
  }
  return values;
}

ExpectedReply read_expected(const json::Field& field, std::string_view verb, const Ask& ask) {
  using Kind = ExpectedReply::Kind;
  if (const auto plain = field.is_text() ? find_name(field.text(), plain_reply_names) : std::nullopt) {
    const auto kind = static_cast<Kind>(*plain);
    if (ask.framed && (kind == Kind::ok || kind == Kind::garbled)) field.expected("bytes, silence or closed");
    if (kind == Kind::closed && !has_connections(ask.caller.transport))
      field.reject("only tcp, rtu_over_tcp and tcp_gateway have connections to close");
    return {kind};
  }
  if (field.is_object() && !ask.framed) {
    field.allow({"exception"});
    return {.kind = Kind::exception,
            .code = static_cast<modbus::Exception>(field["exception"].integer<std::uint8_t>(1))};
  }
  if (verb == "write") field.expected(R"("ok", "silence", "closed", "garbled" or {"exception": CODE})");
  if (verb == "read") return {Kind::values, read_expected_values(field, ask.bytes)};
  return {Kind::bytes, read_hex(field, 1, most_frame_bytes, true)};
}

}  // namespace

Ask read_ask(const json::Field& step, std::string_view verb, Caller caller) {
  Ask ask{.caller = std::move(caller), .framed = verb == "frame"};
  if (verb == "read" || verb == "write") {
    const modbus::Pdu pdu = verb == "read" ? pdu_for_read(step[verb]) : pdu_for_write(step[verb]);
    ask.bytes.assign(pdu.view().begin(), pdu.view().end());
  } else {
    for (const auto byte :
         read_hex(step[verb], ask.framed ? 0 : 1, ask.framed ? most_frame_bytes : modbus::max_pdu_size, false)) {
      ask.bytes.push_back(low_byte(byte.value_or(0)));
    }
  }
  if (const auto unit = step.find("unit")) ask.unit = unit->integer<std::uint8_t>();
  if (const auto timeout = step.find("timeout")) ask.timeout = timeout->duration();
  const bool broadcast = is_serial(ask.caller.transport) && ask.unit == modbus::broadcast_station;
  if (const auto expected = step.find("expect")) {
    ask.expected = read_expected(*expected, verb, ask);
  } else if (!ask.framed && !broadcast) {
    ask.expected.emplace();
  }
  return ask;
}

}  // namespace crevisim::scenario
