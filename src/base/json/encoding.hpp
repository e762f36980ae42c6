#pragma once

#include <string>
#include <string_view>

namespace crevisim::json {

/// The text of a file as UTF-8, from UTF-8 or UTF-16 with or without a byte-order mark. Throws Error.
std::string to_utf8(std::string_view bytes);

}  // namespace crevisim::json
