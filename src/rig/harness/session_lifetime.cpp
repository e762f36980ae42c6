// A session's coming and going: the connection limit, idle timeouts, restarts and power cuts.
#include "rig/harness/session.hpp"

namespace crevisim::harness {

Session::Session(std::vector<Harness*> stations, Transport transport, Wire& wire, bool scripted)
    : stations_(std::move(stations)),
      wire_(wire),
      stage_(first_station().stage()),
      client_{++stage_.clients_seen, transport, wire.peer(), wire.local(), scripted},
      framer_(modbus::make_framer(transport)),
      outbox_(
          *stage_.device_time, [this](Harness& sender, ByteView bytes) { transmit(sender, bytes); },
          [this] { outbox_moved(); }),
      last_request_(stage_.device_time->now()),
      idle_timer_(*stage_.device_time, [this] { watch_idleness(); }),
      silence_timer_(*stage_.line_time, [this] {
        framer_->silence();
        take_frames({});
      }) {
  for (Harness* const station : stations_) station->gate().join(*this);
  if (has_connections(transport)) {
    admit();
  } else {
    state_ = State::open;
  }
}

Session::~Session() {
  const bool was_open = std::exchange(state_, State::ended) == State::open;
  for (Harness* const station : stations_) {
    station->gate().responder().withdraw(*this);
    station->gate().leave(*this);
  }
  if (was_open && has_connections(client_.transport)) announce(ConnectionEvent::closed_by_client, "");
}

void Session::admit() {
  Harness& harness = first_station();
  if (client_.transport == Transport::tcp && !harness.device().presence().on_network) {
    end(ConnectionEvent::refused, "the device is off, starting or unplugged");
  } else if (std::ranges::any_of(stations_, [&](Harness* station) {
               return station->gate().injector().refuses_connection(client_.transport);
             })) {
    end(ConnectionEvent::refused, "injected fault");
  } else if (make_room()) {
    state_ = State::open;
    announce(ConnectionEvent::opened, "");
    watch_idleness();
  }
}

bool Session::make_room() {
  Harness& harness = first_station();
  const Presence& presence = harness.device().presence();
  const std::size_t limit =
      client_.transport == Transport::tcp ? presence.max_connections : most_serial_server_connections;
  const auto is_rival = [&](const Session* other) {
    return other->is_open() && other->client_.transport == client_.transport;
  };
  if (harness.open_connections(client_.transport) < limit) return true;

  // A client that closes and reconnects at once must not be turned away for its own old connection.
  for (Session* const other : harness.sessions()) {
    if (is_rival(other) && other->wire_.abandoned()) other->end(ConnectionEvent::closed_by_client, "", true);
  }
  if (harness.open_connections(client_.transport) < limit) return true;

  const std::string why = formatted("the limit of {} is reached", counted(limit, "connection"));
  if (presence.overflow == Presence::Overflow::drop_oldest) {
    harness.notice(Severity::warning, formatted("closed the oldest connection: {}", why));
    (*std::ranges::find_if(harness.sessions(), is_rival))->end(ConnectionEvent::closed, why);
    return true;
  }
  harness.notice(Severity::warning, formatted("refused a connection: {}", why));
  state_ = State::ended;
  wire_.end(Ending::close);
  announce(ConnectionEvent::refused, why);
  return false;
}

// For the device, the connection has ended. Only the replies that are under way still need it.
bool Session::outlasts_input() {
  input_over_ = true;
  for (int silences = 0; silences < 2; ++silences) {
    framer_->silence();
    take_frames({});
  }
  if (outbox_.empty()) return false;
  const auto is_finishing = [](const Session* other) { return other->state_ == State::finishing; };
  const std::span<Session* const> all = first_station().sessions();
  if (std::cmp_greater_equal(std::ranges::count_if(all, is_finishing), most_finishing_connections))
    (*std::ranges::find_if(all, is_finishing))->end(ConnectionEvent::closed, "");
  end(ConnectionEvent::closed_by_client, "", true);
  return true;
}

void Session::end(ConnectionEvent event, std::string_view why, bool after_replies) {
  if (state_ == State::ended) return;
  const bool announced = std::exchange(state_, State::finishing) == State::finishing;
  idle_timer_.cancel();
  silence_timer_.cancel();
  if (after_replies) {
    for (Harness* const station : stations_) outbox_.stop_merging(*station);  // Ends the wire as soon as nothing waits.
  } else {
    state_ = State::ended;
    for (Harness* const station : stations_) discard_replies(*station);
    wire_.end(event == ConnectionEvent::reset || event == ConnectionEvent::refused ? Ending::reset : Ending::close);
  }
  if (!announced) announce(event, why);
}

void Session::announce(ConnectionEvent event, std::string_view why) {
  Harness& harness = first_station();
  ++harness.gate().tally().connections[static_cast<int>(event)];
  stage_.observers.tell(&Observer::connection, harness, client_, event, why);
  for (Harness* const further : std::span(stations_).subspan(1))
    stage_.observers.tell(&Observer::shared_connection, *further, client_, event);
  if (client_.transport == Transport::tcp) harness.gate().connections_changed();
}

void Session::watch_idleness() {
  const Presence& presence = first_station().device().presence();
  if (!is_open() || client_.transport != Transport::tcp || presence.idle_timeout == 0s || !presence.on_network) return;
  const Time deadline = last_request_ + presence.idle_timeout;
  if (stage_.device_time->now() < deadline) {
    idle_timer_.set_no_later_than(deadline);
    return;
  }
  const std::string why = formatted("no request for {}", crevisim::to_string(presence.idle_timeout));
  first_station().notice(Severity::info, formatted("closed an idle connection: {}", why));
  end(ConnectionEvent::closed, why);
}

void Session::react(Harness& harness, Effects effects) {
  const bool parting = effects.has(Effect::close_connections);
  const bool unplugged = !parting && !is_serial(client_.transport) && !harness.device().presence().on_network;
  if (client_.transport == Transport::tcp && effects.has(Effect::reset_connections)) {
    end(ConnectionEvent::reset, "the device has started afresh");
  } else if (effects.has(Effect::lose_replies) || (unplugged && (is_open() || input_over_))) {
    discard_replies(harness);
  } else if (client_.transport == Transport::tcp && parting) {
    end(ConnectionEvent::closed, "the device restarts or takes a new address", true);
  }
  if (effects.has(Effect::presence_changed)) watch_idleness();
}

void Session::discard_replies(Harness& harness) {
  harness.gate().responder().withdraw(*this);
  awaited_.remove_if([&](const Awaited& awaited) { return awaited.harness == &harness; });
  outbox_.discard(harness);
}

void Session::outbox_moved() {
  if (state_ == State::finishing && outbox_.empty()) {
    state_ = State::ended;
    wire_.end(Ending::close);
  } else if (has_connections(client_.transport)) {
    wire_.hold_input(outbox_.size() >= most_waiting_replies);
  }
}

}  // namespace crevisim::harness
