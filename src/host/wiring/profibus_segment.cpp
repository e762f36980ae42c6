#include "host/wiring/profibus_segment.hpp"

namespace crevisim::wiring {
namespace {

/// Longer than the gaps that a USB adapter makes, and shorter than a master's patience.
constexpr Duration silence_that_ends_a_telegram = 30ms;

}  // namespace

ProfibusSegment::Node::Node(const BusStation& member, const Transmit& to_line)
    : harness(member.harness),
      port(*member.harness, Transport::profibus, member.maker_of(slave),
           [to_line](const BusRoute& /*route*/, ByteView telegram) { to_line(telegram); }) {}

ProfibusSegment::ProfibusSegment(std::span<const BusStation> stations, const Transmit& to_line)
    : silence_(*stations.front().harness->stage().line_time, [this] { take_telegrams(true); }) {
  for (const BusStation& member : stations) nodes_.emplace_back(member, to_line);
}

void ProfibusSegment::replace(const BusStation& member) {
  Node& node = *std::ranges::find(nodes_, member.harness, &Node::harness);
  node.port.replace(member.maker_of(node.slave));
}

void ProfibusSegment::receive(ByteView bytes) {
  framer_.add(bytes);
  take_telegrams(false);
  silence_.cancel();
  if (framer_.waiting()) silence_.set_after(silence_that_ends_a_telegram);
}

void ProfibusSegment::take_telegrams(bool silence) {
  // Tokens, other slaves' replies and the echo of our own are whole telegrams, but no requests.
  while (const auto piece = framer_.next(silence)) {
    if (piece->damaged) {
      nodes_.front().port.receive({}, piece->bytes);
    } else if (const auto request = profibus::parse_request(piece->bytes)) {
      deliver(*request, piece->bytes);
    }
  }
}

void ProfibusSegment::deliver(const profibus::Request& request, ByteView telegram) {
  for (Node& node : nodes_) {
    if (request.destination != node.slave->address() && request.destination != profibus::broadcast_address) continue;
    node.port.receive({}, telegram);
    wanted_ = true;
  }
  if (wanted_) return;
  nodes_.front().harness->notice(
      Severity::info, formatted("the PROFIBUS master asks for station {}; the DIP switch makes this one station {}",
                                request.destination, nodes_.front().slave->address()));
}

std::uint8_t ProfibusSegment::response_delay() const {
  std::uint8_t longest = 0;
  for (const Node& node : nodes_) longest = std::max(longest, node.slave->response_delay());
  return longest;
}

}  // namespace crevisim::wiring
