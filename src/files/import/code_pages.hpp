#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace crevisim::importer {

enum class CodePage : std::uint8_t { windows_1252, cp850, cp949 };
inline constexpr auto code_page_names = std::to_array<std::string_view>({"windows-1252", "cp850", "cp949"});

/// Nothing for text that is UTF-8 already.
std::optional<CodePage> likely_code_page(std::string_view bytes);
/// As UTF-8. Throws an Error for a byte that has no meaning there.
std::string decoded(std::string_view bytes, CodePage page);

}  // namespace crevisim::importer
