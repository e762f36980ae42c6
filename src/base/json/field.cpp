#include "base/json/field.hpp"

#include <algorithm>
#include <cmath>

namespace crevisim::json {
namespace {

/// Up to here every whole number is exact as a double.
constexpr double largest_whole = 0x1p53;

std::optional<double> number_in(const Node& node) {
  if (node.type == Node::Type::number) return node.number;
  if (node.type != Node::Type::string) return std::nullopt;
  if (const auto whole = parse_integer(node.text)) return static_cast<double>(*whole);
  const auto measure = split_measure(node.text);
  return measure && measure->unit.empty() ? std::optional(measure->number) : std::nullopt;
}

}  // namespace

std::string Field::place() const {
  if (file().empty()) return path_;
  return formatted("{}:{}{}{}", printable(file()), node_->line, path_.empty() ? "" : ": ", path_);
}

void Field::raise(std::string_view message) const {
  const std::string where = place();
  fail("{}{}{}", where, where.empty() ? "" : ": ", message);
}

void Field::expected(std::string_view what) const {
  if (is_array()) reject("expected {}, not a list of {}", what, node_->children.size());
  if (is_object()) reject("expected {}, not an object", what);
  reject("expected {}, not {}", what, is_text() ? quote(node_->text) : dump());
}

Field Field::member(const Node& child) const {
  const std::string name = printable(std::string_view(child.key).substr(0, 80));
  return {*document_, child, path_.empty() ? name : path_ + '.' + name};
}

void Field::allow(Names keys) const {
  if (!is_object()) expected("an object in { }");
  for (const Node& child : node_->children) {
    if (find_name(child.key, keys) || same_name(child.key, "$schema") || same_name(child.key, "comment")) continue;
    Field(*document_, child, path_).reject("unknown key {}; {}", quote(child.key), suggest(child.key, keys));
  }
}

std::optional<Field> Field::find(std::string_view key) const {
  if (!is_object()) expected("an object in { }");
  for (const Node& child : node_->children) {
    if (child.key.size() == key.size() && same_name(child.key, key)) return member(child);
  }
  return std::nullopt;
}

Field Field::operator[](std::string_view key) const {
  if (auto found = find(key)) return *found;
  reject("the key \"{}\" is missing", key);
}

std::vector<Field> Field::members() const {
  if (!is_object()) expected("an object in { }");
  std::vector<Field> fields;
  fields.reserve(node_->children.size());
  for (const Node& child : node_->children) fields.push_back(member(child));
  return fields;
}

std::vector<Field> Field::members(std::string_view key) const {
  const auto object = find(key);
  return object ? object->members() : std::vector<Field>();
}

void Field::check_version(int newest) const {
  const auto version = find("version");
  if (version && version->integer<int>(1) > newest) {
    version->reject("version {} needs a newer crevisim; this one reads up to version {}", version->integer<int>(),
                    newest);
  }
}

std::vector<Field> Field::items(std::size_t least, std::size_t most) const {
  if (!is_array()) expected("a list in [ ]");
  const std::size_t size = node_->children.size();
  if (size < least || size > most) {
    reject("the list has {}, but takes {}", counted(size, "item"),
           least == most ? std::to_string(most) : formatted("{} to {}", least, most));
  }
  std::vector<Field> fields;
  fields.reserve(size);
  for (const Node& child : node_->children)
    fields.emplace_back(*document_, child, formatted("{}[{}]", path_, fields.size()));
  return fields;
}

std::vector<Field> Field::one_or_more(std::size_t most) const {
  return is_array() ? items(1, most) : std::vector{*this};
}

std::string Field::text(std::size_t most_bytes) const {
  if (!is_text()) expected("text in quotes");
  const std::string_view trimmed = trim(node_->text);
  if (trimmed.size() > most_bytes) reject("{} is longer than the limit of {} bytes", quote(trimmed), most_bytes);
  return std::string(trimmed);
}

os::Path Field::path() const {
  std::string name = text();
  // In "racks\test.json" the backslash and the t have become a tab.
  if (node_->text.find_first_of("\b\f\n\r\t") != std::string::npos) reject("{}", backslash_advice);
  std::ranges::replace(name, '\\', '/');
  return name;
}

const NamedFiles::File& Field::named_file(std::size_t most_bytes) const {
  return *blame([&, name = path()] { return &files()->read(name, most_bytes); });
}

bool Field::boolean() const {
  if (is_text() && (same_name(node_->text, "true") || same_name(node_->text, "false")))
    return same_name(node_->text, "true");
  const auto value = is_boolean() ? node_->number : number_in(*node_);
  if (value != 0 && value != 1) expected("true or false");
  return value == 1;
}

double Field::number(double least, double most) const {
  const auto value = number_in(*node_);
  if (!value || *value < least || *value > most) expected(formatted("a number from {} to {}", least, most));
  return *value;
}

std::int64_t Field::whole_number(double least, double most) const {
  least = std::max(least, -largest_whole);
  most = std::min(most, largest_whole);
  const auto value = number_in(*node_);
  if (!value || *value < least || *value > most || *value != std::floor(*value)) {
    expected(formatted("a whole number from {:.0f} to {:.0f}", least, most));
  }
  return static_cast<std::int64_t>(*value);
}

std::uint16_t Field::numeric_key(std::uint16_t least, std::uint16_t most) const {
  const auto value = parse_integer(key());
  if (!value || *value < least || *value > most) {
    if (most <= 0xFF) reject("the key {} is not a number from {} to {}", quote(key()), least, most);
    reject("the key {} is not a number from 0x{:04X} to 0x{:04X}", quote(key()), least, most);
  }
  return static_cast<std::uint16_t>(*value);
}

Duration Field::milliseconds(Duration least) const {
  return from_milliseconds(number(to_milliseconds(least), to_milliseconds(longest_duration)));
}

Duration Field::duration() const {
  if (!is_text()) expected(R"(a duration with its unit, such as "500ms")");
  return blame([&] { return parse_duration(node_->text); });
}

}  // namespace crevisim::json
