#include "files/profile/iolink_device_reader.hpp"

#include <cmath>

#include "files/profile/common.hpp"

namespace crevisim::profile {
namespace {

constexpr std::size_t most_iolink_parameters = 250;

/// `min` and `max`, within what so many bits hold.
std::pair<std::int64_t, std::int64_t> read_bounds(const json::Field& field, std::size_t bits, bool is_signed) {
  const std::int64_t lowest = is_signed ? -(std::int64_t{1} << (bits - 1)) : 0;
  const std::int64_t highest = lowest + (std::int64_t{1} << bits) - 1;
  const std::int64_t least = field.has("min") ? field["min"].integer<std::int64_t>(lowest, highest - 1) : lowest;
  return {least, field.has("max") ? field["max"].integer<std::int64_t>(least + 1, highest) : highest};
}

iolink::Parameter read_iolink_parameter(const json::Field& field) {
  constexpr auto types =
      std::to_array<std::string_view>({"uint8", "uint16", "uint32", "int8", "int16", "int32", "text"});
  constexpr auto accesses = std::to_array<std::string_view>({"rw", "ro", "wo"});
  const auto type = field["type"].choice<std::size_t>(types, "type");
  iolink::Parameter parameter{.name = identifier_key(field), .index = field["index"].integer<std::uint16_t>()};
  if (types[type] == "text") {
    field.allow({"index", "subindex", "type", "access", "default", "bytes"});
    parameter.format = {iolink::Format::Type::text, field["bytes"].integer<std::size_t>(1, iolink::most_isdu_bytes)};
  } else {
    field.allow({"index", "subindex", "type", "access", "default", "min", "max"});
    parameter.format.size = std::size_t{1} << type % 3;
    std::tie(parameter.format.least, parameter.format.most) = read_bounds(field, 8 * parameter.format.size, type >= 3);
    parameter.factory =
        parameter.format.encode(std::clamp<std::int64_t>(0, parameter.format.least, parameter.format.most));
  }
  if (const auto subindex = field.find("subindex")) parameter.subindex = subindex->integer<std::uint8_t>();
  if (const auto value = field.find("default")) parameter.factory = read_iolink_value(*value, parameter.format);
  const std::string_view access =
      field.has("access") ? accesses[field["access"].choice<int>(accesses, "access")] : "rw";
  parameter.readable = access != "wo";
  parameter.writable = access != "ro";
  return parameter;
}

void add_iolink_parameter(const json::Field& field, std::vector<iolink::Parameter>& parameters) {
  const iolink::Parameter added = read_iolink_parameter(field);
  std::size_t bytes_of_index = added.format.size;
  for (const iolink::Parameter& other : parameters) {
    if (same_name(other.name, added.name)) field.reject("the device has a parameter of this name already");
    if (other.index != added.index) continue;
    if (other.subindex == added.subindex || other.subindex == 0 || added.subindex == 0)
      field.reject("index {} is taken by {}; parameters that share one need a subindex each", added.index, other.name);
    bytes_of_index += other.format.size;
  }
  if (bytes_of_index > iolink::most_isdu_bytes)
    field.reject("index {} has {} bytes, and an ISDU carries {}", added.index, bytes_of_index, iolink::most_isdu_bytes);
  if (parameters.size() == most_iolink_parameters)
    field.reject("a device has at most {} parameters", most_iolink_parameters);
  parameters.push_back(added);
}

iolink::Field::Threshold read_threshold(const json::Field& field, const iolink::ProcessData& data,
                                        std::span<const json::Field> members,
                                        const std::vector<iolink::Parameter>& parameters) {
  field.allow({"field", "below", "above"});
  if (field.has("below") == field.has("above")) field.reject(R"(a switching bit has either "below" or "above")");
  const auto source = data.find(field["field"].text());
  if (!source || members[*source].has("when")) field["field"].expected("the name of a measured field");
  const json::Field limit = field[field.has("below") ? "below" : "above"];
  const auto parameter =
      std::ranges::find_if(parameters, [&](const auto& each) { return same_name(each.name, limit.text()); });
  if (parameter == parameters.end() || parameter->format.type != iolink::Format::Type::number)
    limit.expected("the name of a parameter that is a number");
  return {*source, static_cast<std::size_t>(parameter - parameters.begin()), field.has("below")};
}

iolink::Field read_iolink_field(const json::Field& field, std::size_t data_bits) {
  iolink::Field own{.name = identifier_key(field), .offset = field["offset"].integer<std::size_t>(0, data_bits - 1)};
  if (const auto bits = field.find("bits"))
    own.bits = bits->integer<std::size_t>(1, std::min<std::size_t>(32, data_bits - own.offset));
  const auto [least, most] =
      read_bounds(field, own.bits, own.bits > 1 && field.has("signed") && field["signed"].boolean());
  own.raw = {static_cast<double>(least), static_cast<double>(most)};
  if (const auto step = field.find("step")) {
    own.step = step->blame([text = step->is_text() ? step->text() : step->dump()] { return parse_level(text); });
    if (own.step->unit == Unit::raw || own.step->value < 1e-6 || own.bits == 1)
      step->expected(R"(the quantity of one count of a number, such as "0.1 degC")");
  }
  return own;
}

iolink::ProcessData read_process_data(const json::Field& field, const iolink::DeviceSpec& device, bool inputs) {
  field.allow({"bytes", "fields"});
  iolink::ProcessData data{.bytes = field["bytes"].integer<std::size_t>(1, iolink::most_process_bytes)};
  const std::vector<json::Field> members = field.members("fields");
  for (const json::Field& member : members) {
    std::vector<std::string_view> keys{"offset", "bits", "signed", "min", "max", "step"};
    if (inputs) keys.emplace_back("when");
    member.allow(keys);
    iolink::Field own = read_iolink_field(member, 8 * data.bytes);
    if (same_name(own.name, "in") || same_name(own.name, "out") || data.find(own.name) ||
        (!inputs && device.inputs.find(own.name)))
      member.reject("the name {} is taken; every field of a device needs its own", quote(own.name));
    for (const iolink::Field& other : data.fields) {
      if (own.offset < other.offset + other.bits && other.offset < own.offset + own.bits)
        member.reject("it overlaps {}", other.name);
    }
    data.fields.push_back(std::move(own));
  }
  for (std::size_t place = 0; place < members.size(); ++place) {
    const auto when = members[place].find("when");
    if (!when) continue;
    if (data.fields[place].bits != 1) when->reject("only a field of one bit can switch");
    data.fields[place].threshold = read_threshold(*when, data, members, device.parameters);
  }
  return data;
}

void read_iolink_identity(const json::Field& entry, iolink::DeviceSpec& device, bool is_new) {
  device.model = device.product_name = read_identifier(entry["model"]);
  if (const auto text = entry.find("description")) device.description = read_line(*text);
  if (const auto text = entry.find("vendor_name")) device.vendor_name = read_line(*text, 64);
  if (const auto text = entry.find("product_name")) device.product_name = read_line(*text, 64);
  if (is_new || entry.has("vendor_id")) device.vendor_id = entry["vendor_id"].integer<std::uint16_t>();
  if (is_new || entry.has("device_id")) device.device_id = entry["device_id"].integer<std::uint32_t>(0, 0xFFFFFF);
  if (const auto revision = entry.find("revision"))
    device.revision =
        low_byte(0x10 + revision->choice<int>(std::to_array<std::string_view>({"1.0", "1.1"}), "revision"));
  if (const auto com = entry.find("com")) device.com = com->integer<std::uint8_t>(1, 3);
  if (is_new || entry.has("cycle_ms")) device.cycle = from_milliseconds(entry["cycle_ms"].number(0.3, 100));
}

}  // namespace

Bytes read_iolink_value(const json::Field& field, const iolink::Format& format) {
  if (format.type == iolink::Format::Type::number)
    return format.encode(field.integer<std::int64_t>(format.least, format.most));
  return iolink::bytes_of_text(read_line(field, format.size));
}

iolink::DeviceSpec read_iolink_device(const json::Field& entry, const iolink::DeviceSpec* parent) {
  entry.allow({"model", "extends", "description", "vendor_name", "product_name", "vendor_id", "device_id", "revision",
               "com", "cycle_ms", "inputs", "outputs", "parameters"});
  iolink::DeviceSpec device = parent != nullptr ? *parent : iolink::DeviceSpec();
  read_iolink_identity(entry, device, parent == nullptr);
  const std::vector<iolink::Parameter> standard = standard_parameters(device);
  device.parameters.resize(std::max(device.parameters.size(), standard.size()));
  std::ranges::copy(standard, device.parameters.begin());
  for (const json::Field& parameter : entry.members("parameters")) add_iolink_parameter(parameter, device.parameters);
  if (const auto inputs = entry.find("inputs")) device.inputs = read_process_data(*inputs, device, true);
  if (const auto outputs = entry.find("outputs")) device.outputs = read_process_data(*outputs, device, false);
  for (const iolink::Field& output : device.outputs.fields) {
    if (device.inputs.find(output.name))
      entry.reject("{} is the name of an input and of an output", quote(output.name));
  }
  return device;
}

iolink::MasterSpec read_iolink_master(const json::Field& entry, const iolink::MasterSpec* parent) {
  entry.allow({"model", "extends", "description", "connections"});
  iolink::MasterSpec master = parent != nullptr ? *parent : iolink::MasterSpec();
  master.model = read_identifier(entry["model"]);
  if (const auto description = entry.find("description")) master.description = read_line(*description);
  if (parent == nullptr || entry.has("connections"))
    master.max_connections = entry["connections"].integer<std::size_t>(1, 1000);
  return master;
}

}  // namespace crevisim::profile
