#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace crevisim::cli {

enum class TableFormat : std::uint8_t { table, csv, json, markdown };
inline constexpr auto table_format_names = std::to_array<std::string_view>({"table", "csv", "json", "markdown"});

/// Rows for people, spreadsheets or programs. Text stays text in each format.
class Table {
 public:
  using Cell = std::variant<std::string, std::size_t, double>;
  using Row = std::vector<Cell>;
  /// Hands over each row in turn. It may be called twice.
  using Rows = std::function<void(const std::function<void(const Row&)>&)>;
  using Write = std::function<void(std::string_view)>;

  explicit Table(std::vector<std::string> columns) : columns_(std::move(columns)) {}

  [[nodiscard]] std::size_t width() const { return columns_.size(); }
  void add(Row row) { rows_.push_back(std::move(row)); }
  /// The plain table leaves these columns out, so that it fits a terminal.
  void hide_from_people(std::vector<std::string> columns) { hidden_ = std::move(columns); }
  [[nodiscard]] std::string render(TableFormat format) const;
  /// For rows that are too many to be added.
  void stream(TableFormat format, const Rows& rows, const Write& write) const;

 private:
  void stream_aligned(const Rows& rows, const Write& write) const;
  void stream_json(const Rows& rows, const Write& write) const;

  std::vector<std::string> columns_;
  std::vector<std::string> hidden_;
  std::vector<Row> rows_;
};

}  // namespace crevisim::cli
