#pragma once

#include "host/wiring/placement.hpp"

namespace crevisim::wiring {

/// One of `count` processes that serve a plant together.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

/// "I/N". I may count from 0 or from 1, because N/N is the same as 0/N. Throws Error.
Shard parse_shard(std::string_view text);

/// Leaves only the shard's devices, each on the ports that it has in the whole plant. Devices that share a wire or
/// a cable stay together. Throws an Error if none is left.
void keep_shard(Shard shard, plant::Plant& plant, std::vector<Placement>& placements);

}  // namespace crevisim::wiring
