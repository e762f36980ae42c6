#include "faces/scenario/flaws.hpp"

#include <set>

#include "faces/scenario/check_flaws.hpp"
#include "faces/scenario/judge.hpp"
#include "rig/fault/doubt.hpp"
#include "rig/fault/injector.hpp"

namespace crevisim::scenario {
namespace {

bool may_take_time(const Step& step, bool after_a_fault) {
  using Kind = ExpectedReply::Kind;
  if (const auto* const wait = step.as<Wait>()) return wait->time > 0s;
  if (const auto* const expect = step.as<Expect>()) return expect->within + expect->lasting > 0s;
  const auto* const ask = step.as<Ask>();
  return ask != nullptr && ask->expected && (after_a_fault || ask->framed || ask->expected->kind == Kind::silence);
}

/// The first step that a client's request can come before, or during.
std::size_t first_step_in_company(const Scenario& scenario) {
  std::vector<std::size_t> repeats;
  bool after_a_fault = false;
  for (std::size_t index = 0; index < scenario.steps.size(); ++index) {
    const Step& step = scenario.steps[index];
    if (may_take_time(step, after_a_fault)) return repeats.empty() ? index : repeats.front();
    after_a_fault = after_a_fault || step.as<AddFault>() != nullptr;
    if (step.as<Repeat>() != nullptr) repeats.push_back(index);
    if (step.as<EndRepeat>() != nullptr) repeats.pop_back();
  }
  return scenario.steps.size();
}

std::vector<const TrafficCheck*> counts_of(const Scenario& scenario, const Probe& probe) {
  std::vector<const TrafficCheck*> counts;
  for (const Check& check : scenario.steps[probe.step].as<Expect>()->checks) {
    const auto* const count = std::get_if<TrafficCheck>(&check.what);
    if (count != nullptr && &scenario.probes[count->probe] == &probe) counts.push_back(count);
  }
  return counts;
}

/// Goes through the repeats, and counts the faults that are sure to be in force.
class FaultCensus {
 public:
  /// False if that is one too many.
  bool take(const Step& step) {
    if (const auto* const added = step.as<AddFault>()) {
      InForce& faults = by_device_[added->device];
      ++(added->spec.count || added->spec.duration ? faults.passing : faults.lasting)[lower(added->spec.name)];
      return ++faults.total <= fault::Injector::most_faults;
    }
    const auto* const clear = step.as<Clear>();
    const auto* const act = step.as<Act>();
    if (act != nullptr && act->action == Action::reset) by_device_.erase(act->device);
    if (clear == nullptr && caller_of(step) == nullptr && !may_take_time(step, true)) return true;
    for (auto& [device, faults] : by_device_) {
      if (clear == nullptr || clear->device.value_or(device) == device) faults.end(faults.passing, clear);
      if (clear != nullptr && clear->device.value_or(device) == device) faults.end(faults.lasting, clear);
    }
    std::erase_if(by_device_, [](const auto& entry) { return entry.second.total == 0; });
    return true;
  }

 private:
  struct InForce {
    using ByName = std::map<std::string, std::size_t>;

    ByName lasting;
    ByName passing;  ///< They may end whenever time passes or a request comes.
    std::size_t total = 0;

    void end(ByName& faults, const Clear* clear) {
      std::erase_if(faults, [&](const auto& entry) {
        const bool ends = clear == nullptr || clear->name.empty() || same_name(clear->name, entry.first);
        total -= ends ? entry.second : 0;
        return ends;
      });
    }
  };

  std::map<std::size_t, InForce> by_device_;
};

std::optional<Flaw> too_many_faults(const Scenario& scenario) {
  // Only a device that gets more than the limit in all needs the long way.
  std::map<std::size_t, double> injected;
  std::vector<double> times{1};
  for (const Step& step : scenario.steps) {
    if (const auto* const repeat = step.as<Repeat>())
      times.push_back(times.back() * static_cast<double>(repeat->times));
    if (step.as<EndRepeat>() != nullptr) times.pop_back();
    if (const auto* const added = step.as<AddFault>()) injected[added->device] += times.back();
  }
  std::erase_if(injected, [](const auto& entry) { return entry.second <= fault::Injector::most_faults; });
  FaultCensus census;
  std::vector<std::size_t> rounds_left;
  for (std::size_t index = 0; index < scenario.steps.size() && !injected.empty(); ++index) {
    const Step& step = scenario.steps[index];
    if (const auto* const repeat = step.as<Repeat>()) {
      rounds_left.push_back(repeat->times);
    } else if (const auto* const end = step.as<EndRepeat>()) {
      if (--rounds_left.back() > 0) index = end->beginning;
      if (rounds_left.back() == 0) rounds_left.pop_back();
    } else if ((step.as<AddFault>() == nullptr || injected.contains(step.as<AddFault>()->device)) &&
               !census.take(step)) {
      return Flaw{index, formatted("this makes more than the limit of {} faults in force at once; clear some first",
                                   fault::Injector::most_faults)};
    }
  }
  return std::nullopt;
}

class FlawFinder {
 public:
  using Why = std::optional<std::string>;

  FlawFinder(const Scenario& scenario, const Venue& venue)
      : scenario_(&scenario),
        venue_(&venue),
        talks_(scenario.talks()),
        first_in_company_(first_step_in_company(scenario)) {
    for (const Step& step : scenario.steps) {
      if (const Caller* const caller = caller_of(step)) own_transports_[caller->device].add(caller->transport);
      const auto* const added = step.as<AddFault>();
      if (added != nullptr && added->spec.kind == fault::Kind::module_swapped) refitted_.insert(added->device);
    }
  }

  /// Call it for each step in turn.
  Why flaw_of(std::size_t index) {
    const Step& step = scenario_->steps[index];
    if (const auto* const added = step.as<AddFault>()) return flaw_of(*added);
    if (step.as<Expect>() == nullptr) return flaw_of_client(step);
    Why why = flaw_of_checks(*scenario_, index, *venue_);
    for (; next_probe_ < scenario_->probes.size() && scenario_->probes[next_probe_].step == index; ++next_probe_) {
      // A wrong address says more than a check that is too short, so it comes first.
      if (Why of_probe = flaw_of(scenario_->probes[next_probe_])) why = of_probe;
      if (!why) why = flaw_of_company(scenario_->probes[next_probe_]);
    }
    return why;
  }

 private:
  [[nodiscard]] Transports served(std::size_t device) const {
    if (!venue_->alone()) return venue_->served(device);
    return venue_->device(device).presence().has_serial_port ? modbus_transports
                                                             : Transports{Transport::tcp, Transport::udp};
  }

  [[nodiscard]] Why flaw_of_transports(Transports wanted, Transports open, std::size_t device) const {
    const Why why = fault::unserved(wanted, open, venue_->plant->devices()[device].name);
    if (!why) return std::nullopt;
    return formatted("this matches {}; {}", *why,
                     venue_->alone() ? "a native bus needs your own master, after --"
                                     : R"(the rack's "listen" switches a transport on)");
  }

  /// A request that the rack refuses is fair game if the steps send it on purpose.
  [[nodiscard]] bool is_sent_by_a_step(const fault::Match& match, std::size_t device) const {
    return std::ranges::any_of(scenario_->steps, [&](const Step& step) {
      const auto* const ask = step.as<Ask>();
      if (ask == nullptr || ask->caller.device != device) return false;
      const Device& rack = venue_->device(device);
      const auto is_covered = [&](std::uint8_t unit, ByteView pdu) {
        return match.covers({&rack, {}, ask->caller.transport, unit, pdu});
      };
      if (!ask->framed) return is_covered(ask->unit.value_or(rack.presence().serial.station), ask->bytes);
      const auto framer = modbus::make_framer(ask->caller.transport);
      ByteView rest = ask->bytes;
      while (const auto frame = framer->next(rest)) {
        if (frame->status == modbus::Frame::Status::hopeless) break;
        if (frame->status == modbus::Frame::Status::good && is_covered(frame->header.unit, frame->pdu)) return true;
      }
      return false;
    });
  }

  [[nodiscard]] Why flaw_of_match(const fault::Match& match, std::size_t device, bool only_writes,
                                  bool sees_own_steps) const {
    const auto doubt = fault::doubt_about(match, venue_->device(device), only_writes);
    if (!doubt || (!doubt->certain && refitted_.contains(device))) return std::nullopt;
    if (sees_own_steps && !(only_writes && doubt->certain) && is_sent_by_a_step(match, device)) return std::nullopt;
    return doubt->why;
  }

  [[nodiscard]] Why flaw_of(const AddFault& add) const {
    const fault::Spec& spec = add.spec;
    if (is_rack_level(spec.kind)) return std::nullopt;
    Transports open = served(add.device);
    if (const auto own = own_transports_.find(add.device); own != own_transports_.end()) open.add(own->second);
    if (Why why = flaw_of_transports(spec.transports(), open, add.device)) return why;
    if (spec.probability == 0 && !spec.optional && spec.name.empty())
      return "with a probability of 0 this can never fire";
    const Why why = flaw_of_match(spec.match, add.device, false, true);
    return why ? "this can never fire: " + *why : why;
  }

  [[nodiscard]] Why flaw_of_probe_on(const Probe& probe, std::size_t device) const {
    const fault::Match& match = probe.match;
    if (Why why = flaw_of_transports(match.transports, served(device), device)) return why;
    const Transports watched = match.transports.among(served(device));
    const std::string names = listed(watched.names(transport_names), "and");
    bool counts_writes = false;
    bool expects_refusals = false;
    for (const TrafficCheck* const count : counts_of(*scenario_, probe)) {
      if (count->tally >= Tally::connections && !watched.has_any(connected_transports) &&
          !watched.has_any({Transport::enip, Transport::socket}))
        return formatted("there are no connections to count on {}", names);
      if (count->tally == Tally::retries && !watched.has_any(modbus_transports))
        return formatted("retries are counted only over Modbus, and not on {}", names);
      counts_writes = counts_writes || count->tally == Tally::writes;
      expects_refusals =
          expects_refusals || (count->tally == Tally::exceptions &&
                               (side_of(count->bounds, {0}) == stimulus::Side::inside) == count->bounds.negated);
    }
    const Why why = expects_refusals ? std::nullopt : flaw_of_match(match, device, counts_writes, venue_->alone());
    return why ? "nothing can match here: " + *why : why;
  }

  /// It has to see something on one device at least.
  [[nodiscard]] Why flaw_of(const Probe& probe) const {
    if (probe.device) return flaw_of_probe_on(probe, *probe.device);
    const auto& devices = venue_->plant->devices();
    for (std::size_t device = 0; device < devices.size(); ++device) {
      const bool is_new = devices[device].copy == 0 || probe.match.units;
      if (is_new && !flaw_of_probe_on(probe, device)) return std::nullopt;
    }
    return flaw_of_probe_on(probe, 0);
  }

  [[nodiscard]] Why flaw_of_company(const Probe& probe) const {
    if (venue_->is_under_way) return std::nullopt;
    if (venue_->alone() && !talks_)
      return "there is no traffic to count, because no step sends a request; put your client's command after --";
    const auto is_of_connections = [](const TrafficCheck* count) { return count->tally >= Tally::connections; };
    if (venue_->starts_on_arrival && std::ranges::any_of(counts_of(*scenario_, probe), is_of_connections))
      return std::nullopt;
    if (!venue_->alone() && probe.step < first_in_company_ && !says_that_nobody_came(*scenario_, probe.step))
      return std::string(judged_too_early);
    return std::nullopt;
  }

  Why flaw_of_client(const Step& step) {
    if (const auto* const disconnect = step.as<Disconnect>()) {
      if (connected_.erase(disconnect->caller) > 0) return std::nullopt;
      return formatted("the client {} has not connected, so it cannot disconnect", quote(disconnect->caller.name));
    }
    const Caller* const caller = caller_of(step);
    if (caller == nullptr) return std::nullopt;
    const bool is_new = connected_.insert(*caller).second;
    const auto* const ask = step.as<Ask>();
    if (!is_new || ask == nullptr || !ask->bytes.empty() || !ask->expected ||
        ask->expected->kind != ExpectedReply::Kind::silence)
      return std::nullopt;
    return formatted(
        R"(the client {} has sent nothing over {}, so it can hear only silence; check "client" and "over")",
        quote(caller->name), name_of(caller->transport, transport_names));
  }

  const Scenario* scenario_;
  const Venue* venue_;
  bool talks_;
  std::size_t first_in_company_;
  std::map<std::size_t, Transports> own_transports_;
  std::set<std::size_t> refitted_;  ///< Their addresses may change.
  std::set<Caller> connected_;
  std::size_t next_probe_ = 0;
};

}  // namespace

std::vector<Flaw> flaws_of(const Scenario& scenario, const Venue& venue) {
  std::map<std::size_t, std::string> by_step;
  for (const Flaw& flaw : scenario.flaws) by_step.emplace(flaw.step, flaw.why);
  FlawFinder finder(scenario, venue);
  for (std::size_t step = 0; step < scenario.steps.size(); ++step) {
    if (const auto why = finder.flaw_of(step)) by_step.emplace(step, *why);
  }
  if (const auto flaw = too_many_faults(scenario)) by_step.emplace(flaw->step, flaw->why);
  std::vector<Flaw> flaws;
  for (const auto& [step, why] : by_step) flaws.push_back({step, why});
  return flaws;
}

bool says_that_nobody_came(const Scenario& scenario, std::size_t step) {
  return std::ranges::any_of(scenario.steps[step].as<Expect>()->checks, [&](const Check& check) {
    const auto* const count = std::get_if<TrafficCheck>(&check.what);
    if (count == nullptr || (count->tally != Tally::requests && count->tally != Tally::connections)) return false;
    const Probe& probe = scenario.probes[count->probe];
    return !count->bounds.negated && count->bounds.most == Level{0} && !probe.match.looks_inside() &&
           probe.match.transports == all_transports && probe.since_mark.value_or(0) == 0 && probe.since_fault.empty();
  });
}

bool expects_no_client(const Scenario& scenario) {
  const std::size_t first = std::min(first_step_in_company(scenario), scenario.steps.size() - 1);
  return std::ranges::any_of(scenario.probes, [&](const Probe& probe) {
    return probe.step >= first && says_that_nobody_came(scenario, probe.step);
  });
}

}  // namespace crevisim::scenario
