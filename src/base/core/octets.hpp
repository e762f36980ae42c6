#pragma once

#include <utility>

#include "base/core/endpoint.hpp"

// Little-endian numbers, one after another.
namespace crevisim {

/// Past the end it gives zeros, and is no longer ok().
class Cursor {
 public:
  explicit Cursor(ByteView bytes) : rest_(bytes) {}

  ByteView take(std::size_t size) {
    ok_ = ok_ && size <= rest_.size();
    if (!ok_) return rest_ = {};
    return std::exchange(rest_, rest_.subspan(size)).first(size);
  }
  std::uint8_t u8() { return low_byte(little_endian(take(1))); }
  std::uint16_t u16() { return low_word(little_endian(take(2))); }
  std::uint32_t u32() { return little_endian(take(4)); }

  /// Takes bytes that have only one right value.
  void expect(ByteView fixed) { ok_ = std::ranges::equal(take(fixed.size()), fixed) && ok_; }
  void expect_zeros(std::size_t size) {
    ok_ = std::ranges::all_of(take(size), [](std::uint8_t byte) { return byte == 0; }) && ok_;
  }

  [[nodiscard]] bool ok() const { return ok_; }
  [[nodiscard]] bool ended() const { return rest_.empty(); }
  [[nodiscard]] ByteView rest() const { return rest_; }

 private:
  ByteView rest_;
  bool ok_ = true;
};

class Writer {
 public:
  Writer& u8(std::uint64_t value) { return number(value, 1); }
  Writer& u16(std::uint64_t value) { return number(value, 2); }
  Writer& u32(std::uint64_t value) { return number(value, 4); }
  Writer& zeros(std::size_t size) { return number(0, size); }
  Writer& append(ByteView more) {
    const std::size_t at = bytes_.size();
    bytes_.resize(at + more.size());
    std::ranges::copy(more, ByteSpan(bytes_).subspan(at).begin());
    return *this;
  }

  [[nodiscard]] ByteView view() const { return bytes_; }
  [[nodiscard]] Bytes done() { return std::move(bytes_); }

 private:
  Writer& number(std::uint64_t value, std::size_t size) {
    bytes_.resize(bytes_.size() + size);
    put_little_endian(ByteSpan(bytes_).last(size), value);
    return *this;
  }

  Bytes bytes_;
};

}  // namespace crevisim
