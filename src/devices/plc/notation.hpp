#pragma once

#include <map>
#include <memory>

#include "devices/device/signal.hpp"
#include "devices/plc/value.hpp"

namespace crevisim::plc {

/// The values of an enumeration.
struct Labels {
  std::vector<std::pair<std::string, Cell>> all;
  std::map<std::string, Cell> by_name;  ///< In lower case.

  [[nodiscard]] std::optional<Cell> value_of(std::string_view name) const;
  /// Empty if it has none.
  [[nodiscard]] std::string_view name_of(Cell value) const;
  [[nodiscard]] std::vector<std::string> names() const;
};

/// A REAL's 0.1 is 0.100000001 as a double, and an LREAL's 0.1 + 0.2 is 0.30000000000000004.
double as_people_write_it(double number, Kind kind);

/// Plain numbers, and what Structured Text has beside them: 16#FF, T#1s, and an enumeration's names.
std::shared_ptr<const Notation> notation_for(Kind kind, std::shared_ptr<const Labels> labels);

}  // namespace crevisim::plc
