#pragma once

#include "host/bridge/target.hpp"
#include "host/net/loop.hpp"

namespace crevisim::bridge {

/// The socket or the serial port that leads to real hardware.
std::unique_ptr<Way> way_to(net::Loop& loop, const Target& target);

}  // namespace crevisim::bridge
