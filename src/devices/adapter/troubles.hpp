#pragma once

#include "devices/adapter/firmware.hpp"
#include "devices/device/description.hpp"

namespace crevisim::adapter {

/// What the LEDs and status registers say is wrong, in words.
std::vector<Description::Trouble> troubles_of(const Firmware& firmware, Time now);

}  // namespace crevisim::adapter
