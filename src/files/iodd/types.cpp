#include "files/iodd/types.hpp"

#include <bitset>
#include <cfloat>
#include <cmath>

#include "devices/iolink/device_spec.hpp"

namespace crevisim::iodd {
namespace {

constexpr std::size_t most_type_bits = 8 * iolink::most_isdu_bytes;
constexpr std::size_t last_subindex = 255;

std::string_view type_name(Node type) {
  const std::string_view name =
      type.find_attribute([](pugi::xml_attribute each) { return is_called(each.name(), "type"); }).value();
  return name.substr(name.find(':') + 1);
}

/// Nothing unless it is a whole number from `least` to `most`.
std::optional<std::size_t> size_in(Node node, const char* attribute, std::size_t least, std::size_t most) {
  const auto number = parse_integer(node.attribute(attribute).value());
  if (!number || std::cmp_less(*number, least) || std::cmp_greater(*number, most)) return std::nullopt;
  return static_cast<std::size_t>(*number);
}

std::optional<Item> simple_item(Document& document, Node type) {
  constexpr auto names = std::to_array<std::string_view>(
      {"BooleanT", "UIntegerT", "IntegerT", "Float32T", "StringT", "OctetStringT", "TimeT", "TimeSpanT"});
  const auto kind = find_name(type_name(type), names);
  if (!kind) return std::nullopt;
  Item item{.type = std::min(static_cast<Item::Type>(*kind), Item::Type::time)};
  const std::size_t stated = size_in(type, "bitLength", 1, 64).value_or(0);
  const std::size_t of_string = 8 * size_in(type, "fixedLength", 1, iolink::most_isdu_bytes).value_or(0);
  item.bits = std::to_array<std::size_t>({1, stated, stated, 32, of_string, of_string, 64, 64})[*kind];
  for (const Node each : type) {
    document.spend(1);
    const auto low = number_in(each, "lowerValue");
    const auto high = number_in(each, "upperValue");
    if (low && high) item.ranges.push_back({std::min(*low, *high), std::max(*low, *high)});
    if (const auto single = number_in(each, "value")) item.singles.push_back(*single);
  }
  return item.bits > 0 ? std::optional(item) : std::nullopt;
}

std::optional<Shape> array_shape(Document& document, Node type) {
  std::optional<Item> element = simple_item(document, document.type_of(type));
  const auto count = size_in(type, "count", 1, last_subindex);
  if (!element || !count || *count * element->bits > most_type_bits) return std::nullopt;
  document.spend(*count * (100 + element->ranges.size() + element->singles.size()));
  Shape shape{.bits = *count * element->bits, .is_array = true};
  for (element->subindex = 1; element->subindex <= *count; ++element->subindex) {
    element->offset = (*count - element->subindex) * element->bits;
    element->name = std::to_string(element->subindex);
    shape.items.push_back(*element);
  }
  return shape;
}

std::optional<Shape> record_shape(Document& document, Node type, const std::string& name) {
  Shape shape{.bits = size_in(type, "bitLength", 1, most_type_bits).value_or(0)};
  std::bitset<most_type_bits> filled;
  std::bitset<last_subindex + 1> numbered;
  for (const Node each : type) {
    document.spend(100);
    if (!is_called(each.name(), "RecordItem")) continue;
    std::optional<Item> item = simple_item(document, document.type_of(each));
    const auto subindex = size_in(each, "subindex", 1, last_subindex);
    const auto offset = size_in(each, "bitOffset", 0, most_type_bits);
    std::bitset<most_type_bits> own;
    if (item && offset) own = ~own >> (most_type_bits - item->bits) << *offset;
    if (!item || !subindex || !offset || *offset + item->bits > shape.bits || numbered[*subindex] ||
        (own & filled).any()) {
      document.warn("these items have no known type or no place of their own, and are left out",
                    formatted("{} subindex {}", name, subindex.value_or(0)));
      continue;
    }
    filled |= own;
    numbered.set(item->subindex = *subindex);
    item->offset = *offset;
    item->name = document.text_of(each, "Name");
    item->access = each.attribute("accessRightRestriction").value();
    shape.items.push_back(std::move(*item));
  }
  return shape.items.empty() ? std::nullopt : std::optional(shape);
}

}  // namespace

LevelRange Item::limits() const {
  if (type == Type::real) return {-FLT_MAX, FLT_MAX};
  const double count = std::ldexp(1.0, static_cast<int>(bits));
  return type == Type::integer && bits > 1 ? LevelRange{-count / 2, count / 2 - 1} : LevelRange{0, count - 1};
}

std::vector<LevelRange> Item::allowed() const {
  std::vector<LevelRange> all = ranges;
  for (const double single : singles) all.push_back({single, single});
  for (LevelRange& each : all) {
    each = {std::max(each.low, limits().low), std::min(each.high, limits().high)};
    if (type != Type::real) each = {std::ceil(each.low) + 0.0, std::floor(each.high)};
  }
  std::erase_if(all, [](const LevelRange& each) { return each.low > each.high; });
  std::ranges::sort(all, {}, &LevelRange::low);
  std::vector<LevelRange> merged;
  for (const LevelRange& each : all) {
    if (merged.empty() || each.low > merged.back().high + (type == Type::real ? 0 : 1)) merged.push_back(each);
    merged.back().high = std::max(merged.back().high, each.high);
  }
  return merged;
}

std::optional<Shape> shape_of(Document& document, Node owner, const std::string& name) {
  const Node type = document.type_of(owner);
  std::optional<Shape> shape;
  if (type_name(type) == "RecordT") {
    shape = record_shape(document, type, name);
  } else if (type_name(type) == "ArrayT") {
    shape = array_shape(document, type);
  } else if (const auto item = simple_item(document, type)) {
    shape = Shape{.bits = item->bits, .items = {*item}};
  }
  if (shape) shape->only_whole = number_in(type, "subindexAccessSupported") == 0;
  if (!shape) document.warn("these have no known type or size, and are left out", name);
  return shape;
}

}  // namespace crevisim::iodd
