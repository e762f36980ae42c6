#include "files/iodd/parameters.hpp"

#include <bit>
#include <charconv>
#include <cmath>

#include "files/profile/iolink_parameter_reader.hpp"

namespace crevisim::iodd {
namespace {

/// Room for the parameters that every device has.
constexpr std::size_t built_in_room = 100;
constexpr std::size_t most_listed_values = 256;

/// A number by itself takes 1, 2, 4 or 8 bytes.
std::size_t bytes_of(const Item& item) {
  return item.type <= Item::Type::integer ? std::bit_ceil(bytes_for_bits(item.bits)) : item.bits / 8;
}

/// "0x01,0x02", or a number of 64 bits, which the network sees little-endian.
std::optional<Bytes> octets_in(std::string_view text, const Item& item) {
  Bytes bytes;
  if (item.type == Item::Type::octets) {
    for (const std::string_view each : split(text, ',')) {
      const auto byte = parse_integer(trim(each));
      if (!byte || *byte < 0 || *byte > UINT8_MAX || bytes.size() == bytes_of(item)) return std::nullopt;
      bytes.push_back(low_byte(*byte));
    }
    return bytes;
  }
  const bool is_negative = text.starts_with('-');
  std::uint64_t size = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + (is_negative ? 1 : 0), end, size);
  if (item.type == Item::Type::time || stop != end || error != std::errc()) return std::nullopt;
  bytes.resize(bytes_of(item));
  put_little_endian(bytes, is_negative ? 0 - size : size);
  return bytes;
}

std::string values_text(std::span<const LevelRange> ranges) {
  std::vector<std::string> all;
  for (const LevelRange& each : ranges)
    all.push_back(each.low == each.high ? formatted("{}", each.low) : formatted("[{}, {}]", each.low, each.high));
  return '[' + joined(all, ", ") + ']';
}

NameGiver parameter_names() {
  std::set<std::string> taken;
  for (const iolink::Parameter& each : iolink::standard_parameters({})) taken.insert(each.name);
  return NameGiver(std::move(taken));
}

}  // namespace

Parameters::Parameters(Document& document, const Menus& menus) : document_(&document), names_(parameter_names()) {
  for (const iolink::Parameter& each : iolink::standard_parameters({})) {
    if (each.index != iolink::standard::application_tag) indices_.insert(each.index);
  }
  for (const Node each : child_of(document.function(), "VariableCollection")) {
    if (is_called(each.name(), "StdVariableRef")) add_standard(each);
    if (is_called(each.name(), "Variable")) add_own(each, parse_integer(each.attribute("index").value()));
    if (is_called(each.name(), "DirectParameterOverlay")) add_own(each, 1);
  }
  const auto shown = menus.entries(document, [&](Node condition) { return holds_at_first(condition); });
  for (Entry& entry : entries_) {
    const auto found = shown.find(entry.key);
    if (const auto scaling = found == shown.end() ? std::nullopt : scaling_in(document, found->second, entry.name)) {
      entry.members.add_text("comment", formatted("one count is {}{}{}", scaling->gradient,
                                                  scaling->unit.empty() ? "" : ' ' + scaling->unit,
                                                  scaling->offset == 0 ? "" : formatted(", from {}", scaling->offset)));
    }
  }
}

void Parameters::add_own(Node node, std::optional<std::int64_t> index) {
  const std::string id = node.attribute("id").value();
  std::string name = plain_name(document_->text_of(node, "Name"));
  if (name.empty()) name = plain_name(id.substr(id.starts_with("V_") ? 2 : 0));
  if (const auto shape = shape_of(*document_, node, name))
    add_variable({id, name, index.value_or(-1), node.attribute("accessRights").as_string("rw"), node}, *shape);
}

void Parameters::add_variable(const Variable& variable, const Shape& shape) {
  const bool misuses_tag = variable.index == iolink::standard::application_tag &&
                           (shape.items.front().subindex != 0 || shape.items.front().type != Item::Type::text);
  if (variable.index < 0 || variable.index > UINT16_MAX || misuses_tag || !indices_.insert(variable.index).second)
    return document_->warn("these have no index of their own, and are left out", variable.name);
  for (const Item& item : shape.items) stored_bytes_ += 4 + bytes_of(item);
  if (entries_.size() + shape.items.size() + built_in_room > profile::most_iolink_parameters ||
      stored_bytes_ + built_in_room > profile::most_stored_parameter_bytes)
    return document_->warn("these are beyond the limits on parameters, and are left out", variable.name);
  std::map<std::size_t, pugi::xml_attribute> defaults;
  for (const Node info : children_of(variable.node, "RecordItemInfo"))
    defaults.emplace(info.attribute("subindex").as_uint(), info.attribute("defaultValue"));
  for (const Item& item : shape.items) {
    add_item(variable, shape, item,
             item.subindex == 0 || shape.is_array ? variable.node.attribute("defaultValue") : defaults[item.subindex]);
  }
}

void Parameters::add_item(const Variable& variable, const Shape& shape, const Item& item, pugi::xml_attribute initial) {
  const std::string own = plain_name(item.name);
  const std::string full =
      item.subindex == 0 ? variable.name
                         : formatted("{:.28} {}", variable.name, own.empty() ? std::to_string(item.subindex) : own);
  const bool is_in_record = item.subindex != 0;
  if (is_in_record && (!item.is_number() || item.type == Item::Type::real) &&
      (item.offset % 8 != 0 || item.bits % 8 != 0))
    return document_->warn("these do not fill whole bytes, as their types must, and are left out", plain_name(full));
  Entry& entry = entries_.emplace_back(
      Entry{{variable.id, item.subindex},
            variable.index == iolink::standard::application_tag ? "application_tag" : names_.give(full)});
  entry.members.add("index", variable.index);
  if (is_in_record) entry.members.add("subindex", item.subindex);
  if (!item.is_number()) {
    describe_string(item, initial, entry);
  } else if (const double number = describe_number(item, initial, entry); item.type != Item::Type::real) {
    numbers_.emplace(entry.key, Number{entry.name, number});
  }
  const std::string& access = item.access == "ro" || item.access == "wo" ? item.access : variable.access;
  if (access == "ro" || access == "wo") entry.members.add_text("access", access);
  if (number_in(variable.node, "excludedFromDataStorage") == 1 && access == "rw") entry.members.add("stored", false);
  if (!is_in_record) return;
  Members record;
  record.add("bytes", bytes_for_bits(shape.bits)).add("offset", item.offset);
  if (item.type != Item::Type::boolean && item.is_number() && item.bits != 8 * bytes_of(item))
    record.add("bits", item.bits);
  if (shape.only_whole) record.add("only_whole", true);
  entry.members.add("record", record.on_one_line());
}

double Parameters::describe_number(const Item& item, pugi::xml_attribute initial, Entry& entry) {
  using Type = Item::Type;
  std::vector<LevelRange> allowed = item.allowed();
  if (allowed.size() > most_listed_values) {
    document_->warn("these have too many single values, and take all between the first and the last", entry.name);
    allowed = {{allowed.front().low, allowed.back().high}};
  }
  const LevelRange limits = item.limits();
  const auto holds_zero = [](const LevelRange& each) { return each.low <= 0 && each.high >= 0; };
  double number = allowed.empty() || std::ranges::any_of(allowed, holds_zero) ? 0 : allowed.front().low;
  const auto given = number_of(initial.value());
  if (given && *given >= limits.low && *given <= limits.high &&
      (item.type == Type::real || *given == std::floor(*given))) {
    number = *given + 0.0;
  } else if (!initial.empty()) {
    document_->warn("these have a default that cannot be used", entry.name);
  }
  if (item.type == Type::boolean) {
    entry.members.add_text("type", "bool").add("default", number != 0);
    return number;
  }
  const bool is_narrow = item.bits != 8 * bytes_of(item);
  entry.members.add_text("type", item.type == Type::real
                                     ? "float32"
                                     : formatted("{}int{}", limits.low < 0 ? "" : "u", 8 * bytes_of(item)));
  if (allowed.empty() && is_narrow) allowed = {limits};
  if (!allowed.empty()) entry.members.add("values", values_text(allowed));
  entry.members.add("default", number);
  return number;
}

void Parameters::describe_string(const Item& item, pugi::xml_attribute initial, Entry& entry) {
  const std::size_t size = item.subindex != 0 ? item.bits / 8 : bytes_of(item);
  entry.members.add_text("type", item.type == Item::Type::text ? "text" : "bytes").add("bytes", size);
  if (!item.ranges.empty() || !item.singles.empty())
    document_->warn("these have more than 32 bits, so they are bytes and their ranges are not checked", entry.name);
  const std::string_view given = initial.value();
  if (trim(given).empty()) return;
  if (item.type == Item::Type::text) {
    const std::string text = one_line(given, size);
    if (text != trim(given)) document_->warn("these have a default that had to be shortened or cleaned", entry.name);
    entry.members.add_text("default", text);
  } else if (const auto bytes = octets_in(trim(given), item)) {
    entry.members.add_text("default", hex(ByteView(*bytes).first(std::min(size, bytes->size()))));
  } else {
    document_->warn("these have a default that cannot be used", entry.name);
  }
}

const Parameters::Number* Parameters::in(Node condition) const {
  const auto found =
      numbers_.find({condition.attribute("variableId").value(), condition.attribute("subindex").as_uint()});
  return found == numbers_.end() ? nullptr : &found->second;
}

bool Parameters::holds_at_first(Node condition) const {
  const Number* const number = in(condition);
  return number == nullptr || number_in(condition, "value") == number->initial;
}

void Parameters::add_to(Members& device) const {
  Members all;
  for (const Entry& entry : entries_) all.add(entry.name, entry.members.on_one_line());
  if (!commands_.empty()) device.add("commands", formatted("[{}]", fmt::join(commands_, ", ")));
  device.add("parameters", all.on_many_lines());
}

}  // namespace crevisim::iodd
