#include "host/wiring/shard.hpp"

#include <map>
#include <numeric>

#include "base/core/error.hpp"

namespace crevisim::wiring {
namespace {

/// For each device, the first one of the group that it must stay with.
std::vector<std::size_t> group_leaders(const plant::Plant& plant, std::span<const Placement> placements) {
  std::vector<std::size_t> leaders(placements.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](std::size_t device) {
    while (leaders[device] != device) device = leaders[device] = leaders[leaders[device]];
    return device;
  };
  const auto join = [&](std::size_t one, std::size_t other) {
    const std::size_t first = leader_of(one);
    const std::size_t second = leader_of(other);
    leaders[std::max(first, second)] = std::min(first, second);
  };
  for (const stimulus::WireSpec& wire : plant.wires()) join(wire.from.device, wire.to.device);
  for (const machine::ScanSpec& scan : plant.scans()) {
    for (const stimulus::SignalRef& port : scan.ports) join(scan.device, port.device);
  }
  for (const Groups& groups :
       {serial_groups(placements, SerialPort::serial), serial_groups(placements, SerialPort::rs485),
        gateway_groups(placements, Transport::rtu_over_tcp), gateway_groups(placements, Transport::tcp_gateway),
        bus_groups(placements)}) {
    for (const std::vector<std::size_t>& group : groups) {
      for (const std::size_t device : group) join(device, group.front());
    }
  }
  for (std::size_t device = 0; device < leaders.size(); ++device) leaders[device] = leader_of(device);
  return leaders;
}

}  // namespace

Shard parse_shard(std::string_view text) {
  const auto parts = split(text, '/');
  const std::int64_t index = parse_integer(parts.front()).value_or(-1);
  const std::int64_t count = parts.size() == 2 ? parse_integer(parts.back()).value_or(0) : 0;
  if (count < 1 || count > 1000 || index < 0 || index > count)
    fail("{} is no shard; write I/N, such as 0/4, with up to 1000 in all", quote(text));
  return {static_cast<std::size_t>(index % count), static_cast<std::size_t>(count)};
}

void keep_shard(Shard shard, plant::Plant& plant, std::vector<Placement>& placements) {
  const std::vector<std::size_t> leaders = group_leaders(plant, placements);
  std::map<std::size_t, std::size_t> group_sizes;
  for (const std::size_t leader : leaders) ++group_sizes[leader];

  // Each group in turn goes to the shard that has the fewest devices so far.
  std::vector<std::size_t> loads(shard.count);
  std::vector<bool> kept(leaders.size());
  for (const auto& [leader, size] : group_sizes) {
    const auto lightest = std::ranges::min_element(loads);
    *lightest += size;
    kept[leader] = std::cmp_equal(lightest - loads.begin(), shard.index);
  }
  if (loads[shard.index] == 0)
    fail("this shard would be empty: the plant has only {} that can be served apart",
         counted(group_sizes.size(), "group"));

  std::vector<Placement> own;
  for (std::size_t device = 0; device < leaders.size(); ++device) {
    kept[device] = kept[leaders[device]];
    if (kept[device]) own.push_back(placements[device]);
  }
  placements = std::move(own);
  plant.keep_only(kept);
}

}  // namespace crevisim::wiring
