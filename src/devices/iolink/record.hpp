#pragma once

#include "devices/iolink/device_spec.hpp"

/// A record as subindex 0 has it: packed as on the device's wire, but with each number of whole bytes little-endian,
/// as all numbers are on the network.
namespace crevisim::iolink {

/// The item has a packing, and `record` its size.
void put_item(ByteSpan record, const Parameter& item, ByteView value);
Bytes item_in(ByteView record, const Parameter& item);

}  // namespace crevisim::iolink
