#pragma once

#include <array>
#include <string_view>

#include "base/core/format.hpp"
#include "base/core/severity.hpp"

/// The log goes to standard error, and never makes the simulator wait for its reader.
namespace crevisim::log {

enum class Format : std::uint8_t { text, json };
inline constexpr auto format_names = std::to_array<std::string_view>({"text", "json"});

/// Until this is called, only warnings and errors are written, as text.
void configure(Severity least, Format format);
[[nodiscard]] bool enabled(Severity severity);

/// Writes one line, whatever `text` holds. `device` may be empty.
void write(Severity severity, std::string_view device, std::string_view text);
/// Writes lines that had to wait, if the reader takes them within `patience_ms`. False if some still wait.
bool flush(int patience_ms = 0);

template <class... Args>
void info(fmt::format_string<Args...> format, Args&&... args) {
  write(Severity::info, "", formatted(format, std::forward<Args>(args)...));
}

template <class... Args>
void warn(fmt::format_string<Args...> format, Args&&... args) {
  write(Severity::warning, "", formatted(format, std::forward<Args>(args)...));
}

}  // namespace crevisim::log
