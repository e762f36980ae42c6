#pragma once

#include <optional>

#include "files/import/sheet.hpp"

namespace crevisim::importer {

/// Numbers as a sheet writes them: with a decimal point or comma, and perhaps with their thousands set apart.
class NumberStyle {
 public:
  /// Where commas part the cells, a point is the decimal sign unless some number shows otherwise.
  explicit NumberStyle(char separator) : usual_(separator == ',' ? '.' : 0) {}

  /// Takes note of what a cell shows of the decimal sign.
  void learn(const Cell& cell);
  /// The cell's text with each number in it as "-1234.5". Throws an Error for one such as 1.500 that could mean two
  /// things.
  [[nodiscard]] std::string plain(const Cell& cell) const;

 private:
  char usual_;
  bool saw_point_ = false;
  bool saw_comma_ = false;
};

/// A slot or a channel.
struct Numbered {
  std::optional<std::size_t> number;
  std::string word;  ///< What stands around the number, in lower case and without spaces and signs.
};
/// "DI 3", "3번", and the "3.0" of a program that takes every column for fractions.
Numbered numbered(std::string_view text);

}  // namespace crevisim::importer
