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
    : simulator_(&simulator), probes_(scenario.probes), around_client_(around_client), counts_(probes_.size()) {
  for (const Probe& probe : probes_) {
    for (const Check& check : scenario.steps[probe.step].as<Expect>()->checks) {
      const auto* const traffic = std::get_if<TrafficCheck>(&check.what);
      counts_retries_ = counts_retries_ || (traffic != nullptr && traffic->tally == Tally::retries);
    }
  }
}

void TrafficCounts::Counts::add_request(Time now) {
  add_if(true, Tally::requests);
  gaps = {gaps.longest_until(now), now};
}

void TrafficCounts::step_begins(const Step& step, Time now) {
  const auto* const added = step.as<AddFault>();
  for (std::size_t probe = 0; probe < probes_.size(); ++probe) {
    const std::string& fault = probes_[probe].since_fault;
    if (probes_[probe].since_mark != step.mark &&
        (added == nullptr || fault.empty() || !same_name(fault, added->spec.name)))
      continue;
    // A gap that is open now counts from now.
    counts_[probe] = {.gaps = {.open_since = gaps(probe).open_since == never ? never : now}};
  }
}

bool TrafficCounts::watches(const Probe& probe, const harness::Harness& harness, const harness::Client& client) const {
  return counts(client) && probe.match.transports.has(client.transport) &&
         (!probe.device || &simulator_->device(*probe.device) == &harness);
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
  for (std::size_t probe = 0; probe < probes_.size(); ++probe) {
    const fault::Match& match = probes_[probe].match;
    if (!watches(probes_[probe], harness, client) || !match.covers(request)) continue;
    Counts& counts = counts_[probe];
    counts.add_request(now);
    counts.add_if(match.covers_write(request), Tally::writes);
    counts.add_if(modbus::exception_in(exchange.reply).has_value(), Tally::exceptions);
    counts.add_if(retry, Tally::retries);
  }
}

void TrafficCounts::bus_exchanged(const harness::Harness& harness, const harness::Client& client,
                                  const harness::BusExchange& exchange, Time now) {
  used_.add(client.transport);
  for (std::size_t probe = 0; probe < probes_.size(); ++probe) {
    const fault::Match& match = probes_[probe].match;
    if (!watches(probes_[probe], harness, client)) continue;
    const bool writes =
        exchange.write && match.covers_bus_write(harness.device(), now, client.transport, *exchange.write);
    if (!writes && !match.covers_bus(client.transport)) continue;
    Counts& counts = counts_[probe];
    counts.add_request(now);
    counts.add_if(writes, Tally::writes);
    counts.add_if(exchange.outcome.kind == BusOutcome::Kind::refused, Tally::exceptions);
  }
}

/// A gateway's connection is announced by its first station, and belongs to them all.
const harness::Harness* TrafficCounts::reached_through(const harness::Client& client, const harness::Harness* first,
                                                       const Probe& probe) const {
  if (!probe.device) return first;
  const harness::Harness& own = simulator_->device(*probe.device);
  return std::ranges::count(own.connected_clients(), client.id, &harness::Client::id) > 0 ? &own : first;
}

void TrafficCounts::connection(const harness::Harness& harness, const harness::Client& client,
                               harness::ConnectionEvent event) {
  if (!counts(client) || event == harness::ConnectionEvent::refused) return;
  std::size_t& lost = lost_connections_[&harness];
  if (event != harness::ConnectionEvent::opened) {
    ++lost;
    return;
  }
  for (std::size_t probe = 0; probe < probes_.size(); ++probe) {
    if (!watches(probes_[probe], *reached_through(client, &harness, probes_[probe]), client)) continue;
    counts_[probe].add_if(true, Tally::connections);
    counts_[probe].add_if(lost > 0, Tally::reconnections);
  }
  if (lost > 0) --lost;
}

bool TrafficCounts::is_blind(const Probe& probe) const {
  const fault::Match& match = probe.match;
  if (used_.empty() || used_.has_any(modbus_transports) || !match.looks_inside() || !match.transports.has_any(used_))
    return false;
  for (std::size_t device = 0; device < simulator_->device_count(); ++device) {
    if (probe.device.value_or(device) == device && reaches_an_output(match, simulator_->device(device).device()))
      return false;
  }
  return true;
}

std::uint64_t TrafficCounts::count(std::size_t probe, Tally tally) const {
  if (tally != Tally::open) return counts_[probe].tallies[static_cast<int>(tally)];
  std::set<std::uint64_t> open;
  for (std::size_t device = 0; device < simulator_->device_count(); ++device) {
    const harness::Harness& harness = simulator_->device(device);
    for (const harness::Client& client : harness.connected_clients()) {
      if (watches(probes_[probe], harness, client)) open.insert(client.id);
    }
  }
  return open.size();
}

}  // namespace crevisim::scenario
