#include "base/json/document.hpp"

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/json/encoding.hpp"
#include "base/json/field.hpp"
#include "base/os/files.hpp"

namespace crevisim::json {
namespace {

struct Position {
  std::size_t offset = 0;
  std::uint32_t line = 1;
  std::uint32_t line_of_token = 1;  ///< The parser reads past a number before it reports it.
};

/// Lets the tree builder see how far nlohmann's parser has read.
struct CountingIterator {
  using iterator_category = std::input_iterator_tag;  // NOLINT(readability-identifier-naming)
  using value_type = char;                            // NOLINT(readability-identifier-naming)
  using difference_type = std::ptrdiff_t;             // NOLINT(readability-identifier-naming)
  using pointer = const char*;                        // NOLINT(readability-identifier-naming)
  using reference = const char&;                      // NOLINT(readability-identifier-naming)

  const char* at;
  Position* position;

  reference operator*() const { return *at; }
  bool operator==(const CountingIterator& other) const { return at == other.at; }
  CountingIterator& operator++() {
    const char letter = *at++;  // The text ends in a NUL, so looking one ahead is safe.
    if (letter == '\n' || (letter == '\r' && *at != '\n')) ++position->line;
    if (static_cast<unsigned char>(letter) > ' ') position->line_of_token = position->line;
    ++position->offset;
    return *this;
  }
};

/// The last character of `text` that is neither white space nor in a comment.
char last_token_end(std::string_view text) {
  char last = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("//")) {
      at += std::min(rest.find_first_of("\r\n"), rest.size());
    } else if (rest.starts_with("/*")) {
      at += std::min(rest.find("*/", 2), rest.size()) + 1;
    } else if (rest[0] == '"') {
      last = '"';
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1 : 0;
    } else if (rest[0] > ' ') {
      last = rest[0];
    }
  }
  return last;
}

/// By its first line that is no comment.
bool looks_like_yaml(std::string_view text) {
  for (const std::string_view each : split(text.substr(0, 4096), '\n')) {
    const std::string_view line = trim(each);
    if (line.empty() || line.starts_with('#')) continue;
    const std::size_t colon = line.find(':');
    return line.starts_with("---") || line.starts_with("- ") ||
           (colon > 0 && colon != std::string_view::npos && line.find_first_of("{[\"</ ") > colon);
  }
  return false;
}

/// Says in plain words what the parser stumbled over.
std::string explain(std::string_view text, std::size_t offset, std::string_view parser_message) {
  if (trim(text).empty()) return "it is empty; JSON is expected";
  const std::string_view before = trim(text.substr(0, offset - 1));
  const std::string_view from = text.substr(offset - 1);
  const auto said = [&](std::string_view words) { return parser_message.find(words) != std::string_view::npos; };
  if (said("UTF-8")) return "this text is not UTF-8; save the file as UTF-8";
  if (looks_like_yaml(text)) return "this is YAML, and crevisim reads JSON, in which comments start with //";
  if (last_token_end(before) == ',' && (from.starts_with(']') || from.starts_with('}'))) {
    return formatted("JSON allows no comma before '{}'{}", from[0],
                     before.ends_with(',') ? "" : "; remove the trailing comma that stands before the comment");
  }
  if (said("after backslash") || said("must be followed by 4 hex digits")) return std::string(backslash_advice);
  if (from.starts_with('\'') || from.starts_with("“") || from.starts_with("„"))
    return "JSON needs straight double quotes";
  if (from.starts_with("\xC2\xA0")) return "a no-break space stands here; use an ordinary one";
  if (from.starts_with('#')) return "comments start with //";
  if (before.ends_with('0') && (from.starts_with('x') || from.starts_with('X'))) {
    return R"(a hexadecimal number goes in quotes, such as "0x0800")";
  }
  std::string_view reason = parser_message.substr(parser_message.find("] ") + 2);
  if (const std::size_t dash = reason.find(" - "); dash != std::string_view::npos) reason.remove_prefix(dash + 3);
  return "this is not valid JSON: " + printable(reason.substr(0, 200));
}

class TreeBuilder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  TreeBuilder(const std::string& text, Position& position) : text_(&text), position_(&position) {}

  Node take_root() { return std::move(root_); }

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add({.type = Node::Type::boolean, .number = value ? 1.0 : 0.0}); }
  bool number_integer(number_integer_t value) override { return add_number(static_cast<double>(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add_number(static_cast<double>(value)); }
  bool number_float(number_float_t value, const string_t& /*text*/) override { return add_number(value); }
  bool string(string_t& value) override { return add({.type = Node::Type::string, .text = value}); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Node::Type::object); }
  bool start_array(std::size_t /*size*/) override { return open(Node::Type::array); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    key_ = trim(name);
    if (!open_.back().keys.insert(lower(key_)).second) fail("the key {} stands twice; remove one", quote(key_));
    return true;
  }

  bool parse_error(std::size_t /*offset*/, const std::string& /*token*/,
                   const nlohmann::json::exception& problem) override {
    fail("{}", explain(*text_, std::max<std::size_t>(position_->offset, 1), problem.what()));
  }

 private:
  struct Container {
    Node node;
    std::set<std::string> keys;
  };

  Node placed(Node node) {
    if (++values_ > Document::most_values) fail("more than the limit of {} values", Document::most_values);
    node.line = position_->line_of_token;
    node.key = std::exchange(key_, {});
    return node;
  }

  bool attach(Node node) {
    (open_.empty() ? root_ : open_.back().node.children.emplace_back()) = std::move(node);
    return true;
  }

  bool add(Node node) { return attach(placed(std::move(node))); }
  bool add_number(double value) { return add({.type = Node::Type::number, .number = value}); }

  bool open(Node::Type type) {
    if (open_.size() == Document::deepest_nesting)
      fail("nested deeper than the limit of {}", Document::deepest_nesting);
    open_.push_back({placed({.type = type})});
    return true;
  }

  bool close() {
    Node node = std::move(open_.back().node);
    open_.pop_back();
    return attach(std::move(node));
  }

  const std::string* text_;
  Position* position_;
  Node root_;
  std::vector<Container> open_;
  std::string key_;
  std::size_t values_ = 0;
};

}  // namespace

Document::Document(const os::Path& file) : Document(file.string(), os::read_file(file, most_bytes)) {}

Document::Document(std::string name, std::string_view bytes, std::shared_ptr<NamedFiles> files)
    : name_(std::move(name)), files_(std::move(files)) {
  Position position;
  try {
    const std::string text = to_utf8(bytes);
    TreeBuilder builder(text, position);
    nlohmann::json::sax_parse(CountingIterator{text.data(), &position},
                              CountingIterator{text.data() + text.size(), &position}, &builder,
                              nlohmann::json::input_format_t::json, true, true);
    root_ = builder.take_root();
  } catch (const Error& error) {
    if (name_.empty()) throw;
    fail("{}:{}: {}", printable(name_), position.line_of_token, error.what());
  }
}

Field Document::root() const { return {*this, root_, ""}; }

const std::shared_ptr<NamedFiles>& Document::files() const {
  if (!files_) files_ = std::make_shared<NamedFiles>(os::Path(name_).parent_path());
  return files_;
}

std::string literal(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string dump(const Node& node) {
  switch (node.type) {
    case Node::Type::null: return "null";
    case Node::Type::boolean: return node.number != 0 ? "true" : "false";
    case Node::Type::number: return formatted("{}", node.number);
    case Node::Type::string: return literal(node.text);
    case Node::Type::array:
    case Node::Type::object: break;
  }
  const bool object = node.type == Node::Type::object;
  std::vector<std::string> parts;
  parts.reserve(node.children.size());
  for (const Node& child : node.children)
    parts.push_back(object ? literal(child.key) + ':' + dump(child) : dump(child));
  return (object ? '{' : '[') + joined(parts, ",") + (object ? '}' : ']');
}

}  // namespace crevisim::json
