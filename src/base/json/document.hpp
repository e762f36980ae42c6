#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/core/pinned.hpp"
#include "base/json/named_files.hpp"

namespace crevisim::json {

class Field;

/// A JSON value that remembers its line.
struct Node {
  enum class Type : std::uint8_t { null, boolean, number, string, array, object };

  Type type = Type::null;
  std::uint32_t line = 0;
  double number = 0;  ///< 1 or 0 for a boolean.
  std::string text;
  std::string key;  ///< Within an object.
  std::vector<Node> children;
};

/// JSON with comments, as people save it. Its constructors throw an Error that names the place.
class Document : Pinned {
 public:
  static constexpr std::size_t most_bytes = std::size_t{16} << 20;
  static constexpr std::size_t most_values = 1'000'000;
  static constexpr std::size_t deepest_nesting = 32;

  explicit Document(const os::Path& file);
  /// With an empty `name`, as for a request body, errors give no file and no line.
  /// With `files`, it names those of another document.
  Document(std::string name, std::string_view bytes, std::shared_ptr<NamedFiles> files = nullptr);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Field root() const;
  [[nodiscard]] const std::shared_ptr<NamedFiles>& files() const;

 private:
  std::string name_;
  Node root_;
  mutable std::shared_ptr<NamedFiles> files_;
};

inline constexpr std::string_view backslash_advice =
    R"(a backslash starts an escape in JSON; write a path with / or \\, as in "racks/cell.json")";

/// Compact JSON.
std::string dump(const Node& node);
/// `text` as a JSON string.
std::string literal(std::string_view text);

}  // namespace crevisim::json
