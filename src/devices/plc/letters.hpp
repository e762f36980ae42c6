#pragma once

#include <string>

#include "devices/plc/value.hpp"

/// Between people's text and the bytes of a STRING or a WSTRING. A STRING has one byte for each letter of Latin-1, as
/// in CODESYS, and keeps any other letter as UTF-8.
namespace crevisim::plc {

/// From UTF-8, or from Latin-1 where it is not that.
std::string stored_form(std::string_view text, Kind kind);
/// Always valid UTF-8.
std::string shown_form(std::string_view bytes, Kind kind);

}  // namespace crevisim::plc
