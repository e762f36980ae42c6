#pragma once

#include "base/json/field.hpp"
#include "devices/iolink/unit_spec.hpp"

namespace crevisim::profile {

/// `parent` is the one that the entry extends, or null.
iolink::DeviceSpec read_iolink_device(const json::Field& entry, const iolink::DeviceSpec* parent);
iolink::MasterSpec read_iolink_master(const json::Field& entry, const iolink::MasterSpec* parent);

inline constexpr std::size_t most_iolink_fields = 1000;

}  // namespace crevisim::profile
