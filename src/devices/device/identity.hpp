#pragma once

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
};

}  // namespace crevisim
