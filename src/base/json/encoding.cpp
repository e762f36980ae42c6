#include "base/json/encoding.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::json {

using namespace std::string_view_literals;

std::string to_utf8(std::string_view bytes) {
  // JSON starts with an ASCII character, so a zero among the first two bytes betrays UTF-16.
  const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0');
  const bool little_endian = bytes.starts_with("\xFF\xFE") || (bytes.size() >= 2 && bytes[1] == '\0');
  if ((big_endian || little_endian) && bytes.size() % 2 != 0)
    fail("the file is UTF-16 but ends in half a character; save it as UTF-8");
  std::string text = big_endian || little_endian ? from_utf16(bytes, big_endian) : std::string(bytes);
  constexpr auto byte_order_mark = "\xEF\xBB\xBF"sv;
  std::size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(byte_order_mark)) start += byte_order_mark.size();
  text.erase(0, start);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS tools.
  if (text.find('\0') != std::string::npos) fail("this is not text in UTF-8 or UTF-16; save it as UTF-8");
  return text;
}

}  // namespace crevisim::json
