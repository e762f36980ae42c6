#include "wire/capture/conversations.hpp"

#include <map>

#include "base/core/error.hpp"

namespace crevisim::capture {
namespace {

constexpr std::size_t most_flows = 200'000;
constexpr std::size_t longest_rack = 4096;

class Listener {
 public:
  explicit Listener(std::span<const std::uint16_t> ports) : ports_(ports) {}

  void take(const Packet& packet) {
    ++packets_;
    end_ = std::max(end_, packet.time);
    const auto segment = segment_in(packet);
    if (segment && !is_wanted(segment->route.from) && !is_wanted(segment->route.to)) return;
    // With its ports cut off, it may have been anything. A longer one that is not IP was something else.
    if (segment ? segment->missing > 0 : packet.cut && packet.bytes.size() < 64) {
      ++recording_.cut_packets;
      recording_.cut_to = std::max(recording_.cut_to, packet.bytes.size());
    }
    if (!segment) return;
    if (packet.interface_comment.starts_with("{\"adapter\""))
      racks_.try_emplace(packet.interface, packet.interface_comment.substr(0, longest_rack));
    sightings_.push_back({*segment, packets_, packet.interface, packet.time});
  }

  Recording finish(bool whole) && {
    // Each interface's packets reach the file in batches.
    by_time_ = racks_.empty() && std::ranges::any_of(sightings_, [&](const Sighting& each) {
                 return each.interface != sightings_.front().interface;
               });
    if (by_time_) std::ranges::stable_sort(sightings_, {}, &Sighting::time);
    for (const auto& [key, flow] : flows()) take_flow(flow);
    for (auto& [key, conversation] : conversations_) {
      std::ranges::stable_sort(conversation.exchanges, {}, [&](const RecordedExchange& each) {
        return std::pair(by_time_ ? each.time.count() : 0, each.packet);
      });
      if (!conversation.exchanges.empty()) recording_.conversations.push_back(std::move(conversation));
    }
    recording_.whole = whole;
    return std::move(recording_);
  }

 private:
  using Flows = std::map<std::tuple<std::size_t, bool, Endpoint, Endpoint>, std::vector<const Sighting*>>;

  [[nodiscard]] bool is_wanted(const Endpoint& end) const { return std::ranges::count(ports_, end.port) > 0; }
  /// In our own captures each device has an interface. Elsewhere the interfaces show one network.
  [[nodiscard]] std::size_t network_of(const Sighting& sighting) const {
    return racks_.contains(sighting.interface) ? sighting.interface : SIZE_MAX;
  }

  [[nodiscard]] Flows flows() const {
    Flows all;
    for (const Sighting& each : sightings_) {
      const auto [low, high] = std::minmax(each.segment.route.from, each.segment.route.to);
      all[{network_of(each), each.segment.tcp, low, high}].push_back(&each);
      if (all.size() > most_flows)
        fail("it has more than the limit of {} connections; filter it in Wireshark first", most_flows);
    }
    return all;
  }

  /// A client may open one connection after another from the same port.
  void take_flow(Connection flow) {
    std::size_t start = 0;
    for (std::size_t i = 1; i < flow.size(); ++i) {
      const Segment& segment = flow[i]->segment;
      const bool opens = segment.has(tcp_flag::syn) && !segment.has(tcp_flag::ack);
      if (opens) take_connection(flow.first(i).subspan(std::exchange(start, i)));
    }
    take_connection(flow.subspan(start));
  }

  void take_connection(Connection connection) {
    const Endpoint server = server_of(connection, ports_);
    if (!is_wanted(server)) return;
    const std::size_t network = network_of(*connection.front());
    const auto rack = racks_.find(network);
    const bool is_own = rack != racks_.end();
    const auto [entry, is_new] = conversations_.try_emplace({network, server});
    Conversation& conversation = entry->second;
    if (is_new) conversation = {server, is_own ? std::string(rack->second) : "", is_own};
    conversation.heard_server = conversation.heard_server || std::ranges::any_of(connection, [&](const Sighting* each) {
                                  return each->segment.route.from == server;
                                });
    std::ranges::move(exchanges_in(connection, server, is_own ? std::nullopt : std::optional(end_)),
                      std::back_inserter(conversation.exchanges));
  }

  std::span<const std::uint16_t> ports_;
  std::size_t packets_ = 0;
  std::chrono::microseconds end_{};
  std::vector<Sighting> sightings_;
  std::map<std::size_t, std::string_view> racks_;  ///< By interface.
  bool by_time_ = false;
  std::map<std::pair<std::size_t, Endpoint>, Conversation> conversations_;
  Recording recording_;
};

}  // namespace

Recording read_recording(ByteView file, std::span<const std::uint16_t> ports) {
  Listener listener(ports);
  const bool whole = read_packets(file, [&](const Packet& packet) { listener.take(packet); });
  return std::move(listener).finish(whole);
}

}  // namespace crevisim::capture
