#include "files/profile/field_reader.hpp"

#include "files/profile/common.hpp"

namespace crevisim::profile {
namespace {

constexpr std::size_t most_module_fields = 500;
constexpr std::size_t most_field_bits = 32;

rack::Field read_module_field(const json::Field& item, rack::Direction direction) {
  item.allow({"offset", "bits", "signed", "count", "stride", "unit", "step", "full_scale"});
  rack::Field field{.name = identifier_key(item),
                    .direction = direction,
                    .bit_offset = item["offset"].integer<std::uint16_t>(),
                    .bits = item.has("bits") ? item["bits"].integer<std::size_t>(1, most_field_bits) : 1};
  for (const std::string_view key : {"signed", "unit", "step", "full_scale"}) {
    if (field.bits == 1 && item.has(key)) item[key].reject(R"(a field of one bit is only on or off; give it "bits")");
  }
  field.is_signed = item.has("signed") && item["signed"].boolean();
  if (const auto unit = item.find("unit")) field.unit = read_line(*unit, longest_unit);
  if (const auto step = item.find("step")) {
    field.step = step->number(1e-9, 1e9);
    if (field.unit.empty()) step->reject(R"(a step needs its "unit")");
  }
  if (const auto scale = item.find("full_scale")) field.full_scale = read_raw_ends(*scale, field.raw());
  return field;
}

void add_module_field(const json::Field& item, rack::Field field, std::vector<rack::Field>& fields) {
  const std::string stem = lower(field.name.substr(0, field.name.find_last_not_of("0123456789") + 1));
  if (stem == "in" || stem == "out" || stem.starts_with("led."))
    item.reject("{} looks like the name of a channel or an LED; choose another", quote(field.name));
  if (std::ranges::any_of(fields, [&](const rack::Field& other) { return same_name(other.name, field.name); }))
    item.reject("the name {} is taken; every field of a module needs its own", quote(field.name));
  if (fields.size() == most_module_fields) item.reject("a module has at most {} fields", most_module_fields);
  fields.push_back(std::move(field));
}

}  // namespace

void read_module_fields(const json::Field& entry, rack::ModuleSpec& module) {
  std::vector<rack::Field>& fields = module.described_fields;
  const auto key_of = [](rack::Direction direction) { return direction == rack::Direction::in ? "inputs" : "outputs"; };
  std::erase_if(fields, [&](const rack::Field& field) { return entry.has(key_of(field.direction)); });
  for (const rack::Direction direction : {rack::Direction::in, rack::Direction::out}) {
    for (const json::Field& item : entry.members(key_of(direction))) {
      const rack::Field first = read_module_field(item, direction);
      if (!item.has("count")) {
        if (item.has("stride")) item["stride"].reject(R"(a stride needs a "count")");
        add_module_field(item, first, fields);
        continue;
      }
      const auto count = item["count"].integer<std::size_t>(1, most_module_fields);
      const std::size_t stride =
          item.has("stride") ? item["stride"].integer<std::size_t>(first.bits, UINT16_MAX) : first.bits;
      for (std::size_t number = 0; number < count; ++number) {
        rack::Field next = first;
        next.name += std::to_string(number);
        next.bit_offset += number * stride;
        add_module_field(item, std::move(next), fields);
      }
    }
  }
  std::ranges::stable_sort(fields, {},
                           [](const rack::Field& each) { return std::pair(each.direction, each.bit_offset); });
}

}  // namespace crevisim::profile
