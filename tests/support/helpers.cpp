#include "support/helpers.hpp"

#include "base/core/text.hpp"

namespace crevisim::test {
namespace {

/// Two digits for each byte, and nothing else.
std::string spelled_out(std::string_view text) {
  std::string digits;
  while (!(text = trim(text)).empty()) {
    const bool is_text = text[0] == '\'';
    const std::string_view word = text.substr(0, is_text ? text.find('\'', 1) + 1 : text.find(' '));
    text.remove_prefix(word.size());
    const std::size_t star = word.find('*');
    if (is_text) {
      digits += spelled_out(hex(as_bytes(word.substr(1, word.size() - 2))));
    } else {
      for (auto times = star == std::string_view::npos ? 1 : parse_integer(word.substr(star + 1)).value(); times > 0;
           --times)
        digits += word.substr(0, star);
    }
  }
  return digits;
}

}  // namespace

Bytes bytes_of(std::string_view digits) {
  const std::string packed = spelled_out(digits);
  Bytes bytes;
  for (std::size_t at = 0; at < packed.size(); at += 2)
    bytes.push_back(static_cast<std::uint8_t>(std::stoi(packed.substr(at, 2), nullptr, 16)));
  return bytes;
}

std::string low_first(std::uint64_t number, std::size_t size) {
  Bytes bytes(size);
  put_little_endian(bytes, number);
  return hex(bytes);
}

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

testing::AssertionResult same_bytes(std::string_view expected, std::string_view actual) {
  const auto fits = [](char wanted, char got) { return wanted == '?' || wanted == got; };
  if (std::ranges::equal(spelled_out(expected), spelled_out(actual), fits)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "expected " << expected << ", got " << actual;
}

}  // namespace crevisim::test
