#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/core/bytes.hpp"

namespace crevisim {

inline constexpr std::string_view not_stored = "the state file could not be written, so nothing was changed";

/// What a device keeps without power, as far as it differs from the device's file.
struct Memory {
  std::string model;
  std::vector<std::string> modules;
  std::map<std::string, Words> items;

  bool operator==(const Memory&) const = default;
};

}  // namespace crevisim
