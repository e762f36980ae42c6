#include "base/core/bytes.hpp"

#include <bit>
#include <cstring>

namespace crevisim {

static_assert(std::endian::native == std::endian::little, "a word's low byte comes first, as in the images");

void pack_words(ByteView bytes, WordSpan words) {
  const std::size_t whole = std::min(bytes.size() / 2, words.size());
  copy_bytes(bytes.first(2 * whole), reinterpret_cast<std::uint8_t*>(words.data()));
  std::ranges::fill(words.subspan(whole), 0);
  if (whole < words.size() && bytes.size() % 2 == 1) words[whole] = bytes.back();
}

Words pack_words(ByteView bytes) {
  Words words(words_for_bytes(bytes.size()));
  pack_words(bytes, words);
  return words;
}

void unpack_words(WordView words, ByteSpan bytes) {
  assert(bytes.size() <= words.size_bytes());
  copy_bytes({reinterpret_cast<const std::uint8_t*>(words.data()), bytes.size()}, bytes.data());
}

void put_big_endian(WordView words, ByteSpan bytes) {
  constexpr std::uint64_t low_bytes = 0x00FF'00FF'00FF'00FF;
  std::size_t at = 0;
  for (std::uint64_t four = 0; at + 4 <= words.size(); at += 4) {
    std::memcpy(&four, &words[at], sizeof four);
    four = (four & low_bytes) << 8 | (four >> 8 & low_bytes);
    std::memcpy(&bytes[2 * at], &four, sizeof four);
  }
  for (; at < words.size(); ++at) {
    bytes[2 * at] = high_byte(words[at]);
    bytes[2 * at + 1] = low_byte(words[at]);
  }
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
