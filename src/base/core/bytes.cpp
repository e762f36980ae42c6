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
  copy_bytes({reinterpret_cast<const std::uint8_t*>(words.data()), bytes.size()}, bytes.data());
}

void put_big_endian(WordView words, ByteSpan bytes) {
  std::array<std::uint16_t, 8> block{};  // Of a fixed size, so that the compiler turns it in one step.
  std::size_t at = 0;
  for (; at + block.size() <= words.size(); at += block.size()) {
    std::memcpy(block.data(), &words[at], sizeof block);
    for (std::uint16_t& word : block) word = make_word(low_byte(word), high_byte(word));
    std::memcpy(&bytes[2 * at], block.data(), sizeof block);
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
