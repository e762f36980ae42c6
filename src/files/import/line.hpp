#pragma once

#include "base/core/error.hpp"
#include "files/import/columns.hpp"

namespace crevisim::importer {

/// What was assumed or left out. Each is told once, with its first row.
class Notes {
 public:
  void add(const std::string& text, std::size_t row = 0);
  [[nodiscard]] std::vector<std::string> lines() const;

 private:
  struct Note {
    std::string text;
    std::size_t first_row = 0;
    std::size_t times = 0;
  };

  std::vector<Note> notes_;
};

/// One row below a header.
class Line {
 public:
  Line(const Header& header, const Row& row);

  [[nodiscard]] std::size_t row() const { return row_; }
  /// Empty also where it holds only a dash or the like.
  [[nodiscard]] const Cell& cell(Column column) const;
  [[nodiscard]] const std::string& text(Column column) const { return cell(column).text; }
  [[nodiscard]] bool has(Column column) const { return !text(column).empty(); }

  template <class... Args>
  [[noreturn]] void reject(Column column, fmt::format_string<Args...> format, Args&&... args) const {
    raise(column, formatted(format, std::forward<Args>(args)...));
  }
  /// Runs `check`, and lays any Error from it at this cell's door.
  template <class Check>
  auto blame(Column column, const Check& check) const {
    try {
      return check();
    } catch (const Error& error) {
      raise(column, error.what());
    }
  }

 private:
  [[noreturn]] void raise(Column column, std::string_view message) const;

  const Header* header_;
  std::size_t row_;
  std::array<const Cell*, column_names.size()> cells_{};
};

/// "row 7, column F (Range)"
std::string place_in(const Header& header, std::size_t row, Column column);

}  // namespace crevisim::importer
