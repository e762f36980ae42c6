#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "base/core/endpoint.hpp"

namespace crevisim {

/// What tells one copy of a device from the next.
struct Identity {
  std::uint32_t serial_number = 1;
  std::array<std::uint8_t, 6> mac{};
  std::uint8_t station = 1;
  std::optional<IpAddress> ip;
  std::optional<IpAddress> netmask;
  std::optional<IpAddress> gateway;
  bool serial_number_given = false;
  bool mac_given = false;

  /// What was not given follows from `address`, so that simulators on one network differ. 127.0.0.1 gives the usual.
  void follow(const IpAddress& address) {
    if (!serial_number_given) serial_number = std::max(number_of(address) ^ 0x7F000000U, 1U);
    if (!mac_given) std::copy_n(address.octets.begin() + 1, 3, mac.begin() + 3);
  }
};

}  // namespace crevisim
