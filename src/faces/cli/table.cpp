#include "faces/cli/table.hpp"

#include <algorithm>
#include <utility>

#include "base/core/format.hpp"
#include "base/core/text.hpp"
#include "base/json/document.hpp"

namespace crevisim::cli {
namespace {

std::string plain(const Table::Cell& cell) {
  if (const auto* const real = std::get_if<double>(&cell)) return formatted("{:.12g}", *real + 0.0);
  const auto* const number = std::get_if<std::size_t>(&cell);
  return number != nullptr ? std::to_string(*number) : printable(std::get<std::string>(cell));
}

std::string escaped(std::string_view text, std::string_view special, char escape) {
  std::string result;
  for (const char letter : text)
    result.append(special.find(letter) == std::string_view::npos ? 0 : 1, escape).push_back(letter);
  return result;
}

/// A spreadsheet would run it. A tag such as -B1.1 or a number such as -10 can do nothing, and must reach an HMI as it
/// is.
bool is_formula(std::string_view text) {
  const auto is_harmless = [](unsigned char letter) {
    return letter >= 0x80 || std::isalnum(letter) != 0 || letter == '.' || letter == '_' || letter == ' ';
  };
  if (text.starts_with('-') && std::ranges::all_of(text.substr(1), is_harmless)) return false;
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos && text.find_first_of("=+-@") == first;
}

std::string csv_cell(const Table::Cell& cell) {
  std::string text = plain(cell);
  if (std::holds_alternative<std::string>(cell) && is_formula(text)) text.insert(0, "'");
  return text.find_first_of(",\";") == std::string::npos ? text : '"' + escaped(text, "\"", '"') + '"';
}

std::string markdown_cell(const Table::Cell& cell) { return escaped(plain(cell), "\\|<>*`[]", '\\'); }

template <class Row, class Convert>
std::string row_text(const Row& row, const Convert& convert, std::string_view separator) {
  std::vector<std::string> cells;
  cells.reserve(row.size());
  for (const auto& cell : row) cells.push_back(convert(cell));
  return joined(cells, separator);
}

std::size_t characters_in(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

}  // namespace

std::string Table::render(TableFormat format) const {
  std::string text;
  stream(
      format, [this](const auto& take) { std::ranges::for_each(rows_, take); },
      [&](std::string_view more) { text += more; });
  return text;
}

void Table::stream(TableFormat format, const Rows& rows, const Write& write) const {
  if (format == TableFormat::table) return stream_aligned(rows, write);
  if (format == TableFormat::json) return stream_json(rows, write);
  const auto write_line = [&](const auto& row) {
    write(format == TableFormat::csv ? row_text(row, csv_cell, ",") + "\r\n"
                                     : "| " + row_text(row, markdown_cell, " | ") + " |\n");
  };
  write_line(columns_);
  if (format == TableFormat::markdown) write_line(std::vector<std::string>(columns_.size(), "---"));
  rows(write_line);
}

void Table::stream_aligned(const Rows& rows, const Write& write) const {
  std::vector<std::size_t> widths(columns_.size());
  bool has_rows = false;
  rows([&](const Row& row) {
    has_rows = true;
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], characters_in(plain(row[column])));
  });
  for (std::size_t column = 0; column < widths.size(); ++column) {
    // People need no column with nothing in it.
    const bool is_shown = std::ranges::count(hidden_, columns_[column]) == 0 && (widths[column] > 0 || !has_rows);
    widths[column] = is_shown ? std::max(widths[column], columns_[column].size()) + 2 : 0;
  }
  const auto write_line = [&](const auto& row) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (widths[column] == 0) continue;
      const std::string cell = plain(row[column]);
      line.append(cell).append(widths[column] - characters_in(cell), ' ');
    }
    write(line.substr(0, line.find_last_not_of(' ') + 1) + '\n');
  };
  write_line(columns_);
  rows(write_line);
}

void Table::stream_json(const Rows& rows, const Write& write) const {
  std::vector<std::string> keys;
  for (const std::string& column : columns_) keys.push_back(json::literal(column));
  std::string_view separator;
  write("[");
  rows([&](const Row& row) {
    std::vector<std::string> members;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const auto* const text = std::get_if<std::string>(&row[column]);
      const std::string value = text == nullptr ? plain(row[column]) : text->empty() ? "null" : json::literal(*text);
      members.push_back(formatted("{}: {}", keys[column], value));
    }
    write(formatted("{}\n  {{{}}}", std::exchange(separator, ","), joined(members, ", ")));
  });
  write("\n]\n");
}

}  // namespace crevisim::cli
