#include "base/json/encoding.hpp"

#include "base/core/bytes.hpp"
#include "base/core/error.hpp"

namespace crevisim::json {
namespace {

using namespace std::string_view_literals;

std::string from_utf16(ByteView bytes, bool big_endian) {
  if (bytes.size() % 2 != 0) fail("the file is UTF-16 but ends in half a character; save it as UTF-8");
  const auto unit = [&](std::size_t at) -> std::uint32_t {
    if (at == bytes.size()) return 0;
    return big_endian ? big_endian16(bytes, at) : little_endian(bytes.subspan(at, 2));
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    std::uint32_t code = unit(at);
    if ((code & 0xFC00) == 0xD800 && (unit(at + 2) & 0xFC00) == 0xDC00) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

}  // namespace

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int following = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text += static_cast<char>(0xFF80 >> following | code >> (6 * following));
  for (int shift = 6 * (following - 1); shift >= 0; shift -= 6)
    text += static_cast<char>(0x80 | (code >> shift & 0x3F));
}

std::string to_utf8(std::string_view bytes) {
  // JSON starts with an ASCII character, so a zero among the first two bytes betrays UTF-16.
  const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0');
  const bool little_endian = bytes.starts_with("\xFF\xFE") || (bytes.size() >= 2 && bytes[1] == '\0');
  std::string text = big_endian || little_endian ? from_utf16(as_bytes(bytes), big_endian) : std::string(bytes);
  constexpr auto byte_order_mark = "\xEF\xBB\xBF"sv;
  std::size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(byte_order_mark)) start += byte_order_mark.size();
  text.erase(0, start);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS tools.
  if (text.find('\0') != std::string::npos) fail("this is not text in UTF-8 or UTF-16; save it as UTF-8");
  return text;
}

}  // namespace crevisim::json
