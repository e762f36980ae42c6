#pragma once

#include <concepts>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/core/time.hpp"
#include "base/json/document.hpp"

namespace crevisim::json {

/// A value in a document, read with checks. Whatever is wrong becomes an Error that gives the file, the line,
/// the place, the value and what would be right. Keys and names match in any letter case.
class Field {
 public:
  Field(const Document& document, const Node& node, std::string path)
      : document_(&document), node_(&node), path_(std::move(path)) {}

  [[nodiscard]] bool is_null() const { return node_->type == Node::Type::null; }
  [[nodiscard]] bool is_boolean() const { return node_->type == Node::Type::boolean; }
  [[nodiscard]] bool is_text() const { return node_->type == Node::Type::string; }
  [[nodiscard]] bool is_array() const { return node_->type == Node::Type::array; }
  [[nodiscard]] bool is_object() const { return node_->type == Node::Type::object; }
  /// The key under which it stands in its object.
  [[nodiscard]] const std::string& key() const { return node_->key; }
  [[nodiscard]] const std::string& file() const { return document_->name(); }
  [[nodiscard]] const std::shared_ptr<NamedFiles>& files() const { return document_->files(); }
  [[nodiscard]] std::string dump() const { return json::dump(*node_); }
  /// "rack.json:4: modules[2]"
  [[nodiscard]] std::string place() const;

  // Objects
  /// Refuses anything but an object with only these keys. "$schema" and "comment" may stand anywhere.
  void allow(Names keys) const;
  void allow(std::initializer_list<std::string_view> keys) const { allow(Names(keys.begin(), keys.size())); }
  [[nodiscard]] std::optional<Field> find(std::string_view key) const;
  [[nodiscard]] bool has(std::string_view key) const { return find(key).has_value(); }
  [[nodiscard]] Field operator[](std::string_view key) const;
  [[nodiscard]] std::vector<Field> members() const;
  /// Those of the object under `key`; none if that is absent.
  [[nodiscard]] std::vector<Field> members(std::string_view key) const;
  /// Refuses a "version" newer than `newest`.
  void check_version(int newest) const;

  // Arrays
  [[nodiscard]] std::vector<Field> items(std::size_t least, std::size_t most) const;
  /// An array's items, or any other value by itself.
  [[nodiscard]] std::vector<Field> one_or_more(std::size_t most) const;

  // Single values
  [[nodiscard]] std::string text(std::size_t most_bytes = 1000) const;
  /// With the spaces at its ends. A number or a truth value is as it was written.
  [[nodiscard]] std::string exact_text() const { return is_text() ? node_->text : dump(); }
  /// With forward slashes, even if it was written on Windows.
  [[nodiscard]] os::Path path() const;
  /// The file at that path.
  [[nodiscard]] const NamedFiles::File& named_file(std::size_t most_bytes) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] double number(double least, double most) const;
  /// Also written as text, such as "0x0800".
  template <std::integral Integer>
  [[nodiscard]] Integer integer(std::type_identity_t<Integer> least = std::numeric_limits<Integer>::min(),
                                std::type_identity_t<Integer> most = std::numeric_limits<Integer>::max()) const {
    return static_cast<Integer>(whole_number(static_cast<double>(least), static_cast<double>(most)));
  }
  /// The key itself as a number, such as a register's address.
  [[nodiscard]] std::uint16_t numeric_key(std::uint16_t least, std::uint16_t most) const;
  [[nodiscard]] Duration milliseconds(Duration least = {}) const;
  /// Text with a unit, such as "500ms".
  [[nodiscard]] Duration duration() const;
  template <class Enum>
  [[nodiscard]] Enum choice(Names names, std::string_view what) const {
    const std::string name = text();
    return static_cast<Enum>(blame([&] { return pick_name(name, names, what); }));
  }

  // Errors
  template <class... Args>
  [[noreturn]] void reject(fmt::format_string<Args...> format, Args&&... args) const {
    raise(formatted(format, std::forward<Args>(args)...));
  }
  /// "expected a list, not 5"
  [[noreturn]] void expected(std::string_view what) const;
  /// Runs `check`, and lays any Error from it at this field's door.
  template <class Check>
  auto blame(const Check& check) const {
    try {
      return check();
    } catch (const Error& error) {
      raise(error.what());
    }
  }

 private:
  [[noreturn]] void raise(std::string_view message) const;
  [[nodiscard]] std::int64_t whole_number(double least, double most) const;
  [[nodiscard]] Field member(const Node& child) const;

  const Document* document_;
  const Node* node_;
  std::string path_;
};

}  // namespace crevisim::json
