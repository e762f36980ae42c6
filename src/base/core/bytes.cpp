#include "base/core/bytes.hpp"

namespace crevisim {

void pack_words(ByteView bytes, WordSpan words) {
  const std::size_t whole = std::min(bytes.size() / 2, words.size());
  for (std::size_t i = 0; i < whole; ++i) words[i] = make_word(bytes[2 * i + 1], bytes[2 * i]);
  std::ranges::fill(words.subspan(whole), 0);
  if (whole < words.size() && bytes.size() % 2 == 1) words[whole] = bytes.back();
}

Words pack_words(ByteView bytes) {
  Words words(words_for_bytes(bytes.size()));
  pack_words(bytes, words);
  return words;
}

void unpack_words(WordView words, ByteSpan bytes) {
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = i % 2 == 0 ? low_byte(words[i / 2]) : high_byte(words[i / 2]);
  }
}

ByteView as_bytes(std::string_view text) { return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}; }

std::string_view as_text(ByteView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

std::string hex(ByteView bytes) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string text;
  for (const std::uint8_t byte : bytes) {
    if (!text.empty()) text += ' ';
    text += digits[byte >> 4];
    text += digits[byte & 0x0F];
  }
  return text;
}

int hex_digit(char digit) {
  if (digit >= '0' && digit <= '9') return digit - '0';
  if (digit >= 'A' && digit <= 'F') return digit - 'A' + 10;
  if (digit >= 'a' && digit <= 'f') return digit - 'a' + 10;
  return -1;
}

}  // namespace crevisim
