#include "core/endpoint.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include "core/text.hpp"

namespace crevisim {
namespace {

constexpr IpAddress loopback_v6{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}, true};

}  // namespace

bool IpAddress::is_loopback() const { return v6 ? *this == loopback_v6 : octets[0] == 127; }

IpAddress IpAddress::after(std::size_t steps) const {
  IpAddress later = *this;
  add_big_endian(ByteSpan(later.octets).first(bytes().size()), steps);
  return later;
}

IpAddress IpAddress::reachable() const {
  if (!is_any()) return *this;
  return v6 ? loopback_v6 : loopback;
}

std::optional<IpAddress> parse_ip_address(std::string_view text) {
  text = trim(text);
  if (same_name(text, "localhost")) return loopback;
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  IpAddress address{.v6 = text.find(':') != std::string_view::npos};
  if (inet_pton(address.v6 ? AF_INET6 : AF_INET, std::string(text).c_str(), address.octets.data()) != 1) {
    return std::nullopt;
  }
  return address;
}

std::string to_string(const IpAddress& address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(address.v6 ? AF_INET6 : AF_INET, address.octets.data(), text.data(), text.size());
  return text.data();
}

std::string to_string(const Endpoint& endpoint) {
  const std::string host = to_string(endpoint.address);
  return endpoint.address.v6 ? fmt::format("[{}]:{}", host, endpoint.port) : fmt::format("{}:{}", host, endpoint.port);
}

void add_big_endian(ByteSpan number, std::size_t amount) {
  for (std::size_t i = number.size(); i-- > 0;) {
    amount += number[i];
    number[i] = low_byte(amount);
    amount >>= 8;
  }
}

}  // namespace crevisim
