#pragma once

#include <fmt/format.h>

#include <string>

namespace crevisim {

std::string formatted_from(fmt::string_view format, fmt::format_args arguments);

/// Use this in place of fmt::format, which would compile all of fmt into each room again, at five seconds each.
template <class... Args>
[[nodiscard]] std::string formatted(
    fmt::format_string<Args...> format,
    Args&&... args) {  // NOLINT(cppcoreguidelines-missing-std-forward): fmt only refers to them
#if FMT_VERSION >= 100000
  return formatted_from(format.get(), fmt::make_format_args(args...));
#else
  return formatted_from(format, fmt::make_format_args(args...));
#endif
}

}  // namespace crevisim
