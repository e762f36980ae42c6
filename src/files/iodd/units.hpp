#pragma once

#include <optional>
#include <string_view>

namespace crevisim::iodd {

/// The symbol for one of IO-Link's unit codes, in ASCII so that anyone can type it. Nothing for a rare or unknown one.
std::optional<std::string_view> unit_with_code(unsigned code);

}  // namespace crevisim::iodd
