// Addresses as text, against the C library's inet_pton and inet_ntop.
#include "base/core/endpoint.hpp"

#include <arpa/inet.h>

#include "base/core/random.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {

TEST(IpAddress, IsWrittenAsTheCLibraryWritesItAndReadBack) {
  Random random(1);
  for (int round = 0; round < 5000; ++round) {
    IpAddress address{.v6 = round % 8 != 0};
    for (std::size_t at = 0; at < address.bytes().size(); at += 2) {
      const auto group = std::to_array<std::uint64_t>({0, 0, 0, 0, 1, 0xFFFF, random.next()})[random.below(7)];
      address.octets[at] = high_byte(group);
      address.octets[at + 1] = low_byte(group);
    }
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(address.v6 ? AF_INET6 : AF_INET, address.octets.data(), text.data(), text.size());
    ASSERT_EQ(to_string(address), text.data());
    ASSERT_EQ(parse_ip_address(text.data()), address) << text.data();
  }
}

TEST(IpAddress, IsTakenOrRefusedAsTheCLibraryDoes) {
  constexpr std::array numbers{"0",   "1",    "1",     "1", "255",     "256", "01",
                               "fFf", "0abc", "12345", "",  "1.2.3.4", "-1",  "g"};
  Random random(2);
  int taken = 0;
  for (int round = 0; round < 40000; ++round) {
    const auto number = [&] { return numbers[random.below(round % 2 == 0 ? 5 : numbers.size())]; };
    std::string text = number();
    const std::array<const char*, 8> separators{":", ":", ":", ":", ":", ":", "::", "."};
    for (std::uint64_t parts = random.below(9); parts > 0; --parts)
      text += std::string(round % 3 == 0 ? "." : separators[random.below(separators.size())]) + number();
    IpAddress expected{.v6 = text.find(':') != std::string::npos};
    const bool valid = inet_pton(expected.v6 ? AF_INET6 : AF_INET, text.c_str(), expected.octets.data()) == 1;
    ASSERT_EQ(parse_ip_address(text), valid ? std::optional(expected) : std::nullopt) << text;
    taken += valid ? 1 : 0;
  }
  EXPECT_GT(taken, 2000);
}

}  // namespace crevisim::test
