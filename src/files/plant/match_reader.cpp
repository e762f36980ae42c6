#include "files/plant/match_reader.hpp"

#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

Transports read_transports(const json::Field& field) {
  Transports transports;
  for (const json::Field& item : field.one_or_more(16)) {
    if (same_name(item.text(), "serial")) {
      transports.add({Transport::rtu, Transport::ascii});
    } else {
      transports.add(item.choice<Transport>(transport_names, "transport"));
    }
  }
  return transports;
}

fault::Match::Codes read_codes(const json::Field& field) {
  fault::Match::Codes codes;
  for (const json::Field& item : field.one_or_more(codes.size())) codes.set(item.integer<std::uint8_t>());
  return codes;
}

void read_channel(const json::Field& field, const FoundSignal& found, fault::Match& match) {
  const SignalInfo& info = found.info;
  if (info.address && !info.variable_type.empty())
    field["signal"].reject(R"({} is a variable; match its register, as in "address": "0x{:04X}")", info.name,
                           info.address->first_register);
  if (info.slot == 0 || !info.states.empty())
    field["signal"].reject("{} is no channel, so no request reads or writes it", info.name);
  match.signal = found.ref.signal;
  const auto value = field.find("value");
  if (!value) return;
  const Level level = *(match.value = read_level(*value, info));
  if (level.unit != Unit::raw && info.extent && (level.value < info.extent->low || level.value > info.extent->high))
    value->reject("no client can write {} to {}, which has {}", to_string(level), info.label(),
                  to_string(*info.extent));
}

}  // namespace

fault::Match read_match(const json::Field& field, const FindSignal& find) {
  field.allow(match_keys);
  fault::Match match;
  if (const auto transports = field.find("transport")) match.transports = read_transports(*transports);
  if (const auto functions = field.find("function")) match.functions = read_codes(*functions);
  if (const auto units = field.find("unit")) match.units = read_codes(*units);
  if (const auto address = field.find("address")) {
    const auto ends = address->one_or_more(2);
    const auto first = profile::read_modbus_address(ends.front());
    match.addresses = {first, profile::read_modbus_address(ends.back(), first)};
    match.in_hexadecimal = ends.front().is_text() && lower(ends.front().text()).starts_with("0x");
  }
  if (const auto signal = field.find("signal")) {
    read_channel(field, signal->blame([&, name = signal->text()] { return find(name); }), match);
  } else if (field.has("value")) {
    field["value"].reject(R"(a value needs the "signal" that it is written to)");
  }
  if ((match.functions || match.units || match.addresses) && field.has("transport") &&
      !modbus_transports.has_all(match.transports))
    field["transport"].reject("functions, units and addresses are Modbus's, so they match nothing on a native bus");
  return match;
}

}  // namespace crevisim::plant
