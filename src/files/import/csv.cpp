#include "base/core/error.hpp"
#include "files/import/columns.hpp"

namespace crevisim::importer {
namespace {

class CsvScanner {
 public:
  CsvScanner(std::string_view text, char separator) : rest_(text), ends_{separator, '\r', '\n'} {}

  Sheet read(std::size_t row_limit) {
    Sheet sheet{.separator = ends_[0]};
    for (std::size_t number = 1; !rest_.empty() && number <= row_limit; ++number) {
      Row row{number};
      for (std::size_t column = 0;; ++column) {
        budget_.add(row, column, as_text(next_field(number, column)));
        if (!rest_.starts_with(ends_[0])) break;
        rest_.remove_prefix(1);
      }
      // Python's csv module, in text mode on Windows, ends a line with two returns.
      rest_.remove_prefix(
          rest_.starts_with("\r\r\n") ? 3 : std::min<std::size_t>(rest_.starts_with("\r\n") ? 2 : 1, rest_.size()));
      if (!row.cells.empty()) sheet.rows.push_back(std::move(row));
    }
    return sheet;
  }

  [[nodiscard]] bool is_done() const { return rest_.empty(); }

 private:
  std::string_view take_to_the_end() {
    const std::string_view field = rest_.substr(0, rest_.find_first_of(ends_.data(), 0, ends_.size()));
    rest_.remove_prefix(field.size());
    return field;
  }

  std::string_view next_field(std::size_t row, std::size_t column) {
    const std::size_t start = rest_.find_first_not_of(' ');
    if (start == std::string_view::npos || rest_[start] != '"') return take_to_the_end();
    rest_.remove_prefix(start);
    quoted_.clear();
    while (rest_.starts_with('"')) {
      const std::size_t end = rest_.find('"', 1);
      if (end == std::string_view::npos)
        fail("row {}, column {}: this cell's quote is never closed", row, column_letters(column));
      quoted_.append(rest_.substr(1, end - 1));
      rest_.remove_prefix(end + 1);
      if (rest_.starts_with('"')) quoted_ += '"';
    }
    const std::string_view after = take_to_the_end();
    // Or a stray quote would swallow the rows up to the next one.
    if (!trim(after).empty() && quoted_.find_first_of("\r\n") != std::string::npos)
      fail("row {}, column {}: this cell's quote is closed only in a later row, in the middle of a cell", row,
           column_letters(column));
    return quoted_.append(after);
  }

  /// Undoes the two ways of keeping a spreadsheet from taking text for a formula.
  static std::string_view as_text(std::string_view field) {
    if (field.size() > 2 && field.starts_with("=\"") && field.ends_with('"')) return field.substr(2, field.size() - 3);
    const std::size_t first = field.find_first_not_of('\'');
    return first > 0 && first != std::string_view::npos && field.find_first_of("=+-@") == first ? field.substr(1)
                                                                                                : field;
  }

  std::string_view rest_;
  std::array<char, 3> ends_;
  std::string quoted_;
  Budget budget_;
};

}  // namespace

Sheet read_csv(std::string_view text) {
  char best = ',';
  std::size_t most_columns = 0;
  for (const char separator : {';', '\t', ',', '|'}) {
    // A quote may be in order with one separator, and not with another.
    for (const std::size_t rows : {std::size_t{1}, std::size_t{10}, rows_searched_for_a_header}) {
      try {
        const std::size_t columns = best_header(CsvScanner(text, separator).read(rows)).known();
        if (columns > most_columns) std::tie(best, most_columns) = std::pair(separator, columns);
      } catch (const Error&) {
        break;
      }
    }
  }
  CsvScanner scanner(text, best);
  Sheet sheet = scanner.read(most_rows);
  if (!scanner.is_done()) fail("it has more than the limit of {} rows", most_rows);
  return sheet;
}

}  // namespace crevisim::importer
