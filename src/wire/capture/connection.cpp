#include "wire/capture/connection.hpp"

#include <deque>
#include <map>

#include "base/core/format.hpp"
#include "wire/modbus/mbap.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::capture {
namespace {

/// The clocks of a tap's two interfaces may be this far apart. Requests closer than this are one burst, not retries.
constexpr auto one_moment = 50ms;
/// A request that is closer than this to the end of the capture may have been answered after it.
constexpr auto time_to_answer = 200ms;

/// Above 0 if only a client would send this, and below 0 if only a server would.
int client_likeness(ByteView payload) {
  modbus::MbapFramer framer;
  const auto frame = framer.next(payload);
  if (!frame || frame->status != modbus::Frame::Status::good) return 0;
  if (modbus::exception_in(frame->pdu)) return -2;  // It outweighs the malformed request that has caused it.
  modbus::Request request;
  if (parse_request(frame->pdu, request)) return modbus::is_known_function(frame->pdu[0]) ? -1 : 0;
  using modbus::Function;
  const bool is_echoed = request.function == Function::write_coil || request.function == Function::write_register ||
                         request.function == Function::diagnostics;
  return is_echoed ? 0 : 1;
}

struct Message {
  const Sighting* sighting = nullptr;  ///< Of its last byte. Their addresses are in order of time.
  modbus::Header header;
  bool is_modbus = true;
  bool follows_gap = false;
  Bytes pdu;
};

/// One direction of a connection, cut into messages.
class Stream {
 public:
  void take(const Sighting& sighting) {
    ByteView bytes = new_bytes(sighting);
    while (const auto frame = framer_.next(bytes)) {
      if (frame->status == modbus::Frame::Status::hopeless) break;  // The next segment may start with a frame.
      messages.push_back({&sighting, frame->header, frame->status == modbus::Frame::Status::good,
                          std::exchange(after_gap_, false), Bytes(frame->pdu.begin(), frame->pdu.end())});
    }
    if (sighting.segment.missing > 0) note_gap(sighting);
  }

  std::vector<Message> messages;
  std::vector<const Sighting*> gaps;  ///< Where the capture was found to lack bytes.

 private:
  /// Leaves out what was sent before.
  ByteView new_bytes(const Sighting& sighting) {
    const Segment& segment = sighting.segment;
    if (segment.has(tcp_flag::rst)) return {};
    if (!segment.tcp || segment.has(tcp_flag::syn)) {
      framer_.reset();
      next_.reset();
    }
    const std::int64_t ahead = static_cast<std::int32_t>(segment.sequence - next_.value_or(segment.sequence));
    if (ahead > 0) note_gap(sighting);
    const auto repeated = static_cast<std::size_t>(std::max<std::int64_t>(-ahead, 0));
    const std::size_t size =
        segment.payload.size() + segment.missing + (segment.has(tcp_flag::syn | tcp_flag::fin) ? 1 : 0);
    if (repeated > size) return {};
    next_ = segment.sequence + static_cast<std::uint32_t>(size);
    return segment.payload.subspan(std::min(repeated, segment.payload.size()));
  }

  void note_gap(const Sighting& sighting) {
    framer_.reset();
    gaps.push_back(&sighting);
    after_gap_ = true;
  }

  modbus::MbapFramer framer_;
  std::optional<std::uint32_t> next_;
  bool after_gap_ = false;
};

/// A mirror port, or a capture on two interfaces, can show a datagram twice.
bool is_seen_again(const Sighting& first, const Sighting& second) {
  return !first.segment.tcp && first.segment.route.from == second.segment.route.from &&
         second.time - first.time < 5ms && std::ranges::equal(first.segment.payload, second.segment.payload);
}

bool can_answer(const Sighting& reply, const Sighting& request) {
  return &request < &reply || (request.interface != reply.interface && request.time - reply.time <= one_moment);
}

std::string flaw_of(const Message& reply, const Message& request) {
  if (reply.header.transaction != request.header.transaction) {
    return formatted("with transaction id {} in place of {}", reply.header.transaction, request.header.transaction);
  }
  if (reply.header.unit != request.header.unit)
    return formatted("with unit id {} in place of {}", reply.header.unit, request.header.unit);
  return reply.is_modbus ? "" : "with a protocol id other than 0";
}

class Pairing {
 public:
  Pairing(Connection connection, const Endpoint& server, std::optional<std::chrono::microseconds> end) : end_(end) {
    const Sighting* previous = nullptr;
    for (const Sighting* const each : connection) {
      if (end && previous != nullptr && is_seen_again(*previous, *each)) continue;
      previous = each;
      (each->segment.route.to == server ? asked_ : answered_).take(*each);
      saw_start_ = saw_start_ || each->segment.has(tcp_flag::syn);
      saw_end_ = saw_end_ || each->segment.has(tcp_flag::fin | tcp_flag::rst);
    }
    std::erase_if(asked_.messages, [](const Message& request) { return !request.is_modbus; });
    replies_.resize(asked_.messages.size());
    extras_.resize(asked_.messages.size());
    place_strays(match_by_id());
  }

  std::vector<RecordedExchange> take_exchanges() {
    std::vector<RecordedExchange> all(replies_.size());
    const Sighting* next_reply = nullptr;
    for (std::size_t i = all.size(); i-- > 0;) {
      Message& request = asked_.messages[i];
      const Sighting& seen = *request.sighting;
      all[i] = {seen.packet, seen.time, seen.segment.tcp ? Transport::tcp : Transport::udp, request.header.unit,
                request.follows_gap};
      all[i].request = std::move(request.pdu);
      if (replies_[i] == nullptr) {
        all[i].reply_unknown = may_lack_reply(seen, next_reply);
        continue;
      }
      next_reply = replies_[i]->sighting;
      all[i].reply = replies_[i]->pdu;
      all[i].flaw = flaw_of(*replies_[i], request);
      if (extras_[i] != nullptr && all[i].flaw.empty())
        all[i].flaw =
            formatted("and a reply with transaction id {}, which no request has", extras_[i]->header.transaction);
    }
    return all;
  }

 private:
  [[nodiscard]] const Sighting& request_at(std::size_t index) const { return *asked_.messages[index].sighting; }

  /// Returns the replies that no request has the id of, without mere repetitions.
  std::vector<const Message*> match_by_id() {
    std::map<std::uint16_t, std::deque<std::size_t>> open;
    for (std::size_t i = 0; i < asked_.messages.size(); ++i) open[asked_.messages[i].header.transaction].push_back(i);
    std::vector<const Message*> strays;
    const Message* previous = nullptr;
    for (const Message& reply : answered_.messages) {
      std::deque<std::size_t>& waiting = open[reply.header.transaction];
      // A client that uses an id again has given up the earlier request.
      while (waiting.size() > 1 && &request_at(waiting[1]) < reply.sighting &&
             request_at(waiting[1]).time - request_at(waiting[0]).time > one_moment)
        waiting.pop_front();
      if (!waiting.empty() && can_answer(*reply.sighting, request_at(waiting.front()))) {
        replies_[waiting.front()] = &reply;
        waiting.pop_front();
      } else if (previous == nullptr || previous->header.transaction != reply.header.transaction ||
                 previous->pdu != reply.pdu || has_open_request_between(*previous->sighting, *reply.sighting)) {
        strays.push_back(&reply);
      }
      previous = &reply;
    }
    return strays;
  }

  [[nodiscard]] std::size_t requests_before(const Sighting& moment) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(asked_.messages, &moment, {}, &Message::sighting) -
                                    asked_.messages.begin());
  }

  [[nodiscard]] bool has_open_request_between(const Sighting& first, const Sighting& last) const {
    const std::size_t before_last = requests_before(last);
    return before_last > requests_before(first) && replies_[before_last - 1] == nullptr;
  }

  /// Each goes to the latest request before it that has no reply, or else counts against the latest of all.
  void place_strays(const std::vector<const Message*>& strays) {
    const bool all_answered = std::ranges::count(replies_, nullptr) == 0;
    std::vector<std::size_t> unanswered;
    std::size_t passed = 0;
    for (std::size_t i = 0; i < strays.size(); ++i) {
      const Message* const stray = strays[i];
      for (const std::size_t before = requests_before(*stray->sighting); passed < before; ++passed) {
        if (replies_[passed] == nullptr) unanswered.push_back(passed);
      }
      // The first replies may be to requests from before the capture.
      const bool is_early = !saw_start_ && all_answered && stray == &answered_.messages[i];
      if (!unanswered.empty()) {
        replies_[unanswered.back()] = stray;
        unanswered.pop_back();
      } else if (passed > 0 && !is_early && asked_.gaps.empty()) {
        extras_[passed - 1] = stray;
      }
    }
  }

  [[nodiscard]] bool may_lack_reply(const Sighting& request, const Sighting* next_reply) const {
    const auto gap = std::ranges::upper_bound(answered_.gaps, &request);
    if (gap != answered_.gaps.end() && (next_reply == nullptr || *gap <= next_reply)) return true;
    return end_ && !saw_end_ && next_reply == nullptr && *end_ - request.time < time_to_answer;
  }

  std::optional<std::chrono::microseconds> end_;
  Stream asked_;
  Stream answered_;
  bool saw_start_ = false;
  bool saw_end_ = false;
  // For each request:
  std::vector<const Message*> replies_;
  std::vector<const Message*> extras_;
};

}  // namespace

Endpoint server_of(Connection connection, std::span<const std::uint16_t> ports) {
  constexpr std::size_t enough_segments = 200;
  const Route route = connection.front()->segment.route;
  int votes = 0;  // For `route` as the way of requests
  const Segment* previous = nullptr;
  std::optional<Endpoint> first_to_echo;
  for (const Sighting* const each : connection.first(std::min(connection.size(), enough_segments))) {
    const Segment& segment = each->segment;
    if (segment.has(tcp_flag::syn)) return segment.has(tcp_flag::ack) ? segment.route.from : segment.route.to;
    if (segment.payload.empty()) continue;
    votes += (segment.route.from == route.from ? 1 : -1) * client_likeness(segment.payload);
    if (!first_to_echo && previous != nullptr && previous->route.to == segment.route.from &&
        std::ranges::equal(previous->payload, segment.payload))
      first_to_echo = segment.route.from;
    previous = &segment;
  }
  if (votes != 0) return votes > 0 ? route.to : route.from;
  const auto is_expected = [&](const Endpoint& end) { return std::ranges::count(ports, end.port) > 0; };
  if (is_expected(route.from) != is_expected(route.to)) return is_expected(route.to) ? route.to : route.from;
  return first_to_echo.value_or(route.to);
}

std::vector<RecordedExchange> exchanges_in(Connection connection, const Endpoint& server,
                                           std::optional<std::chrono::microseconds> end) {
  return Pairing(connection, server, end).take_exchanges();
}

}  // namespace crevisim::capture
