#pragma once

#include "base/core/level.hpp"
#include "files/iodd/document.hpp"

namespace crevisim::iodd {

/// One simple value: a whole variable, an item of a record, or an element of an array.
struct Item {
  enum class Type : std::uint8_t { boolean, natural, integer, real, text, octets, time };

  Type type = Type::natural;
  std::size_t bits = 0;
  std::size_t offset = 0;
  std::size_t subindex = 0;  ///< 0 for a whole variable.
  std::string name;          ///< As people read it. That of an element is its number.
  std::string access;        ///< Where it has less than its variable.
  std::vector<LevelRange> ranges;
  std::vector<double> singles;

  [[nodiscard]] bool is_number() const { return type <= Type::real && bits <= 32; }
  /// What a number's bits can hold.
  [[nodiscard]] LevelRange limits() const;
  /// Its ranges and single values, within those limits.
  [[nodiscard]] std::vector<LevelRange> allowed() const;
};

struct Shape {
  std::size_t bits = 0;
  bool is_array = false;
  bool only_whole = false;  ///< No subindex reaches an item.
  std::vector<Item> items;
};

/// Of a variable or of process data. Nothing if its type is unknown. Whatever is left out gets a warning about `name`.
std::optional<Shape> shape_of(Document& document, Node owner, const std::string& name);

}  // namespace crevisim::iodd
