#pragma once

#include <functional>

#include "files/iodd/document.hpp"

namespace crevisim::iodd {

/// What people read for a number: the number times `gradient`, plus `offset`.
struct Scaling {
  double gradient = 1;
  double offset = 0;
  std::string unit;

  bool operator==(const Scaling&) const = default;
};

/// A variable's id, and a subindex or 0.
using VariableKey = std::pair<std::string, std::size_t>;
/// Whether a Condition element holds.
using Holds = std::function<bool(Node condition)>;

/// Most vendors give gradients and units only in the menus of their user interface.
class Menus {
 public:
  explicit Menus(const Document& document);

  /// The entries that have a scaling, from the menus that show while `holds`. The first of each variable counts.
  [[nodiscard]] std::map<VariableKey, Node> entries(Document& document, const Holds& holds) const;
  /// The entries for the process data with this id, outside all menus. Subindex 0 is for data that are no record.
  [[nodiscard]] std::map<std::size_t, Node> entries_of_process_data(Document& document, std::string_view id) const;

 private:
  std::vector<Node> tops_;
  std::map<std::string_view, Node> by_id_;
  std::map<std::string_view, Node> of_process_data_;
};

/// Nothing for an empty node, and for numbers that stand for themselves. A warning is about `name`.
std::optional<Scaling> scaling_in(Document& document, Node entry, const std::string& name);

}  // namespace crevisim::iodd
