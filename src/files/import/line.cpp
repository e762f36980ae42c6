#include "files/import/line.hpp"

#include <algorithm>

namespace crevisim::importer {
namespace {

constexpr std::size_t most_notes = 50;

}  // namespace

void Notes::add(const std::string& text, std::size_t row) {
  const auto known = std::ranges::find(notes_, text, &Note::text);
  if (known != notes_.end()) {
    ++known->times;
  } else if (notes_.size() <= most_notes) {
    notes_.push_back(notes_.size() < most_notes ? Note{text, row, 1} : Note{"and more of this kind"});
  }
}

std::vector<std::string> Notes::lines() const {
  std::vector<std::string> all;
  for (const Note& note : notes_) {
    const std::string more = note.times > 1 ? formatted(" and {} more", note.times - 1) : "";
    all.push_back(note.first_row == 0 ? note.text : formatted("row {}{}: {}", note.first_row, more, note.text));
  }
  return all;
}

Line::Line(const Header& header, const Row& row) : header_(&header), row_(row.number) {
  for (const Cell& cell : row.cells) {
    if (cell.text == "-" || cell.text == "--" || cell.text == "–" || cell.text == "—" || same_name(cell.text, "n/a"))
      continue;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (header.cells[index] != nullptr && header.cells[index]->column == cell.column) cells_[index] = &cell;
    }
  }
}

const Cell& Line::cell(Column column) const {
  static const Cell nothing;
  const Cell* const found = cells_[static_cast<int>(column)];
  return found != nullptr ? *found : nothing;
}

void Line::raise(Column column, std::string_view message) const {
  fail("{}: {}", place_in(*header_, row_, column), message);
}

std::string place_in(const Header& header, std::size_t row, Column column) {
  const Cell* const heading = header[column];
  if (heading == nullptr) return formatted("row {}", row);
  return formatted("row {}, column {} ({})", row, column_letters(heading->column), heading->text);
}

}  // namespace crevisim::importer
