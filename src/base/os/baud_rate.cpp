#include "base/os/baud_rate.hpp"

#include <algorithm>
#include <array>

#include "base/core/error.hpp"

namespace crevisim::os {

void check_baud_rate(std::uint32_t baud) {
  constexpr auto standard = std::to_array<std::uint32_t>(
      {300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600});
  if (std::ranges::count(standard, baud) == 0)
    fail("{} baud is no standard rate; use one such as 9600, 19200 or 115200", baud);
}

}  // namespace crevisim::os
