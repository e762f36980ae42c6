#pragma once

#include "base/json/field.hpp"
#include "devices/device/quirks.hpp"

namespace crevisim::plant {

inline constexpr auto rack_quirks =
    std::to_array<std::string_view>({"read_past_image", "max_connections", "connection_overflow", "fc6_reply_padding",
                                     "boot_ms", "wrong_baud", "response_us", "line_speed", "absent_slot_data"});
inline constexpr auto unit_quirks = std::to_array<std::string_view>(
    {"max_connections", "connection_overflow", "boot_ms", "response_us", "max_udp_peers"});

/// `keys` are those that the device has.
Quirks read_quirks(const json::Field& field, Names keys);

}  // namespace crevisim::plant
