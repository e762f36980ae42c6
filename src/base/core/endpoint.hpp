#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/core/bytes.hpp"

namespace crevisim {

struct IpAddress {
  std::array<std::uint8_t, 16> octets{};  ///< IPv4 uses the first four.
  bool v6 = false;

  [[nodiscard]] ByteView bytes() const { return ByteView(octets).first(v6 ? 16 : 4); }
  [[nodiscard]] bool is_loopback() const;
  /// 0.0.0.0 or ::
  [[nodiscard]] bool is_any() const { return octets == IpAddress().octets; }
  /// The address `steps` further on.
  [[nodiscard]] IpAddress after(std::size_t steps) const;
  /// Where a client on this machine finds a socket that is bound to this address.
  [[nodiscard]] IpAddress reachable() const;

  auto operator<=>(const IpAddress&) const = default;
};

inline constexpr IpAddress loopback{{127, 0, 0, 1}};

struct Endpoint {
  IpAddress address;
  std::uint16_t port = 0;

  auto operator<=>(const Endpoint&) const = default;
};

/// IPv4, IPv6 with or without brackets, or "localhost".
std::optional<IpAddress> parse_ip_address(std::string_view text);
std::string to_string(const IpAddress& address);
std::string to_string(const Endpoint& endpoint);

/// 192.168.3.1 is 0xC0A80301.
inline std::uint32_t number_of(const IpAddress& address) {
  return std::uint32_t{big_endian16(address.octets, 0)} << 16 | big_endian16(address.octets, 2);
}

inline IpAddress address_of(std::uint32_t number) { return IpAddress().after(number); }

/// Adds to a big-endian number, such as an IP or MAC address.
void add_big_endian(ByteSpan number, std::size_t amount);

}  // namespace crevisim
