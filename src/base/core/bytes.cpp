#include "base/core/bytes.hpp"

#include <bit>

namespace crevisim {

static_assert(std::endian::native == std::endian::little, "a word's low byte comes first, as in the images");

void pack_words(ByteView bytes, WordSpan words) {
  if (bytes.size() < words.size_bytes()) std::ranges::fill(words.subspan(bytes.size() / 2), 0);
  copy_bytes(bytes.first(std::min(bytes.size(), words.size_bytes())), reinterpret_cast<std::uint8_t*>(words.data()));
}

Words pack_words(ByteView bytes) {
  Words words(words_for_bytes(bytes.size()));
  pack_words(bytes, words);
  return words;
}

void unpack_words(WordView words, ByteSpan bytes) {
  assert(bytes.size() <= words.size_bytes());
  copy_bytes(image_of(words).first(bytes.size()), bytes.data());
}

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
