#include "faces/control/event_stream.hpp"

#include "base/core/error.hpp"

namespace crevisim::control {
namespace {

/// How often signals that move smoothly are sent, unless the client names an interval.
constexpr Duration usual_tick = 100ms;
constexpr Duration heartbeat_time = 15s;
/// Of each type, when the client names an interval.
constexpr std::size_t most_events_in_a_tick = 20;

}  // namespace

EventFilter read_event_filter(const http::Query& query, const simulator::Simulator& simulator) {
  EventFilter filter;
  for (const auto& [parameter, value] : query) {
    if (parameter == "device") filter.device = simulator.device_named(value);
    if (parameter == "types") {
      for (const std::string_view type : split(value, ','))
        filter.types.add(static_cast<EventType>(pick_name(type, event_type_names, "type of event")));
    }
    if (parameter == "interval_ms") {
      const auto interval = parse_integer(value);
      if (!interval || *interval < 0 || *interval > 60'000)
        fail("interval_ms is {}, but takes 0 to 60000", quote(value));
      filter.interval = std::chrono::milliseconds(*interval);
    }
  }
  if (filter.types.empty()) {
    using enum EventType;
    filter.types = {signal, led, fault, traffic, connection, notice};
  }
  return filter;
}

EventStream::EventStream(simulator::Simulator& simulator, const EventFilter& filter, Wire& wire,
                         std::size_t& open_streams)
    : simulator_(simulator),
      filter_(filter),
      wire_(wire),
      open_streams_(open_streams),
      tick_(simulator.loop().timers(), [this] { tick(); }),
      flush_(simulator.loop().timers(), [this] { flush(); }),
      heartbeat_(simulator.loop().timers(),
                 [this] {
                   output_ += ":\n\n";
                   flush();
                 }),
      subscription_(simulator.stage().observers, *this),
      watch_(simulator.stage().watchers, *this) {
  ++open_streams_;
  for (std::size_t index = 0;
       filter_.types.has_any({EventType::signal, EventType::led}) && index < simulator.device_count(); ++index) {
    if (filter_.device.value_or(index) != index) continue;
    harness::Harness& harness = simulator.device(index);
    compare_signals(harness, seen_[&harness]);
  }
  output_ = "retry: 1000\n: ready\n\n";
  flush();
  tick();
}

EventStream::~EventStream() { --open_streams_; }

bool EventStream::wants(const harness::Harness& harness, EventType type) {
  if (cut_off_ || !filter_.types.has(type) || (filter_.device && &simulator_.device(*filter_.device) != &harness))
    return false;
  return filter_.interval == 0s || ++in_this_tick_[static_cast<int>(type)] <= most_events_in_a_tick;
}

void EventStream::exchanged(harness::Harness& harness, const harness::Client& client,
                            const harness::Exchange& exchange) {
  if (wants(harness, EventType::traffic)) emit_traffic(harness, exchange_view(client, exchange));
}

void EventStream::bus_exchanged(harness::Harness& harness, const harness::Client& client,
                                const harness::BusExchange& exchange) {
  if (wants(harness, EventType::traffic)) emit_traffic(harness, exchange_view(client, exchange));
}

// The journal has heard of it just before.
void EventStream::emit_traffic(const harness::Harness& harness, const Json& exchange) {
  Json details{{"number", simulator_.journal().latest()}};
  details.update(exchange);
  emit("traffic", &harness, details);
}

void EventStream::connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                             std::string_view why) {
  if (!wants(harness, EventType::connection)) return;
  Json details = client_view(client);
  details["event"] = name_of(event, harness::connection_event_names);
  if (!why.empty()) details["why"] = why;
  emit("connection", &harness, details);
}

void EventStream::fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) {
  if (wants(harness, EventType::fault))
    emit("fault", &harness, {{"event", name_of(event, fault::event_names)}, {"fault", fault_view(fault)}});
}

void EventStream::notice(harness::Harness& harness, Severity severity, std::string_view text) {
  if (wants(harness, EventType::notice))
    emit("notice", &harness, {{"level", name_of(severity, severity_names)}, {"text", text}});
}

void EventStream::commanded(harness::Harness& harness, std::string_view step) {
  if (wants(harness, EventType::command)) emit("command", &harness, {{"step", Json::parse(step)}});
}

void EventStream::changed(harness::Harness& harness) {
  const auto seen = seen_.find(&harness);
  if (seen == seen_.end() || cut_off_) return;
  if (filter_.interval == 0s) return compare_signals(harness, seen->second);
  unsettled_.insert(&harness);
}

void EventStream::compare_signals(harness::Harness& harness, std::vector<Seen>& seen) {
  const bool first_look = seen.empty();
  seen.resize(harness.signals().signal_count());
  for (SignalId signal = 0; signal < seen.size(); ++signal) {
    const Reading reading = harness.read(signal);
    const Seen now{reading.raw, reading.is_text() ? -1 : reading.quantity.value_or(Level()).value};
    if (std::exchange(seen[signal], now) == now || first_look) continue;
    const SignalInfo info = harness.signals().signal_info(signal);
    const EventType type = info.type == SignalType::led ? EventType::led : EventType::signal;
    if (!filter_.types.has(type)) continue;
    Json details{{"name", info.name}};
    if (!info.tag.empty()) details["tag"] = info.tag;
    add_reading(details, info, reading);
    emit(name_of(type, event_type_names), &harness, details);
  }
  if (harness.drifting()) unsettled_.insert(&harness);
}

void EventStream::emit(std::string_view type, const harness::Harness* harness, const Json& details) {
  if (cut_off_) return;
  Json event{{"time_ms", to_milliseconds(simulator_.now())}};
  if (harness != nullptr) event["device"] = harness->name();
  event.update(details);
  output_ += formatted("event: {}\ndata: {}\n\n", type, text_of(event));
  constexpr std::size_t worth_a_write = 65536;
  if (output_.size() > worth_a_write) return flush();
  if (filter_.interval == 0s) flush_.set_no_later_than(simulator_.loop().timers().now());
}

void EventStream::tick() {
  for (harness::Harness* const harness : std::exchange(unsettled_, {})) compare_signals(*harness, seen_[harness]);
  for (std::size_t type = 0; type < in_this_tick_.size(); ++type) {
    const std::size_t count = std::exchange(in_this_tick_[type], 0);
    if (count > most_events_in_a_tick)
      emit("skipped", nullptr, {{"type", event_type_names[type]}, {"count", count - most_events_in_a_tick}});
  }
  flush();
  tick_.set_after(filter_.interval == 0s ? usual_tick : filter_.interval);
}

void EventStream::flush() {
  if (output_.empty() || cut_off_) return;
  wire_.send(as_bytes(output_));
  output_.clear();
  heartbeat_.set_after(heartbeat_time);
  if (wire_.backlog() <= most_unread_bytes) return;
  cut_off_ = true;
  wire_.end(Ending::reset);
  simulator_.log().write_limited(
      Severity::warning, "",
      "cut off a reader of the event stream that did not keep up; interval_ms thins the stream out");
}

}  // namespace crevisim::control
