#pragma once

#include <cstdint>

namespace crevisim::os {

/// Throws an Error that lists the rates if a serial port cannot be set to this one.
void check_baud_rate(std::uint32_t baud);

}  // namespace crevisim::os
