#pragma once

#include <cstdint>

namespace crevisim::os {

/// For a rate that termios has no code for, such as PROFIBUS's 187500. False if the port does not take it.
bool set_odd_baud_rate(int device, std::uint32_t baud);

}  // namespace crevisim::os
