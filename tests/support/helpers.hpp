#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "base/core/bytes.hpp"

namespace crevisim::test {

using testing::HasSubstr;

/// Hexadecimal with any spacing. 00*8 repeats, and 'text' is ASCII.
Bytes bytes_of(std::string_view digits);
/// The same for a number of `size` bytes, the lowest first.
std::string low_first(std::uint64_t number, std::size_t size = 2);
/// The message of the exception that `work` throws, or "no error".
std::string error_of(const std::function<void()>& work);

/// Compares such text. ?? stands for any byte.
testing::AssertionResult same_bytes(std::string_view expected, std::string_view actual);

}  // namespace crevisim::test

#define EXPECT_BYTES(expected, actual) EXPECT_TRUE(crevisim::test::same_bytes(expected, actual))
