#pragma once

#include "devices/iolink/link_device.hpp"
#include "devices/iolink/store.hpp"

/// Whether the device on a port is the one that belongs there (M30).
namespace crevisim::iolink {

std::uint16_t name_sum(ByteView name);

/// What registers `device` as the one for `port`, without the parts that are marked in `given`.
Values registration_of(const LinkDevice& device, std::size_t port, std::int64_t given = 0);
/// Adds M::registered_by_hand to `changes`: `given`, and the parts that they set to anything but zeros.
void mark_as_given(Values& changes, std::int64_t given, std::size_t port);

ErrorCode verify(const LinkDevice& device, std::size_t port, const Store& store);

}  // namespace crevisim::iolink
