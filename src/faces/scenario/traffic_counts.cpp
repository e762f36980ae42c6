#include "faces/scenario/traffic_counts.hpp"

namespace crevisim::scenario {
namespace {

/// As far as the client can tell. A reply that is merely late or in pieces may still be in time.
bool went_wrong(const harness::Exchange& exchange) {
  using fault::Kind;
  return (exchange.fate != harness::Fate::answered && exchange.fate != harness::Fate::broadcast) ||
         modbus::exception_in(exchange.reply) ||
         exchange.faults.has_any({Kind::corrupt, Kind::truncate, Kind::pad, Kind::merge});
}

/// A native bus is seen only by what it writes to the outputs.
bool reaches_an_output(const fault::Match& match, const Device& device) {
  for (SignalId signal = 0; signal < device.signal_count(); ++signal) {
    const std::optional<ChannelAddress> address = device.signal_info(signal).address;
    if (match.signal.value_or(signal) != signal || !address || !address->output) continue;
    fault::Match by_place = match;
    by_place.value.reset();
    const BusWrite write{{address->first_register, 1},
                         {address->bit_address.value_or(0), low_word(address->bit_address ? address->bits : 0)}};
    if (by_place.covers_bus_write(device, {}, device.native_bus().value_or(Transport::tcp), write)) return true;
  }
  return false;
}

}  // namespace

TrafficCounts::TrafficCounts(const simulator::Simulator& simulator, const Scenario& scenario, bool around_client)
    : simulator_(&simulator), probes_(scenario.probes), around_client_(around_client) {
  for (const Probe& probe : probes_) {
    if (probe.since_mark) since_mark_[*probe.since_mark].push_back(windows_.size());
    if (!probe.since_fault.empty()) since_fault_[lower(trim(probe.since_fault))].push_back(windows_.size());
    std::list<Stream>& streams = streams_[probe.device ? &simulator.device(*probe.device) : nullptr];
    auto stream = std::ranges::find_if(streams, [&](const Stream& each) { return *each.match == probe.match; });
    if (stream == streams.end()) stream = streams.insert(stream, {&probe.match});
    windows_.push_back(stream->windows.insert(stream->windows.end(), {&*stream}));
    for (const Check& check : scenario.steps[probe.step].as<Expect>()->checks) {
      const auto* const traffic = std::get_if<TrafficCheck>(&check.what);
      counts_retries_ = counts_retries_ || (traffic != nullptr && traffic->tally == Tally::retries);
    }
  }
}

// A gap that was open when the window began counts from then.
TrafficCounts::Gaps TrafficCounts::Window::gaps() const { return {longest_gap, std::max(stream->last_request, since)}; }

void TrafficCounts::Stream::add_request(Time now) {
  add_if(true, Tally::requests);
  for (Window& window : windows) {
    const Duration longest = window.gaps().longest_until(now);
    // The windows behind this one hold all of its gaps, so they have no new record either.
    if (longest == window.longest_gap && window.since <= last_request) break;
    window.longest_gap = longest;
  }
  last_request = now;
}

void TrafficCounts::begin_again(std::size_t probe, Time now) {
  const auto window = windows_[probe];
  Stream& stream = *window->stream;
  *window = {&stream, now, stream.tallies};
  stream.windows.splice(stream.windows.begin(), stream.windows, window);
}

void TrafficCounts::step_begins(const Step& step, Time now) {
  const auto begin_all = [&](const auto& probes_by_key, const auto& key) {
    const auto found = probes_by_key.find(key);
    if (found == probes_by_key.end()) return;
    for (const std::size_t probe : found->second) begin_again(probe, now);
  };
  begin_all(since_mark_, step.mark);
  if (const auto* const added = step.as<AddFault>()) begin_all(since_fault_, lower(trim(added->spec.name)));
}

template <class Visit>
void TrafficCounts::for_streams(const harness::Harness* device, const harness::Client& client, const Visit& visit) {
  const auto found = streams_.find(device);
  if (found == streams_.end() || !counts(client)) return;
  for (Stream& stream : found->second) {
    if (stream.match->transports.has(client.transport)) visit(stream, *stream.match);
  }
}

bool TrafficCounts::is_retry(const harness::Harness& harness, const harness::Exchange& exchange) {
  if (!counts_retries_ || overflowed()) return false;
  std::pair request(&harness, std::string(as_text(exchange.request)));
  return went_wrong(exchange) ? !failed_.insert(std::move(request)).second : failed_.erase(request) > 0;
}

void TrafficCounts::exchanged(const harness::Harness& harness, const harness::Client& client,
                              const harness::Exchange& exchange, Time now) {
  if (!counts(client)) return;
  used_.add(client.transport);
  const bool retry = is_retry(harness, exchange);
  const fault::Arrival request{&harness.device(), now, client.transport, exchange.header.unit, exchange.request};
  const auto add = [&](Stream& stream, const fault::Match& match) {
    if (!match.covers(request)) return;
    stream.add_request(now);
    stream.add_if(match.covers_write(request), Tally::writes);
    stream.add_if(modbus::exception_in(exchange.reply).has_value(), Tally::exceptions);
    stream.add_if(retry, Tally::retries);
  };
  for_streams(&harness, client, add);
  for_streams(nullptr, client, add);
}

void TrafficCounts::bus_exchanged(const harness::Harness& harness, const harness::Client& client,
                                  const harness::BusExchange& exchange, Time now) {
  used_.add(client.transport);
  const auto add = [&](Stream& stream, const fault::Match& match) {
    const bool writes =
        exchange.write && match.covers_bus_write(harness.device(), now, client.transport, *exchange.write);
    if (!writes && !match.covers_bus(client.transport)) return;
    stream.add_request(now);
    stream.add_if(writes, Tally::writes);
    stream.add_if(exchange.outcome.kind == BusOutcome::Kind::refused, Tally::exceptions);
  };
  for_streams(&harness, client, add);
  for_streams(nullptr, client, add);
}

void TrafficCounts::connection(const harness::Harness& harness, const harness::Client& client,
                               harness::ConnectionEvent event, bool is_shared) {
  if (!counts(client) || event == harness::ConnectionEvent::refused) return;
  std::size_t& lost = lost_connections_[&harness];
  if (event != harness::ConnectionEvent::opened) {
    ++lost;
    return;
  }
  const auto add = [&](Stream& stream, const fault::Match& /*match*/) {
    stream.add_if(true, Tally::connections);
    stream.add_if(lost > 0, Tally::reconnections);
  };
  for_streams(&harness, client, add);
  if (!is_shared) for_streams(nullptr, client, add);
  if (lost > 0) --lost;
}

std::pair<std::size_t, std::size_t> TrafficCounts::devices_of(const Probe& probe) const {
  return {probe.device.value_or(0), probe.device ? *probe.device + 1 : simulator_->device_count()};
}

bool TrafficCounts::is_blind(const Probe& probe) const {
  const fault::Match& match = probe.match;
  if (used_.empty() || used_.has_any(modbus_transports) || !match.looks_inside() || !match.transports.has_any(used_))
    return false;
  for (auto [device, end] = devices_of(probe); device < end; ++device) {
    if (reaches_an_output(match, simulator_->device(device).device())) return false;
  }
  return true;
}

std::uint64_t TrafficCounts::count(std::size_t probe, Tally tally) const {
  const Stream& stream = *windows_[probe]->stream;
  const auto index = static_cast<std::size_t>(tally);
  if (tally != Tally::open) return stream.tallies[index] - windows_[probe]->before[index];
  std::set<std::uint64_t> open;
  for (auto [device, end] = devices_of(probes_[probe]); device < end; ++device) {
    for (const harness::Client& client : simulator_->device(device).connected_clients()) {
      if (counts(client) && stream.match->transports.has(client.transport)) open.insert(client.id);
    }
  }
  return open.size();
}

}  // namespace crevisim::scenario
