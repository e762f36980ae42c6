#include "faces/scenario/fault_ledger.hpp"

namespace crevisim::scenario {

void FaultLedger::inject(std::size_t step, const AddFault& add) {
  harness::Harness& harness = simulator_.device(add.device);
  const Key key{&harness, add.in_place ? *add.in_place : harness.add_fault(add.spec)};
  const auto known = in_force_.find(key);
  const auto record = known != in_force_.end()
                          ? known->second
                          : std::make_shared<Record>(Record{.step = step,
                                                            .number = ++injected_,
                                                            .key = key,
                                                            .sightings_mark = sightings_[&harness].mark(),
                                                            .fired = harness.find_fault(key.second).fired,
                                                            .excused = add.spec.optional || add.in_place});
  if (!harness.find_fault(key.second).active) record->why_unfired = "it ran out before it met a request";
  in_force_[key] = record;
  if (add.spec.name.empty()) return;
  for (const std::optional<std::size_t> device : {std::optional(add.device), std::optional<std::size_t>()})
    retire(std::exchange(latest_[{lower(add.spec.name), device}], record));
}

FaultLedger::Place FaultLedger::place_of(const harness::Harness& harness, const fault::Fault& fault) const {
  return {lower(trim(fault.spec.name)), simulator_.device_named(harness.name()), fault.id};
}

void FaultLedger::clear(const Clear& clear) {
  if (clear.device) return simulator_.device(*clear.device).clear_faults(clear.name);
  if (!places_) {
    places_.emplace();
    for (std::size_t device = 0; device < simulator_.device_count(); ++device) {
      const harness::Harness& harness = simulator_.device(device);
      for (const fault::Fault& fault : harness.faults()) places_->insert(place_of(harness, fault));
    }
  }
  const std::string name = lower(trim(clear.name));
  std::set<std::size_t> devices;
  for (auto place = places_->lower_bound({name, 0, 0});
       place != places_->end() && (name.empty() || std::get<0>(*place) == name); ++place)
    devices.insert(std::get<1>(*place));
  for (const std::size_t device : devices) simulator_.device(device).clear_faults(name);
}

void FaultLedger::retire(Shared record) {
  if (record.use_count() != 1 || record->fired > 0 || record->excused) return;
  if (!first_retired_idle_ || record->number < first_retired_idle_->number) first_retired_idle_ = std::move(record);
}

void FaultLedger::exchanged(harness::Harness& harness, const harness::Client& client,
                            const harness::Exchange& exchange) {
  const auto sightings = sightings_.find(&harness);
  if (sightings != sightings_.end() && exchange.fate != harness::Fate::unreachable)
    sightings->second.note(client.transport, exchange.header.unit, exchange.request);
}

void FaultLedger::bus_exchanged(harness::Harness& harness, const harness::Client& client,
                                const harness::BusExchange& /*exchange*/) {
  const auto sightings = sightings_.find(&harness);
  if (sightings != sightings_.end() && harness.device().presence().on_network) sightings->second.note(client.transport);
}

void FaultLedger::fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) {
  if (places_ && event == fault::Event::added) places_->insert(place_of(harness, fault));
  if (places_ && event == fault::Event::removed) places_->erase(place_of(harness, fault));
  const auto found = in_force_.find({&harness, fault.id});
  if (found == in_force_.end()) return;
  Record& record = *found->second;
  record.fired = fault.fired;
  if (fault.active) return;
  if (record.fired == 0 && !record.why_unfired) {
    record.why_unfired =
        formatted("{}; it {} at {}", explain(record, fault), event == fault::Event::ended ? "ran out" : "was cleared",
                  to_round_string(harness.now().time_since_epoch()));
  }
  retire(std::move(in_force_.extract(found).mapped()));
}

std::string FaultLedger::explain(const Record& record, const fault::Fault& fault) const {
  const fault::Spec& spec = fault.spec;
  const std::string matched = counted(fault.matched, spec.kind == fault::Kind::refuse ? "connection" : "request");
  if (fault.matched > spec.skip)
    return formatted("it matched {}, and its probability of {} never came up", matched, spec.probability);
  if (fault.matched > 0) return formatted("it matched only {}, and skips the first {}", matched, spec.skip);
  if (spec.kind == fault::Kind::refuse) return "it acts on new connections, and none came while it was in force";
  return sightings_.at(record.key.first).explain(spec.match, record.key.first->device(), record.sightings_mark);
}

std::string FaultLedger::explain(const Record& record) const {
  return record.why_unfired ? *record.why_unfired : explain(record, record.key.first->find_fault(record.key.second));
}

FaultLedger::Shared FaultLedger::latest(const FiredCheck& check) const {
  return latest_.at({lower(check.fault), check.device});
}

std::uint64_t FaultLedger::fired(const FiredCheck& check) const { return latest(check)->fired; }

void FaultLedger::excuse(const FiredCheck& check) { latest(check)->excused = true; }

std::string FaultLedger::why_unfired(const FiredCheck& check) const { return explain(*latest(check)); }

std::optional<Flaw> FaultLedger::first_idle(bool only_ended) const {
  const Record* first = first_retired_idle_.get();
  const auto consider = [&](const Record& record) {
    if (record.fired == 0 && !record.excused && (record.why_unfired || !only_ended) &&
        (first == nullptr || record.number < first->number))
      first = &record;
  };
  for (const auto& [key, record] : in_force_) consider(*record);
  for (const auto& [name, record] : latest_) consider(*record);
  if (first == nullptr) return std::nullopt;
  return Flaw{first->step, explain(*first)};
}

}  // namespace crevisim::scenario
