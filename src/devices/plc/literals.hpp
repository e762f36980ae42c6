#pragma once

#include <optional>
#include <span>

#include "devices/plc/value.hpp"

/// Values as text, for the compiler and for conversions such as STRING_TO_TIME. Nothing here allocates.
namespace crevisim::plc {

// Each takes its value from the front of `text`, and leaves the rest.

/// "1_000" or "16#FF", up to 2^64 - 1
std::optional<std::uint64_t> take_unsigned(std::string_view& text);
std::optional<double> take_real(std::string_view& text);
/// What follows the "T#" or "DT#": "1m30s" or "2024-02-29-12:00:00". Nothing if the kind cannot hold it.
std::optional<Cell> take_temporal(std::string_view& text, Kind kind);

using TextBuffer = std::array<char, 64>;
/// As CODESYS writes it: "TRUE", "255", "1.5" or "T#1s500ms".
std::string_view text_of(Cell value, Kind kind, TextBuffer& buffer);

}  // namespace crevisim::plc
