#pragma once

#include <array>
#include <optional>

#include "base/core/text.hpp"
#include "files/import/sheet.hpp"

namespace crevisim::importer {

inline constexpr std::size_t rows_searched_for_a_header = 200;

/// `other_slots` is where `crevisim map` lists the modules that have no channel.
enum class Column : std::uint8_t {
  slot,
  module,
  channel,
  tag,
  description,
  range,
  unit,
  min,
  max,
  rack,
  adapter,
  other_slots
};
inline constexpr auto column_names =
    std::to_array<std::string_view>({"Slot", "Module", "Channel", "Tag", "Description", "Range", "Unit", "Min", "Max",
                                     "Rack", "Adapter", "other_slots"});

/// What a row would mean as the header.
struct Header {
  std::size_t row = 0;
  std::array<const Cell*, column_names.size()> cells{};
  std::vector<const Cell*> ignored;
  /// Two cells that have an equal claim to one column.
  std::optional<std::pair<const Cell*, const Cell*>> rivals;

  [[nodiscard]] const Cell* operator[](Column column) const { return cells[static_cast<int>(column)]; }
  [[nodiscard]] std::size_t known() const;
  [[nodiscard]] std::vector<std::string_view> missing() const;
};

Header header_in(const Row& row);
/// The first row that has the three required columns, or else the one that comes nearest.
Header best_header(const Sheet& sheet);

}  // namespace crevisim::importer
