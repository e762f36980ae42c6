#include "devices/plc/letters.hpp"

#include "base/core/text.hpp"

namespace crevisim::plc {
namespace {

std::uint32_t take_letter(std::string_view& text) {
  const std::size_t size = std::max<std::size_t>(1, utf8_length(text));
  std::uint32_t code = static_cast<unsigned char>(text[0]) & (size == 1 ? 0xFF : 0x7F >> size);
  for (const char following : text.substr(1, size - 1)) code = code << 6 | (following & 0x3F);
  text.remove_prefix(size);
  return code;
}

}  // namespace

std::string stored_form(std::string_view text, Kind kind) {
  std::string bytes;
  const auto put_unit = [&](std::uint32_t unit) { bytes += {static_cast<char>(unit), static_cast<char>(unit >> 8)}; };
  while (!text.empty()) {
    const std::uint32_t code = take_letter(text);
    if (kind == Kind::wstring) {
      if (code > 0xFFFF) put_unit(0xD800 | (code - 0x10000) >> 10);
      put_unit(code > 0xFFFF ? 0xDC00 | (code & 0x3FF) : code);
    } else if (code <= 0xFF) {
      bytes += static_cast<char>(code);
    } else {
      append_utf8(bytes, code);
    }
  }
  return bytes;
}

std::string shown_form(std::string_view bytes, Kind kind) {
  const std::string narrow = kind == Kind::wstring ? from_utf16(bytes, false) : std::string(bytes);
  std::string text;
  for (std::string_view rest = narrow; !rest.empty();) append_utf8(text, take_letter(rest));
  return text;
}

}  // namespace crevisim::plc
