#pragma once

#include <pugixml.hpp>
#include <string_view>
#include <vector>

/// XML by the names alone, because some programs put a prefix before every one.
namespace crevisim::importer {

inline bool is_called(const char* full_name, std::string_view name) {
  const std::string_view full = full_name;
  return full.substr(full.find(':') + 1) == name;
}

inline pugi::xml_node child_of(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node each) { return is_called(each.name(), name); });
}

inline std::vector<pugi::xml_node> children_of(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> all;
  for (const pugi::xml_node each : parent) {
    if (is_called(each.name(), name)) all.push_back(each);
  }
  return all;
}

}  // namespace crevisim::importer
