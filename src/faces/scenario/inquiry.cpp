#include "faces/scenario/inquiry.hpp"

#include "faces/scenario/check_reader.hpp"
#include "faces/scenario/flaws.hpp"

namespace crevisim::scenario {
namespace {

/// The probe of a check that more traffic could break.
std::optional<std::size_t> probe_with_a_ceiling(const Check& check) {
  if (const auto* const gap = std::get_if<GapCheck>(&check.what)) return gap->probe;
  const auto* const count = std::get_if<TrafficCheck>(&check.what);
  if (count == nullptr || count->tally == Tally::open || (!count->bounds.most && !count->bounds.negated))
    return std::nullopt;
  return count->probe;
}

bool is_held_whole(const Probe& probe, const Scenario& scenario, const simulator::Simulator& simulator) {
  if (probe.since_mark) return true;
  const std::vector<const AddFault*> faults = faults_named(scenario, probe.since_fault);
  const std::uint64_t since =
      faults.empty() ? 0
                     : simulator.journal()
                           .injected(simulator.device(faults.back()->device), faults.back()->in_place.value())
                           .number;
  return simulator.journal().lost_until(simulator.device(probe.device.value())) <= since;
}

}  // namespace

Inquiry::Inquiry(simulator::Simulator& simulator, std::size_t device, const json::Field& step, Done done) {
  if (step.is_object() && !step.has("expect"))
    step.reject(R"(the checks go inside "expect", as in {{"expect": {{"slot1.in0": 1}}, "within": "1s"}})");
  step.allow({"expect", "within", "for", "name", "advance"});
  const bool advances =
      step.has("advance") && step["advance"].boolean() && simulator.clock() == simulator::Clock::manual;
  add_faults_in_place(simulator.device(device), device);
  scenario_.steps.push_back({.place = simulator.device(device).name(),
                             .text = printable(step.dump().substr(0, 400)),
                             .mark = scenario_.steps.size()});
  const Expect expect = read_expect(step, device, simulator.plant(), scenario_);
  scenario_.steps.back().what = expect;
  if (scenario_.needs_client) step["expect"]["exit"].reject("only `crevisim test -- COMMAND` has a client that exits");
  if (const auto why = flaw(simulator, advances)) {
    done(failure_of(scenario_, {scenario_.steps.size() - 1, *why}));
    return;
  }
  player_ = std::make_shared<Player>(simulator, scenario_, Company::joined, std::move(done));
  player_->start();
  if (!advances) return;
  simulator.advance(expect.within + expect.lasting, {},
                    [player = std::weak_ptr(player_)] { return player.expired() || player.lock()->has_finished(); });
}

// Each can be named by its id too.
void Inquiry::add_faults_in_place(const harness::Harness& harness, std::size_t device) {
  for (const fault::Fault& fault : harness.faults()) {
    for (const std::string& name : {std::to_string(fault.id), fault.spec.name}) {
      if (name.empty()) continue;
      AddFault added{device, fault.spec, fault.id};
      added.spec.name = name;
      scenario_.steps.push_back({.mark = scenario_.steps.size(), .what = std::move(added)});
      note_fault(scenario_);
    }
  }
}

std::optional<std::string> Inquiry::flaw(const simulator::Simulator& simulator, bool advances) const {
  const Venue venue{.plant = &simulator.plant(),
                    .served = [&](std::size_t device) { return simulator.device(device).served(); },
                    .is_under_way = true};
  const std::vector<Flaw> flaws = flaws_of(scenario_, venue);
  if (!flaws.empty() && flaws.back().step == scenario_.steps.size() - 1) return flaws.back().why;
  const Expect& expect = *scenario_.steps.back().as<Expect>();
  for (const Check& check : expect.checks) {
    if (advances && expect.lasting > 0s && !std::holds_alternative<SignalCheck>(check.what))
      return R"(on the manual clock "for" passes in no real time, so no client could break this; step the client and the clock by turns, and then expect without "for")";
    const auto probe = probe_with_a_ceiling(check);
    if (probe && !is_held_whole(scenario_.probes[*probe], scenario_, simulator))
      return R"(the history no longer holds all of this traffic, so only a "min" can be judged; count "since": "now", or since a later fault)";
  }
  return std::nullopt;
}

}  // namespace crevisim::scenario
