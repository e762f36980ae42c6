#include "files/profile/iolink_parameter_reader.hpp"

#include <cfloat>
#include <set>

#include "files/profile/common.hpp"

namespace crevisim::profile {
namespace {

using iolink::Parameter;

double read_parameter_number(const json::Field& field, const Parameter& parameter) {
  if (parameter.kind == Parameter::Kind::real) return field.number(-FLT_MAX, FLT_MAX);
  if (parameter.kind == Parameter::Kind::boolean) return field.boolean() ? 1 : 0;
  return static_cast<double>(field.integer<std::int64_t>(parameter.format.least, parameter.format.most));
}

/// "01 02 FF". Missing bytes are 0.
Bytes read_octets(const json::Field& field, std::size_t size) {
  Bytes bytes;
  const std::string text = field.text();
  for (const std::string_view digits : split(text, ' ')) {
    if (digits.empty()) continue;
    const auto byte = digits.size() == 2 ? parse_integer("0x" + std::string(digits)) : std::nullopt;
    if (!byte || bytes.size() == size) field.expected(formatted(R"(up to {}, such as "01 FF")", counted(size, "byte")));
    bytes.push_back(low_byte(*byte));
  }
  bytes.resize(size);
  return bytes;
}

Bytes read_unchecked_value(const json::Field& field, const Parameter& parameter) {
  if (parameter.is_number()) return parameter.bytes_for(read_parameter_number(field, parameter));
  if (parameter.kind == Parameter::Kind::octets) return read_octets(field, parameter.format.size);
  return iolink::bytes_of_text(read_line(field, parameter.format.size));
}

void read_parameter_type(const json::Field& field, Parameter& parameter) {
  using Type = iolink::Format::Type;
  constexpr auto types = std::to_array<std::string_view>(
      {"uint8", "uint16", "uint32", "int8", "int16", "int32", "bool", "float32", "text", "bytes"});
  const auto number = field["type"].choice<std::size_t>(types, "type");
  const std::string_view type = types[number];
  std::vector<std::string_view> keys{"index", "subindex", "type", "access", "default", "stored", "record"};
  if (type == "text" || type == "bytes") {
    keys.emplace_back("bytes");
    parameter.format = {type == "text" ? Type::text : Type::bytes,
                        field["bytes"].integer<std::size_t>(1, iolink::most_isdu_bytes)};
    if (type == "bytes") parameter.kind = Parameter::Kind::octets;
  } else if (type == "bool") {
    parameter.format = {.most = UINT8_MAX};
    parameter.kind = Parameter::Kind::boolean;
  } else if (type == "float32") {
    keys.emplace_back("values");
    parameter.format = {Type::bytes, 4};
    parameter.kind = Parameter::Kind::real;
  } else {
    keys.insert(keys.end(), {"min", "max", "values"});
    const std::size_t size = std::size_t{1} << number % 3;
    const LevelRange bounds = read_iolink_bounds(field, 8 * size, number >= 3);
    parameter.format = {Type::number, size, static_cast<std::int64_t>(bounds.low),
                        static_cast<std::int64_t>(bounds.high)};
  }
  field.allow(keys);
}

Parameter::Packing read_packing(const json::Field& field, const Parameter& parameter) {
  field.allow({"bytes", "offset", "bits", "only_whole"});
  if (parameter.subindex == 0) field.reject(R"(an item of a record needs its "subindex")");
  Parameter::Packing packing{.record_bytes = field["bytes"].integer<std::size_t>(1, iolink::most_isdu_bytes)};
  const std::size_t own_bits = parameter.kind == Parameter::Kind::boolean ? 1 : 8 * parameter.format.size;
  const bool is_integer = parameter.format.type == iolink::Format::Type::number;
  packing.bits = field.has("bits") ? field["bits"].integer<std::size_t>(is_integer ? 1 : own_bits, own_bits) : own_bits;
  packing.offset = field["offset"].integer<std::uint16_t>();
  if (packing.offset + packing.bits > 8 * packing.record_bytes)
    field.reject("the item does not fit into {}", counted(packing.record_bytes, "byte"));
  if (!is_integer && packing.offset % 8 != 0) field["offset"].expected("a multiple of 8, for an item of this type");
  packing.only_whole = field.has("only_whole") && field["only_whole"].boolean();
  return packing;
}

Parameter read_iolink_parameter(const json::Field& field) {
  constexpr auto accesses = std::to_array<std::string_view>({"rw", "ro", "wo"});
  Parameter parameter{.name = identifier_key(field), .index = field["index"].integer<std::uint16_t>()};
  read_parameter_type(field, parameter);
  if (const auto subindex = field.find("subindex")) parameter.subindex = subindex->integer<std::uint8_t>();
  if (const auto record = field.find("record")) parameter.packing = read_packing(*record, parameter);
  for (const json::Field& item :
       field.has("values") ? field["values"].items(1, UINT16_MAX) : std::vector<json::Field>()) {
    const std::vector<json::Field> ends = item.one_or_more(2);
    parameter.allowed.push_back(
        {read_parameter_number(ends.front(), parameter), read_parameter_number(ends.back(), parameter)});
    if (parameter.allowed.back().low > parameter.allowed.back().high) item.expected("the lower end first");
  }
  if (const auto value = field.find("default")) {
    parameter.factory = read_unchecked_value(*value, parameter);
  } else if (parameter.is_number()) {
    const LevelRange first = parameter.allowed.empty() ? LevelRange{static_cast<double>(parameter.format.least),
                                                                    static_cast<double>(parameter.format.most)}
                                                       : parameter.allowed.front();
    parameter.factory = parameter.bytes_for(std::clamp(0.0, first.low, first.high));
  } else if (parameter.kind == Parameter::Kind::octets) {
    parameter.factory.resize(parameter.format.size);
  }
  const std::string_view access =
      field.has("access") ? accesses[field["access"].choice<int>(accesses, "access")] : "rw";
  parameter.readable = access != "wo";
  parameter.writable = access != "ro";
  parameter.is_volatile = field.has("stored") && !field["stored"].boolean();
  return parameter;
}

void check_beside(const json::Field& field, const Parameter& added, const Parameter& other) {
  if (other.subindex == added.subindex || other.subindex == 0 || added.subindex == 0)
    field.reject("index {} is taken by {}; parameters that share one need a subindex each", added.index, other.name);
  const auto shape = [](const Parameter& each) {
    return each.packing ? std::pair(each.packing->record_bytes, each.packing->only_whole)
                        : std::pair(std::size_t{0}, false);
  };
  if (shape(added) != shape(other))
    field.reject(R"({} has the same index, so both need a "record" with the same "bytes" and "only_whole", or neither)",
                 other.name);
  if (added.packing && other.packing && added.packing->offset < other.packing->offset + other.packing->bits &&
      other.packing->offset < added.packing->offset + added.packing->bits)
    field.reject("it overlaps {}", other.name);
}

void add_iolink_parameter(const json::Field& field, std::vector<Parameter>& parameters, std::set<std::string>& names) {
  const Parameter added = read_iolink_parameter(field);
  const bool is_name_taken = !names.insert(lower(added.name)).second;
  std::size_t bytes_of_index = added.format.size;
  for (Parameter& other : parameters) {
    const bool is_namesake = is_name_taken && same_name(other.name, added.name);
    // Vendors differ in the length of this one.
    if (is_namesake && other.index == iolink::standard::application_tag && added.index == other.index &&
        added.subindex == 0 && added.format.type == other.format.type) {
      other = added;
      return;
    }
    if (is_namesake) field.reject("the device has a parameter of this name already");
    if (other.index != added.index) continue;
    check_beside(field, added, other);
    bytes_of_index += other.format.size;
  }
  if (!added.packing && bytes_of_index > iolink::most_isdu_bytes)
    field.reject("index {} has {} bytes, and an ISDU carries {}", added.index, bytes_of_index, iolink::most_isdu_bytes);
  if (parameters.size() == most_iolink_parameters)
    field.reject("a device has at most {} parameters", most_iolink_parameters);
  parameters.push_back(added);
}

}  // namespace

LevelRange read_iolink_bounds(const json::Field& field, std::size_t bits, bool is_signed) {
  const std::int64_t lowest = is_signed ? -(std::int64_t{1} << (bits - 1)) : 0;
  const std::int64_t highest = lowest + (std::int64_t{1} << bits) - 1;
  const std::int64_t least = field.has("min") ? field["min"].integer<std::int64_t>(lowest, highest - 1) : lowest;
  const std::int64_t most = field.has("max") ? field["max"].integer<std::int64_t>(least + 1, highest) : highest;
  return {static_cast<double>(least), static_cast<double>(most)};
}

void read_iolink_parameters(const json::Field& entry, std::vector<Parameter>& parameters) {
  std::set<std::string> names;
  for (const Parameter& each : parameters) names.insert(lower(each.name));
  for (const json::Field& parameter : entry.members("parameters")) add_iolink_parameter(parameter, parameters, names);
  std::size_t stored = 0;
  for (const Parameter& each : parameters) stored += each.is_stored() ? 4 + each.format.size : 0;
  if (stored > most_stored_parameter_bytes)
    entry.reject("the stored parameters take {} bytes, and the limit is {}", stored, most_stored_parameter_bytes);
}

Bytes read_iolink_value(const json::Field& field, const iolink::Format& format) {
  if (format.type == iolink::Format::Type::number)
    return format.encode(field.integer<std::int64_t>(format.least, format.most));
  return iolink::bytes_of_text(read_line(field, format.size));
}

Bytes read_iolink_value(const json::Field& field, const Parameter& parameter) {
  Bytes value = read_unchecked_value(field, parameter);
  if (parameter.check(value) == iolink::ErrorCode::none) return value;
  std::vector<std::string> choices;
  for (const LevelRange& each : parameter.allowed)
    choices.push_back(each.low == each.high ? formatted("{}", each.low) : formatted("{} to {}", each.low, each.high));
  field.expected(listed(choices));
}

}  // namespace crevisim::profile
