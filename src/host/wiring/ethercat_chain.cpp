#include "host/wiring/ethercat_chain.hpp"

namespace crevisim::wiring {

EthercatChain::Node::Node(EthercatChain& chain, std::size_t place, const BusStation& member)
    : harness(member.harness),
      port(*member.harness, Transport::ethercat, member.maker_of(slave),
           [&chain, place](const BusRoute& /*route*/, ByteView frame) { chain.sent_by(place, frame); }) {}

EthercatChain::EthercatChain(std::span<const BusStation> stations, Transmit to_master)
    : to_master_(std::move(to_master)) {
  for (const BusStation& member : stations) nodes_.emplace_back(*this, nodes_.size(), member);
  join();
}

void EthercatChain::replace(const BusStation& member) {
  Node& node = *std::ranges::find(nodes_, member.harness, &Node::harness);
  node.port.replace([&](BusOutlet& outlet) {
    auto slave = member.maker_of(node.slave)(outlet);
    join();  // Before the neighbours can look at the old one again.
    return slave;
  });
}

void EthercatChain::join() {
  for (std::size_t place = 1; place < nodes_.size(); ++place) nodes_[place - 1].slave->join(*nodes_[place].slave);
}

void EthercatChain::pass_to(std::size_t place, ByteView frame) {
  under_way_.emplace_back(place, Bytes(frame.begin(), frame.end()));
  if (under_way_.size() > 1) return;
  for (; !under_way_.empty(); under_way_.pop_front()) {
    const auto& [at, bytes] = under_way_.front();
    nodes_[at].port.receive({}, bytes);
  }
}

void EthercatChain::sent_by(std::size_t place, ByteView frame) {
  if (nodes_[place].slave->passes_frames_on()) return pass_to(place + 1, frame);
  to_master_(frame);
}

}  // namespace crevisim::wiring
