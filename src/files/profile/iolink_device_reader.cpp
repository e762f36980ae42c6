#include "files/profile/iolink_device_reader.hpp"

#include <cfloat>
#include <cmath>

#include "devices/device/user_units.hpp"
#include "files/profile/common.hpp"
#include "files/profile/iolink_parameter_reader.hpp"

namespace crevisim::profile {
namespace {

constexpr double largest_float_field = 1e12;

std::size_t numeric_parameter(const json::Field& name, const std::vector<iolink::Parameter>& parameters,
                              bool may_be_float) {
  const auto found =
      std::ranges::find_if(parameters, [text = name.text()](const auto& each) { return same_name(each.name, text); });
  if (found == parameters.end() || !found->is_number() ||
      (!may_be_float && found->kind == iolink::Parameter::Kind::real))
    name.expected(may_be_float ? "the name of a parameter that is a number"
                               : "the name of a parameter that is a whole number");
  return static_cast<std::size_t>(found - parameters.begin());
}

std::size_t measured_field(const json::Field& name, const iolink::ProcessData& data,
                           std::span<const json::Field> members) {
  const auto source = data.find(name.text());
  if (!source || members[*source].has("when") || members[*source].has("from"))
    name.expected("the name of a measured field");
  return *source;
}

iolink::Field::Threshold read_threshold(const json::Field& field, const iolink::ProcessData& data,
                                        std::span<const json::Field> members,
                                        const std::vector<iolink::Parameter>& parameters) {
  field.allow({"field", "below", "above"});
  if (field.has("below") == field.has("above")) field.reject(R"(a switching bit has either "below" or "above")");
  return {measured_field(field["field"], data, members),
          numeric_parameter(field[field.has("below") ? "below" : "above"], parameters, true), field.has("below")};
}

iolink::Field::Condition read_condition(const json::Field& field, const std::vector<iolink::Parameter>& parameters) {
  field.allow({"parameter", "values"});
  iolink::Field::Condition condition{numeric_parameter(field["parameter"], parameters, false)};
  for (const json::Field& value : field["values"].one_or_more(256))
    condition.values.push_back(value.integer<std::int64_t>(INT32_MIN, UINT32_MAX));
  return condition;
}

void read_field_range(const json::Field& field, iolink::Field& own) {
  if (!field.has("float") || !field["float"].boolean()) {
    own.raw = read_iolink_bounds(field, own.bits, own.bits > 1 && field.has("signed") && field["signed"].boolean());
    return;
  }
  if (own.bits != 32) field.reject(R"(a float has "bits": 32)");
  const auto end = [&](std::string_view key, double usual) {
    return field.has(key) ? field[key].number(-FLT_MAX, FLT_MAX) : usual;
  };
  own.raw = {end("min", -largest_float_field), end("max", largest_float_field), Unit::number};
  if (own.raw.low >= own.raw.high) field.reject("min must be below max");
}

void read_field_scale(const json::Field& field, iolink::Field& own) {
  const auto step = field.find("step");
  if (!field.has("unit") && !own.is_float()) {
    for (const std::string_view key : {"zero", "full_scale"}) {
      if (field.has(key)) field[key].reject(R"(this needs a "unit", which may be empty)");
    }
    if (!step) return;
    own.step = step->blame([text = step->is_text() ? step->text() : step->dump()] { return parse_level(text); });
    if (own.step->unit == Unit::raw || own.step->value < 1e-6 || own.bits == 1)
      step->expected(
          R"(the quantity of one count of a number, such as "0.1 degC", or a number with a "unit" beside it)");
    return;
  }
  if (own.bits == 1) field["unit"].reject("a field of one bit is only on or off");
  const double gradient = step ? step->number(-largest_float_field, largest_float_field) : 1;
  if (step && std::abs(gradient) < 1 / largest_float_field) step->expected("a number that is not 0");
  const bool has_ends = !own.is_float() || (field.has("min") && field.has("max"));
  std::optional<LevelRange> ends = has_ends ? std::optional(own.raw) : std::nullopt;
  if (const auto scale = field.find("full_scale")) {
    if (own.is_float()) scale->reject(R"(a float's full scale is its "min" and "max")");
    ends = read_raw_ends(*scale, own.raw);
  }
  // A line through 0 and 1 stays exact where the ends are far away.
  own.meaning =
      meaning_of_counts(field.has("unit") ? read_line(field["unit"], longest_unit) : "", gradient,
                        field.has("zero") ? field["zero"].number(-largest_float_field, largest_float_field) : 0, ends,
                        {0, 1, own.raw.unit});
  if (own.meaning.scale && own.meaning.scale->min == own.meaning.scale->max)
    field.reject("its step is too small beside its zero");
}

iolink::Field read_iolink_field(const json::Field& field, std::size_t data_bits, const iolink::DeviceSpec& device) {
  iolink::Field own{.name = identifier_key(field), .offset = field["offset"].integer<std::size_t>(0, data_bits - 1)};
  if (const auto bits = field.find("bits"))
    own.bits = bits->integer<std::size_t>(1, std::min<std::size_t>(32, data_bits - own.offset));
  read_field_range(field, own);
  read_field_scale(field, own);
  if (const auto description = field.find("description")) own.meaning.description = read_line(*description);
  if (const auto condition = field.find("if")) own.condition = read_condition(*condition, device.parameters);
  return own;
}

bool collide(const iolink::Field& one, const iolink::Field& other) {
  if (one.offset >= other.offset + other.bits || other.offset >= one.offset + one.bits) return false;
  if (!one.condition || !other.condition || one.condition->parameter != other.condition->parameter) return true;
  return std::ranges::find_first_of(one.condition->values, other.condition->values) != one.condition->values.end();
}

void read_what_it_follows(std::size_t place, std::span<const json::Field> members, const iolink::DeviceSpec& device,
                          iolink::ProcessData& data) {
  iolink::Field& own = data.fields[place];
  if (const auto when = members[place].find("when")) {
    if (own.bits != 1) when->reject("only a field of one bit can switch");
    own.threshold = read_threshold(*when, data, members, device.parameters);
  }
  const auto from = members[place].find("from");
  if (!from) return;
  if (own.threshold) from->reject(R"(a field has either "when" or "from")");
  const iolink::Field& source = data.fields[own.source.emplace(measured_field(*from, data, members))];
  if (own.step || source.step || !converted(0, source.meaning.unit, own.meaning.unit))
    from->reject(R"(both fields need a "unit" that measures the same thing, or neither)");
}

iolink::ProcessData read_process_data(const json::Field& field, const iolink::DeviceSpec& device, bool inputs) {
  field.allow({"bytes", "fields"});
  iolink::ProcessData data{.bytes = field["bytes"].integer<std::size_t>(1, iolink::most_process_bytes)};
  const std::vector<json::Field> members = field.members("fields");
  if (members.size() > most_iolink_fields) field.reject("a device has at most {} fields each way", most_iolink_fields);
  for (const json::Field& member : members) {
    std::vector<std::string_view> keys{"offset", "bits", "signed", "float",      "min", "max",
                                       "step",   "unit", "zero",   "full_scale", "if",  "description"};
    if (inputs) keys.insert(keys.end(), {"when", "from"});
    member.allow(keys);
    iolink::Field own = read_iolink_field(member, 8 * data.bytes, device);
    if (same_name(own.name, "in") || same_name(own.name, "out") || data.find(own.name) ||
        (!inputs && device.inputs.find(own.name)))
      member.reject("the name {} is taken; every field of a device needs its own", quote(own.name));
    for (const iolink::Field& other : data.fields) {
      if (collide(own, other)) member.reject("it overlaps {}", other.name);
    }
    data.fields.push_back(std::move(own));
  }
  for (std::size_t place = 0; place < members.size(); ++place) read_what_it_follows(place, members, device, data);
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

iolink::DeviceSpec read_iolink_device(const json::Field& entry, const iolink::DeviceSpec* parent) {
  entry.allow({"model", "extends", "description", "vendor_name", "product_name", "vendor_id", "device_id", "revision",
               "com", "cycle_ms", "inputs", "outputs", "parameters", "commands"});
  iolink::DeviceSpec device = parent != nullptr ? *parent : iolink::DeviceSpec();
  read_iolink_identity(entry, device, parent == nullptr);
  const std::vector<iolink::Parameter> standard = standard_parameters(device);
  for (std::size_t place = 0; place < standard.size(); ++place) {
    if (parent == nullptr) device.parameters.push_back(standard[place]);
    if (standard[place].index != iolink::standard::application_tag) device.parameters[place] = standard[place];
  }
  read_iolink_parameters(entry, device.parameters);
  if (const auto commands = entry.find("commands")) {
    device.commands.clear();
    for (const json::Field& each : commands->items(0, 256)) device.commands.push_back(each.integer<std::uint8_t>());
  }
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
