#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace crevisim {

enum class Severity : std::uint8_t { debug, info, warning, error };
inline constexpr auto severity_names = std::to_array<std::string_view>({"debug", "info", "warning", "error"});

}  // namespace crevisim
