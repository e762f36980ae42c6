#include <numeric>

#include "support/helpers.hpp"

namespace crevisim::test {
namespace {

constexpr std::size_t longest = 140;

Bytes counting(std::size_t size) {
  Bytes bytes(size);
  std::iota(bytes.begin(), bytes.end(), std::uint8_t{1});
  return bytes;
}

TEST(Bytes, AreCopiedAtEverySizeAndNoFurther) {
  for (std::size_t size = 0; size <= longest; ++size) {
    Bytes expected = counting(size);
    expected.insert(expected.begin(), 0);
    expected.push_back(0);
    Bytes copy(size + 2);
    EXPECT_EQ(copy_bytes(counting(size), &copy[1]), &copy.back());
    EXPECT_EQ(copy, expected);
  }
}

TEST(Bytes, DifferAtAnyPlace) {
  for (std::size_t size = 0; size <= longest; ++size) {
    const Bytes bytes = counting(size);
    for (std::size_t place = 0; place <= size; ++place) {
      Bytes other = counting(size + 1);
      other[place] = 0;
      ASSERT_EQ(crevisim::same_bytes(bytes, other.data()), place == size) << place << " of " << size;
    }
  }
}

TEST(Bytes, OfAnImageGoOnTheWireHighByteFirst) {
  for (std::size_t size = 0; size <= longest; size += 2) {
    Bytes expected = counting(size);
    for (std::size_t at = 0; at < size; at += 2) std::swap(expected[at], expected[at + 1]);
    expected.push_back(0);
    Bytes turned(size + 1);
    put_big_endian(counting(size), turned.data());
    EXPECT_EQ(turned, expected);
  }
}

}  // namespace
}  // namespace crevisim::test
