#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

/// Turns an electrical designer's I/O list into a rack file. docs/reference/io-lists.md has the rules.
namespace crevisim::importer {

inline constexpr std::size_t largest_file = std::size_t{64} << 20;
inline constexpr std::size_t most_rows = 1 << 20;
inline constexpr std::size_t most_cells = 5'000'000;
/// Of all cells together, once a workbook's shared texts are written out.
inline constexpr std::size_t most_text = std::size_t{256} << 20;

/// The text of a cell whose formula has never been worked out.
inline constexpr std::string_view formula_without_value = "#FORMULA!";

struct Cell {
  std::uint32_t column = 0;  ///< From 0.
  bool is_number = false;    ///< A workbook's own, with a decimal point whatever the language.
  std::string text;
};

struct Row {
  std::size_t number = 0;   ///< From 1.
  std::vector<Cell> cells;  ///< Without the empty ones.
};

struct Sheet {
  std::string name;  ///< Empty for a text file.
  bool hidden = false;
  char separator = 0;  ///< Of a text file.
  std::vector<Row> rows;
};

/// Counts what is read, and throws an Error past the limits.
class Budget {
 public:
  /// Adds a cell unless it is empty. Line breaks and other control characters become spaces.
  void add(Row& row, std::size_t column, std::string_view text, bool is_number = false);

 private:
  std::size_t cells_ = 0;
  std::size_t bytes_ = 0;
};

/// "A", "AB"
std::string column_letters(std::size_t column);

/// The one sheet of a text file in UTF-8, whichever separator gives it a header. Throws Error.
Sheet read_csv(std::string_view text);
/// Those that hold cells. Throws Error.
std::vector<Sheet> read_xlsx(std::string_view bytes);

}  // namespace crevisim::importer
