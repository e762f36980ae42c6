#include "files/st/types.hpp"

#include <algorithm>

#include "base/core/format.hpp"

namespace crevisim::st {

std::optional<Cell> Type::label(std::string_view wanted) const {
  return labels ? labels->value_of(wanted) : std::nullopt;
}

Variable* Scope::find(std::string_view name) const {
  const auto found = by_name.find(upper(name));
  return found == by_name.end() ? nullptr : found->second;
}

std::vector<std::string> Scope::names() const {
  std::vector<std::string> all;
  for (const Variable& variable : variables) {
    if (!variable.is_hidden) all.push_back(variable.name);
  }
  return all;
}

Type text_type(Kind kind, std::uint32_t capacity) {
  return {Type::Shape::text, kind, formatted("{}({})", name_of(kind, plc::kind_names), capacity / size_of(kind)),
          capacity + size_of(kind), size_of(kind)};
}

const Type& elementary(Kind kind) {
  static const auto all = [] {
    std::array<Type, plc::kind_names.size()> types;
    for (std::size_t index = 0; index < types.size(); ++index) {
      const auto each = static_cast<Kind>(index);
      types[index] = is_text(each) ? text_type(each, 80 * size_of(each))
                                   : Type{Type::Shape::scalar, each, "", size_of(each), size_of(each)};
      types[index].name = plc::kind_names[index];
    }
    return types;
  }();
  return all[static_cast<std::size_t>(kind)];
}

std::optional<Kind> kind_named(std::string_view capitals) {
  if (capitals == "TIME_OF_DAY") return Kind::time_of_day;
  if (capitals == "DATE_AND_TIME") return Kind::date_and_time;
  const auto* const found = std::ranges::find(plc::kind_names, capitals);
  if (found == plc::kind_names.end()) return std::nullopt;
  return static_cast<Kind>(found - plc::kind_names.begin());
}

bool same_layout(const Type& left, const Type& right) {
  if (left.shape != right.shape || left.size != right.size) return false;
  if (left.shape == Type::Shape::array)
    return left.dimensions == right.dimensions && same_layout(*left.element, *right.element);
  return left.kind == right.kind && left.members == right.members;
}

Bounds bounds_of(Kind kind) {
  if (is_long_unsigned(kind)) return {0, INT64_MAX};
  const plc::Width width = plc::widths[static_cast<std::size_t>(kind)];
  return {static_cast<Cell>(-width.sign), static_cast<Cell>(width.mask - width.sign)};
}

}  // namespace crevisim::st
