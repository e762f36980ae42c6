#include "rig/harness/bus_port.hpp"

#include "base/core/error.hpp"

namespace crevisim::harness {

class BusPort::Stream final : public Receiver {
 public:
  Stream(BusPort& port, Wire& wire)
      : port_(port), wire_(wire), route_{wire.local(), wire.peer(), ++port.harness_.stage().clients_seen} {}
  ~Stream() override { port_.end(route_.stream, ConnectionEvent::closed_by_client, ""); }

  [[nodiscard]] Wire& wire() const { return wire_; }
  [[nodiscard]] const BusRoute& route() const { return route_; }

  void receive(ByteView bytes) override {
    unread_.insert(unread_.end(), bytes.begin(), bytes.end());
    ByteView rest = unread_;
    while (!rest.empty() && port_.streams_.contains(route_.stream)) {
      const std::size_t size = port_.bus_->message_size(rest);
      if (size > rest.size()) break;
      port_.receive(route_, std::exchange(rest, rest.subspan(size)).first(size));
    }
    unread_.erase(unread_.begin(), unread_.end() - std::ssize(rest));
  }

  bool outlasts_input() override {
    input_over_ = true;
    return has_messages_waiting();
  }

  [[nodiscard]] bool is_done() const { return input_over_ && !has_messages_waiting(); }

 private:
  [[nodiscard]] bool has_messages_waiting() const {
    return std::ranges::count(port_.waiting_, route_, &Waiting::route) > 0;
  }

  BusPort& port_;
  Wire& wire_;
  BusRoute route_;
  Bytes unread_;
  bool input_over_ = false;
};

BusPort::BusPort(Harness& harness, Transport transport, const MakeBus& make_bus, SendDatagram send_datagram)
    : harness_(harness),
      transport_(transport),
      send_datagram_(std::move(send_datagram)),
      datagram_client_(++harness.stage().clients_seen),
      timer_(*harness.stage().device_time, [this] { advance(); }),
      bus_(make_bus(*this)) {
  harness_.gate().set_bus(this);
  harness_.serves(transport);
  settle();
}

BusPort::~BusPort() { harness_.gate().set_bus(nullptr); }

void BusPort::replace(const MakeBus& make_bus) {
  bus_ = make_bus(*this);
  settle();
}

Client BusPort::client_of(const BusRoute& route) const {
  return {.id = route.stream != 0 ? route.stream : datagram_client_,
          .transport = transport_,
          .peer = route.peer,
          .local = route.local,
          .on_bus_stream = route.stream != 0};
}

std::vector<Client> BusPort::connected_clients() const {
  std::vector<Client> clients;
  for (const auto& [id, stream] : streams_) clients.push_back(client_of(stream->route()));
  return clients;
}

std::unique_ptr<Receiver> BusPort::accept(Wire& wire) {
  auto stream = std::make_unique<Stream>(*this, wire);
  const BusRoute& route = stream->route();
  const std::size_t most_streams = bus_->most_streams();
  // A client that closes and reconnects at once must not be turned away for its own old connection.
  for (auto other = streams_.begin(); streams_.size() == most_streams && other != streams_.end();) {
    const auto [id, open] = *other++;
    if (open->wire().abandoned()) end(id, ConnectionEvent::closed_by_client, "");
  }
  if (!reachable() || streams_.size() == most_streams) {
    const std::string why = reachable() ? formatted("the limit of {} connections is reached", most_streams)
                                        : "the device is off, starting or unplugged";
    notice(Severity::warning, formatted("refused {}: {}", to_string(client_of(route)), why));
    wire.end(Ending::close);
    announce(route, ConnectionEvent::refused, why);
    return stream;
  }
  streams_[route.stream] = stream.get();
  announce(route, ConnectionEvent::opened, "");
  bus_->stream_began(route.stream, harness_.now());
  settle();
  return stream;
}

void BusPort::announce(const BusRoute& route, ConnectionEvent event, std::string_view why) {
  ++harness_.gate().tally().connections[static_cast<int>(event)];
  harness_.stage().observers.tell(&Observer::connection, harness_, client_of(route), event, why);
}

void BusPort::end(std::uint64_t stream, ConnectionEvent event, std::string_view why) {
  const auto entry = streams_.extract(stream);
  if (!entry) return;
  waiting_.remove_if([&](const Waiting& each) { return each.route.stream == stream; });
  if (event != ConnectionEvent::closed_by_client || entry.mapped()->is_done())
    entry.mapped()->wire().end(event == ConnectionEvent::reset ? Ending::reset : Ending::close);
  announce(entry.mapped()->route(), event, why);
  bus_->stream_ended(stream);
}

void BusPort::receive(const BusRoute& route, ByteView message) {
  const Client client = client_of(route);
  harness_.stage().taps.tell(&Tap::carried, harness_, client, Flow::to_device, message);
  BusExchange exchange{.outcome = {.kind = BusOutcome::Kind::ignored, .asked = "a message"}, .message = message};
  fired_ = reachable() ? harness_.gate().injector().judge_bus(transport_, {fault::Kind::drop}).fired : fault::Kinds();
  if (!reachable()) {
    exchange.outcome.answer = "the device is off, starting or unplugged";
  } else if (!fired_.empty()) {
    exchange.outcome.answer = "lost on the way";
  } else {
    harness_.gate().refresh();
    harness_.gate().take_bus_write();  // What its timers wrote is not this message's.
    exchange.outcome = bus_->receive(route, message, harness_.now());
    exchange.write = harness_.gate().take_bus_write();
  }
  exchange.faults = fired_;
  ++harness_.gate().tally().bus_messages[static_cast<int>(exchange.outcome.kind)];
  // A master that only looks an attribute up may well be refused, so that is no warning.
  if (exchange.outcome.kind == BusOutcome::Kind::malformed)
    notice(Severity::warning, formatted("{} {}", to_string(client), to_string(exchange)));
  harness_.stage().observers.tell(&Observer::bus_exchanged, harness_, client, exchange);
  settle();
}

void BusPort::send(const BusRoute& route, ByteView message) {
  if (!reachable()) return;
  const fault::Verdict verdict =
      harness_.gate().injector().judge_bus(transport_, {fault::Kind::drop_reply, fault::Kind::delay});
  fired_.add(verdict.fired);
  if (verdict.fired.has(fault::Kind::drop_reply)) return;
  Time due = harness_.now() + verdict.delay;
  bool queues = verdict.delay > 0s;
  for (const Waiting& earlier : waiting_) {
    if (earlier.route != route) continue;
    due = std::max(due, earlier.due);
    queues = true;
  }
  if (!queues) return transmit(route, message);
  if (waiting_.size() == most_waiting_messages)
    return notice(Severity::warning, formatted("lost a message: {} are delayed already", most_waiting_messages));
  const auto later = std::ranges::find_if(waiting_, [&](const Waiting& each) { return each.due > due; });
  waiting_.insert(later, {due, route, {message.begin(), message.end()}});
}

void BusPort::transmit(const BusRoute& route, ByteView message) {
  const auto stream = streams_.find(route.stream);
  if (!reachable() || (route.stream != 0 && stream == streams_.end())) return;
  ++harness_.gate().tally().bus_messages_sent;
  harness_.stage().taps.tell(&Tap::carried, harness_, client_of(route), Flow::to_client, message);
  if (route.stream == 0) return send_datagram_(route, message);
  stream->second->wire().send(message);
}

void BusPort::react(Effects effects) {
  if (effects.has_any({Effect::close_connections, Effect::reset_connections, Effect::lose_replies})) {
    bus_->restart();
    waiting_.clear();
  }
  // Without power it says nothing. Its peers learn at the next start that their connections are gone.
  const bool resets = effects.has(Effect::reset_connections);
  while (!streams_.empty() && (resets || effects.has(Effect::close_connections)))
    end(streams_.begin()->first, resets ? ConnectionEvent::reset : ConnectionEvent::closed, "the device restarts");
  if (effects.has(Effect::presence_changed)) bus_->device_changed(harness_.now());
}

void BusPort::advance() {
  while (!waiting_.empty() && waiting_.front().due <= harness_.now()) {
    const Waiting next = std::move(waiting_.front());
    waiting_.pop_front();
    transmit(next.route, next.message);
    if (const auto stream = streams_.find(next.route.stream); stream != streams_.end() && stream->second->is_done())
      end(stream->first, ConnectionEvent::closed_by_client, "");
  }
  harness_.gate().refresh();
  bus_->advance(harness_.now());
  settle();
}

void BusPort::settle() {
  harness_.gate().settle();
  timer_.set_no_later_than(std::min(bus_->next_deadline(), waiting_.empty() ? never : waiting_.front().due));
}

}  // namespace crevisim::harness
