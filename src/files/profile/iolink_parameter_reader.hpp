#pragma once

#include "base/json/field.hpp"
#include "devices/iolink/device_spec.hpp"

namespace crevisim::profile {

inline constexpr std::size_t most_iolink_parameters = 4000;
/// Of those that are stored, with four bytes more for each. A state file keeps them in one item.
inline constexpr std::size_t most_stored_parameter_bytes = 65000;

/// `min` and `max`, within what so many bits hold.
LevelRange read_iolink_bounds(const json::Field& field, std::size_t bits, bool is_signed);
/// Adds those under the entry's "parameters".
void read_iolink_parameters(const json::Field& entry, std::vector<iolink::Parameter>& parameters);
Bytes read_iolink_value(const json::Field& field, const iolink::Format& format);
Bytes read_iolink_value(const json::Field& field, const iolink::Parameter& parameter);

}  // namespace crevisim::profile
