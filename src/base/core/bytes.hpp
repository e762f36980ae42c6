#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace crevisim {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;
using ByteSpan = std::span<std::uint8_t>;
using Words = std::vector<std::uint16_t>;
using WordView = std::span<const std::uint16_t>;
using WordSpan = std::span<std::uint16_t>;

constexpr std::uint8_t low_byte(std::uint64_t value) { return static_cast<std::uint8_t>(value); }
constexpr std::uint8_t high_byte(std::uint64_t value) { return static_cast<std::uint8_t>(value >> 8); }
constexpr std::uint16_t low_word(std::uint64_t value) { return static_cast<std::uint16_t>(value); }
constexpr std::uint16_t make_word(std::uint8_t high, std::uint8_t low) {
  return static_cast<std::uint16_t>(high << 8 | low);
}
constexpr std::size_t words_for_bytes(std::size_t bytes) { return (bytes + 1) / 2; }
constexpr std::size_t bytes_for_bits(std::size_t bits) { return (bits + 7) / 8; }

constexpr std::uint16_t big_endian16(ByteView bytes, std::size_t at) { return make_word(bytes[at], bytes[at + 1]); }

constexpr std::uint32_t little_endian(ByteView bytes) {
  std::uint32_t value = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) value = value << 8 | bytes[i];
  return value;
}

constexpr void put_little_endian(ByteSpan bytes, std::uint64_t value) {
  for (auto& byte : bytes) {
    byte = low_byte(value);
    value >>= 8;
  }
}

/// Bit 0 is the lowest bit of the first byte.
constexpr bool bit_at(ByteView bytes, std::size_t bit) { return (bytes[bit / 8] >> (bit % 8) & 1) != 0; }

constexpr void put_bit(ByteSpan bytes, std::size_t bit, bool on) {
  const unsigned mask = 1U << (bit % 8);
  bytes[bit / 8] = low_byte(on ? bytes[bit / 8] | mask : bytes[bit / 8] & ~mask);
}

/// For frames and images, which are short: a call of memcpy would cost more than the copy. Returns the copy's end.
inline std::uint8_t* copy_bytes(ByteView bytes, std::uint8_t* to) {
  const std::size_t size = bytes.size();
  const auto copy_ends = [&](std::size_t block) {
    std::memcpy(to, bytes.data(), block);
    std::memcpy(to + size - block, &bytes[size - block], block);
  };
  if (size > 64) {
    std::memcpy(to, bytes.data(), size);
  } else if (size >= 32) {
    copy_ends(32);
  } else if (size >= 16) {
    copy_ends(16);
  } else if (size >= 8) {
    copy_ends(8);
  } else if (size >= 4) {
    copy_ends(4);
  } else if (size >= 2) {
    copy_ends(2);
  } else if (size == 1) {
    *to = bytes[0];
  }
  return to + size;
}

/// Likewise for memcmp.
inline bool same_bytes(ByteView bytes, const std::uint8_t* other) {
  const std::size_t size = bytes.size();
  const auto same_ends = [&](std::size_t block) {
    return std::memcmp(other, bytes.data(), block) == 0 &&
           std::memcmp(other + size - block, &bytes[size - block], block) == 0;
  };
  if (size < 2) return size == 0 || *other == bytes[0];
  if (size <= 4) return same_ends(2);
  if (size <= 8) return same_ends(4);
  return size <= 16 ? same_ends(8) : std::memcmp(other, bytes.data(), size) == 0;
}

/// Puts the earlier byte in each word's low half. Words past the end of `bytes` become zero.
void pack_words(ByteView bytes, WordSpan words);
Words pack_words(ByteView bytes);
/// The reverse of pack_words, for as many bytes as `bytes` holds.
void unpack_words(WordView words, ByteSpan bytes);
/// Words as they lie in memory and in the images, low byte first.
inline ByteView image_of(WordView words) {
  return {reinterpret_cast<const std::uint8_t*>(words.data()), words.size_bytes()};
}

/// Copies such words as the wire has them, high byte first.
inline void put_big_endian(ByteView image, std::uint8_t* to) {
  std::array<std::uint16_t, 8> block{};  // Of a fixed size, so that the compiler turns it in one step.
  std::size_t at = 0;
  for (; at + sizeof block <= image.size(); at += sizeof block) {
    std::memcpy(block.data(), &image[at], sizeof block);
    for (std::uint16_t& word : block) word = make_word(low_byte(word), high_byte(word));
    std::memcpy(to + at, block.data(), sizeof block);
  }
  for (; at < image.size(); at += 2) {
    to[at] = image[at + 1];
    to[at + 1] = image[at];
  }
}

inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}
inline std::string_view as_text(ByteView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

/// "01 03 FF"
std::string hex(ByteView bytes);
/// The value of a hexadecimal digit of either case, or -1.
int hex_digit(char digit);

/// Bytes that need no allocation. The caller keeps within the capacity.
template <std::size_t Capacity>
class SmallBytes {
 public:
  SmallBytes() {}  // NOLINT(modernize-use-equals-default): `= default` would zero the storage
  explicit SmallBytes(ByteView bytes) { append(bytes); }

  void push(std::uint8_t byte) { grow(1)[0] = byte; }
  void push_word(std::uint16_t word) {
    const auto added = grow(2);
    added[0] = high_byte(word);
    added[1] = low_byte(word);
  }
  void append(ByteView bytes) { copy_bytes(bytes, grow(bytes.size()).data()); }
  void append_zeros(std::size_t count) { std::ranges::fill(grow(count), 0); }
  void drop_front(std::size_t count) {
    if (count > 0) std::ranges::copy(view().subspan(count), storage_.begin());
    size_ -= count;
  }
  void clear() { size_ = 0; }

  /// Adds `count` bytes for the caller to fill.
  ByteSpan grow(std::size_t count) {
    assert(count <= room());
    size_ += count;
    return span().last(count);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t room() const { return Capacity - size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] ByteView view() const { return {storage_.data(), size_}; }
  [[nodiscard]] ByteSpan span() { return {storage_.data(), size_}; }

 private:
  std::array<std::uint8_t, Capacity> storage_;
  std::size_t size_ = 0;
};

}  // namespace crevisim
