#include "files/iodd/menus.hpp"

#include <cmath>

#include "files/iodd/units.hpp"

namespace crevisim::iodd {
namespace {

bool has_scaling(Node entry) {
  return !entry.attribute("gradient").empty() || !entry.attribute("offset").empty() ||
         !entry.attribute("unitCode").empty();
}

}  // namespace

Menus::Menus(const Document& document) {
  const Node interface = child_of(document.function(), "UserInterface");
  const std::vector<Node> menus = children_of(child_of(interface, "MenuCollection"), "Menu");
  std::set<std::string_view> below_others;
  for (const Node menu : menus) {
    by_id_.emplace(menu.attribute("id").value(), menu);
    for (const Node link : children_of(menu, "MenuRef")) below_others.emplace(link.attribute("menuId").value());
  }
  std::ranges::copy_if(menus, std::back_inserter(tops_),
                       [&](Node menu) { return !below_others.contains(menu.attribute("id").value()); });
  for (const Node each : child_of(interface, "ProcessDataRefCollection"))
    of_process_data_.emplace(each.attribute("processDataId").value(), each);
}

std::map<VariableKey, Node> Menus::entries(Document& document, const Holds& holds) const {
  std::map<VariableKey, Node> found;
  std::vector<Node> shown = tops_;
  std::set<Node> seen(shown.begin(), shown.end());
  for (std::size_t next = 0; next < shown.size(); ++next) {
    document.spend(1);
    for (const Node entry : Node(shown[next])) {
      document.spend(2);
      if (has_scaling(entry))
        found.emplace(VariableKey(entry.attribute("variableId").value(), entry.attribute("subindex").as_uint()), entry);
      const auto below = by_id_.find(entry.attribute("menuId").value());
      const Node condition = entry.first_child();
      if (below != by_id_.end() && (!is_called(condition.name(), "Condition") || holds(condition)) &&
          seen.insert(below->second).second)
        shown.push_back(below->second);
    }
  }
  return found;
}

std::map<std::size_t, Node> Menus::entries_of_process_data(Document& document, std::string_view id) const {
  std::map<std::size_t, Node> found;
  const auto own = of_process_data_.find(id);
  for (const Node entry : own == of_process_data_.end() ? Node() : own->second) {
    document.spend(1);
    if (has_scaling(entry)) found.emplace(entry.attribute("subindex").as_uint(), entry);
  }
  return found;
}

std::optional<Scaling> scaling_in(Document& document, Node entry, const std::string& name) {
  Scaling scaling{number_in(entry, "gradient").value_or(1), number_in(entry, "offset").value_or(0)};
  const double size = std::abs(scaling.gradient);
  const auto is_damaged = [&](const char* key) { return !entry.attribute(key).empty() && !number_in(entry, key); };
  if (size < 1e-12 || size > 1e12 || std::abs(scaling.offset) > std::min(1e12, size * 1e12) || is_damaged("gradient") ||
      is_damaged("offset")) {
    document.warn("these have a gradient or an offset that cannot be used, and stay raw", name);
    return std::nullopt;
  }
  if (const pugi::xml_attribute code = entry.attribute("unitCode"); !code.empty()) {
    const auto unit = unit_with_code(code.as_uint());
    if (!unit) document.warn("these have a unit that is not known here, and get its code as their unit", name);
    scaling.unit = unit ? *unit : formatted("unit{}", code.as_uint());
  }
  return scaling == Scaling() ? std::nullopt : std::optional(scaling);
}

}  // namespace crevisim::iodd
