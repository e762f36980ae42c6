// A request's way through a session.
#include "rig/harness/session.hpp"

#include "wire/modbus/mbap.hpp"
#include "wire/modbus/request.hpp"
#include "wire/modbus/rtu.hpp"

namespace crevisim::harness {
namespace {

using Status = modbus::Frame::Status;

constexpr std::size_t most_bytes_in_a_row = 4096;

std::string first_bytes(ByteView bytes) {
  constexpr std::size_t shown = 16;
  return hex(bytes.first(std::min(bytes.size(), shown))) + (bytes.size() > shown ? " ..." : "");
}

std::string_view likely_sender(ByteView bytes) {
  if (as_text(bytes).starts_with("GET ")) return "the panel and the API have a port of their own";
  return as_text(bytes).starts_with(':') ? "does the client send ASCII frames?" : "does the client send RTU frames?";
}

/// Many RTU requests make a plausible header, with their checksum as the function. A real request has one that exists.
bool is_rtu_in_disguise(ByteView bytes) {
  // Every Modbus/TCP frame is asked, and in most of them the second byte is no function.
  if (bytes.size() < 2 || bytes[1] > modbus::last_public_function || !modbus::starts_with_rtu_request(bytes))
    return false;
  modbus::Request request;
  const std::size_t size = modbus::mbap_size - 1 + (bytes.size() > modbus::mbap_size ? big_endian16(bytes, 4) : 0);
  return size <= modbus::mbap_size || size > bytes.size() || big_endian16(bytes, 2) != 0 ||
         parse_request(bytes.first(size).subspan(modbus::mbap_size), request);
}

Fate fate_of(const fault::Verdict& verdict) {
  return verdict.fired.has(fault::Kind::drop_reply) ? Fate::reply_dropped : Fate::answered;
}

}  // namespace

void Session::receive(ByteView bytes) {
  if (!is_open()) return;
  if (!bytes.empty() && std::exchange(may_be_ascii_, false) && bytes[0] == ':') {
    client_.speaks_ascii = true;
    framer_ = modbus::make_framer(Transport::ascii);
  }
  if (has_mbap(client_.transport)) {
    stage_.taps.tell(&Tap::carried, first_station(), client_, Flow::to_device, bytes);
    if (is_rtu_in_disguise(bytes)) {
      first_station().notice(
          Severity::warning,
          formatted("{} has an RTU checksum and no Modbus/TCP header: does the client send RTU frames? "
                    "--rtu-over-tcp serves those",
                    first_bytes(bytes)));
    }
  }
  take_frames(bytes);
  if (client_.transport == Transport::udp) framer_->reset();  // No frame spans two datagrams.
}

void Session::take_frames(ByteView bytes) {
  while (is_open()) {
    const auto frame = framer_->next(bytes);
    if (!frame) break;
    if (!has_mbap(client_.transport)) {
      route_serial(*frame);
    } else {
      route(*frame, bytes);
      if (frame->status == Status::hopeless) break;
    }
  }
  if (has_mbap(client_.transport)) return first_station().gate().settle();
  if (!is_open()) return;
  const auto patience = framer_->patience(first_station().device().presence().on(port_).line);
  silence_timer_.set(patience ? stage_.line_time->now() + *patience : never);
}

void Session::route(const modbus::Frame& frame, ByteView& rest) {
  const bool disguised = is_rtu_in_disguise(frame.raw);
  if (frame.status != Status::good || disguised) return reject(frame, disguised);
  if (client_.transport == Transport::tcp_gateway) return route_through_gateway(frame);
  Harness& harness = first_station();
  if (!is_clear(harness) || harness.device().presence().response_time != 0s) return serve(harness, frame, false);
  rest = serve_in_a_row(harness, frame.raw, rest);
}

bool Session::is_clear(const Harness& harness) const {
  return harness.device().presence().reachable_over(client_.transport) && harness.faults().empty() && outbox_.empty();
}

// No time passes within one read. So the way stays clear while the answers are routine, and is not checked again.
[[gnu::flatten]] ByteView Session::serve_in_a_row(Harness& harness, ByteView frame, ByteView rest) {
  TrafficGate& gate = harness.gate();
  Responder& device = gate.responder();
  Statistics& tally = gate.tally();
  gate.refresh();
  last_request_ = harness.now();

  const Transport transport = client_.transport;
  SmallBytes<most_bytes_in_a_row> replies;
  const std::size_t enough = has_connections(transport) ? replies.room() - modbus::max_mbap_size : 0;
  Query query{.transport = transport, .asker = this};
  Answer answer;
  Exchange exchange;
  for (;;) {
    exchange.header = modbus::mbap_header_of(frame);
    const ByteView request = frame.subspan(modbus::mbap_size);
    query.pdu = request;
    exchange.request = request;
    query.ticket = ++last_ticket_;
    device.answer(query, last_request_, answer);
    if (answer.later) break;

    exchange.reply = answer.pdu.view();
    exchange.why = answer.why;
    tally.count(transport, {.request = request, .reply = answer.pdu.view()});
    stage_.observers.tell(&Observer::exchanged, harness, client_, exchange);
    const ByteSpan reply = replies.grow(modbus::mbap_size + answer.pdu.size());
    modbus::put_mbap_frame(reply, exchange.header, answer.pdu.view());
    stage_.taps.tell(&Tap::carried, harness, client_, Flow::to_client, ByteView(reply));

    frame = rest.first(modbus::size_of_good_frame(rest));
    if (!std::exchange(answer.is_routine, false) || replies.size() > enough || frame.empty() ||
        is_rtu_in_disguise(frame))
      break;
    rest = rest.subspan(frame.size());
  }
  if (!replies.empty()) wire_.send(replies.view());
  if (answer.later) queue_reply(harness, {.header = exchange.header, .pdu = query.pdu}, {}, answer, query.ticket);
  gate.react();
  return rest;
}

void Session::reject(const modbus::Frame& frame, bool disguised) {
  Harness& harness = first_station();
  if (!harness.device().presence().reachable_over(client_.transport)) return;
  ++harness.gate().tally().bad_frames;
  if (disguised && frame.status != Status::hopeless) return;
  const std::string_view flaw =
      frame.status == Status::hopeless ? "its length is not 2 to 254" : "its protocol id is not 0";
  harness.notice(Severity::warning, formatted("{} is no Modbus/TCP header: {}; {}", first_bytes(frame.raw), flaw,
                                              likely_sender(frame.raw)));
  if (frame.status == Status::hopeless && has_connections(client_.transport)) end(ConnectionEvent::closed, flaw);
}

bool Session::pass_to_stations(const modbus::Frame& frame) {
  const bool broadcast = frame.header.unit == modbus::broadcast_station;
  bool addressed = false;
  for (Harness* const station : stations_) {
    const Presence& presence = station->device().presence();
    const bool legible = frame.status == Status::good && !(garbled_ && presence.insists_on_line);
    if (legible && (broadcast || frame.header.unit == presence.on(port_).station)) {
      addressed = true;
      serve(*station, frame, broadcast);
      station->gate().settle();
    } else if (presence.on_serial) {
      if (!legible) ++station->gate().tally().bad_frames;
      station->gate().responder().overhear(legible ? Overheard::other_station : Overheard::damaged_frame);
      station->gate().settle();
    }
    if (!is_open()) break;
  }
  return addressed;
}

void Session::route_through_gateway(const modbus::Frame& frame) {
  // A client that is used to Modbus/TCP reads with unit 0, and silence would not tell it what is wrong.
  const bool reads_from_all = frame.header.unit == modbus::broadcast_station && !modbus::is_write(frame.pdu[0]);
  if (!reads_from_all && pass_to_stations(frame)) return;
  std::vector<std::string> stations;
  for (const Harness* const station : stations_)
    stations.push_back(std::to_string(station->device().presence().on(port_).station));
  first_station().notice(Severity::warning, formatted("exception 0B for unit {}: the gateway has only the unit ids {}",
                                                      frame.header.unit, listed(stations, "and")));
  answer_for_the_gateway(frame);
}

void Session::answer_for_the_gateway(const modbus::Frame& frame) {
  modbus::Pdu refusal;
  modbus::put_exception(refusal, frame.pdu[0], modbus::Exception::gateway_target);
  outbox_.reserve(++last_ticket_, first_station(), {});
  outbox_.fill(last_ticket_, fault::damaged_frame({}, client_.transport, frame.header, refusal.view()));
}

void Session::route_serial(const modbus::Frame& frame) {
  stage_.taps.tell(&Tap::carried, first_station(), client_, Flow::to_device, frame.raw);
  const bool addressed = pass_to_stations(frame);
  if (!is_open()) return;
  if (frame.status != Status::good) {
    first_station().notice(Severity::warning, formatted("ignored noise or a bad checksum on {}: {}", to_string(client_),
                                                        first_bytes(frame.raw)));
  } else if (!addressed && !garbled_ && stations_.size() == 1) {
    first_station().notice(Severity::warning,
                           formatted("ignored a frame for station {}; this is station {}", frame.header.unit,
                                     first_station().device().presence().on(port_).station));
  }
}

bool Session::judge(Harness& harness, const modbus::Frame& frame, bool broadcast, fault::Verdict& verdict) {
  const Transport transport = client_.transport;
  const auto give_up = [&](Fate fate) {
    report(harness, {.header = frame.header, .request = frame.pdu, .fate = fate, .faults = verdict.fired});
    return false;
  };
  if (!harness.device().presence().reachable_over(transport)) {
    give_up(Fate::unreachable);
    if (transport == Transport::tcp_gateway && !broadcast) answer_for_the_gateway(frame);
    return false;
  }
  if (!has_connections(transport) && outbox_.size() >= most_waiting_replies) return give_up(Fate::overrun);

  verdict = harness.gate().injector().judge({&harness.device(), harness.now(), transport, frame.header.unit, frame.pdu},
                                            outbox_.merging());
  if (verdict.fired.has(fault::Kind::drop)) return give_up(Fate::dropped);
  if (!verdict.fired.has_any({fault::Kind::close, fault::Kind::reset})) return true;
  give_up(Fate::disconnected);
  end(verdict.fired.has(fault::Kind::reset) ? ConnectionEvent::reset : ConnectionEvent::closed, "injected fault");
  return false;
}

void Session::serve(Harness& harness, const modbus::Frame& frame, bool broadcast) {
  fault::Verdict verdict;
  if (!is_clear(harness) && !judge(harness, frame, broadcast, verdict)) return;
  verdict.delay += harness.device().presence().response_time;

  last_request_ = harness.now();
  const std::uint64_t ticket = ++last_ticket_;
  Answer answer;
  if (verdict.fired.has(fault::Kind::exception)) {
    modbus::put_exception(answer.pdu, frame.pdu[0], verdict.exception);
  } else {
    harness.gate().refresh();
    harness.gate().responder().answer({client_.transport, frame.pdu, broadcast, this, ticket}, last_request_, answer);
  }

  if (broadcast) {
    report(harness, {frame.header, frame.pdu, {}, answer.why, Fate::broadcast, verdict.fired});
  } else if (!answer.later && verdict.fired.empty() && verdict.delay == 0s && outbox_.empty()) {
    // This way allocates nothing.
    modbus::FrameBytes reply;
    modbus::put_frame(reply, client_.framing(), frame.header, answer.pdu.view());
    report(harness, {frame.header, frame.pdu, answer.pdu.view(), answer.why});
    transmit(harness, reply.view());
  } else {
    queue_reply(harness, frame, verdict, answer, ticket);
  }
  harness.gate().react();
}

[[gnu::noinline]] void Session::queue_reply(Harness& harness, const modbus::Frame& frame, const fault::Verdict& verdict,
                                            const Answer& answer, std::uint64_t ticket) {
  if (fate_of(verdict) == Fate::answered) outbox_.reserve(ticket, harness, verdict);
  awaited_.push_back({ticket, &harness, frame.header, modbus::Pdu(frame.pdu), verdict});
  if (answer.later) return outbox_moved();
  answered(ticket, answer.pdu.view(), answer.why);
}

void Session::answered(std::uint64_t ticket, ByteView reply, std::string_view why) {
  const auto found = std::ranges::find(awaited_, ticket, &Awaited::ticket);
  if (found == awaited_.end()) return;
  const Awaited awaited = *found;
  awaited_.erase(found);
  const fault::Verdict& verdict = awaited.verdict;
  report(*awaited.harness, {awaited.header, awaited.request.view(), reply, why, fate_of(verdict), verdict.fired});
  outbox_.fill(ticket, fault::damaged_frame(verdict, client_.framing(), awaited.header, reply));
}

void Session::report(Harness& harness, const Exchange& exchange) {
  harness.gate().tally().count(client_.transport, exchange);
  stage_.observers.tell(&Observer::exchanged, harness, client_, exchange);
}

void Session::transmit(Harness& harness, ByteView bytes) {
  // A gateway's connection is one stream, whichever station has answered.
  stage_.taps.tell(&Tap::carried, has_mbap(client_.transport) ? first_station() : harness, client_, Flow::to_client,
                   bytes);
  wire_.send(bytes);
}

}  // namespace crevisim::harness
