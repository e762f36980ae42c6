#include "faces/scenario/check_reader.hpp"

#include "devices/device/user_units.hpp"
#include "files/plant/match_reader.hpp"

namespace crevisim::scenario {
namespace {

constexpr std::size_t most_probes = 1000;

/// VALUE, {"not": VALUE}, or {"min": VALUE, "max": VALUE} with either left out.
template <class ReadLevel>
Bounds read_bounds(const json::Field& field, const ReadLevel& read_level, const SignalInfo& signal = {}) {
  if (!field.is_object()) return {read_level(field), read_level(field)};
  if (const auto other = field.find("not")) {
    field.allow({"not"});
    return {read_level(*other), read_level(*other), true};
  }
  field.allow({"min", "max", "not"});
  Bounds bounds;
  for (const bool is_lower : {true, false}) {
    const auto end = field.find(is_lower ? "min" : "max");
    if (!end) continue;
    std::optional<Level>& bound =
        is_lower != counts_downwards(signal, plant::level_text(*end)) ? bounds.least : bounds.most;
    if (bound) field.reject("min and max need the same unit");
    bound = read_level(*end);
  }
  if (!bounds.least && !bounds.most) field.reject(R"(this asserts nothing; give "min", "max" or "not")");
  if (bounds.least && bounds.most &&
      (bounds.least->unit != bounds.most->unit || bounds.least->value > bounds.most->value)) {
    field.reject("min and max need the same unit, and min may not be above max");
  }
  return bounds;
}

Bounds read_count_bounds(const json::Field& field) {
  return read_bounds(
      field, [](const json::Field& count) { return Level{static_cast<double>(count.integer<std::uint32_t>())}; });
}

/// Rejects a key that has slipped one level too deep.
void check_is_no_key_of_the_step(const json::Field& field) {
  constexpr auto keys = std::to_array<std::string_view>({"within", "for", "name", "device"});
  if (!find_name(field.key(), keys)) return;
  field.reject(R"("{0}" belongs beside "expect", not inside it: {{"expect": {{...}}, "{0}": {1}}})", lower(field.key()),
               field.dump());
}

plant::FoundSignal find_checked_signal(const json::Field& field, std::optional<std::size_t> device,
                                       const plant::Plant& plant) {
  try {
    return field.blame([&] { return plant.find_signal(field.key(), device); });
  } catch (const Error&) {  // Only now, because a tag may have any of these names.
    check_is_no_key_of_the_step(field);
    if (find_name(field.key(), tally_names) || same_name(field.key(), "gap_ms"))
      field.reject(R"(this belongs inside "traffic": {{"traffic": {{"{}": {}}}}})", lower(field.key()), field.dump());
    throw;
  }
}

Check read_signal_check(const json::Field& field, std::optional<std::size_t> device, const plant::Plant& plant) {
  const plant::FoundSignal found = find_checked_signal(field, device, plant);
  const SignalInfo& info = found.info;
  SignalCheck check{.signal = found.ref};
  if (info.states.empty() && !info.is_string()) {
    check.bounds = read_bounds(field, [&](const json::Field& level) { return plant::read_level(level, info); }, info);
  } else {
    json::Field wanted = field;
    const auto unwrap = [&](std::string_view key) {
      if (!wanted.is_object() || !wanted.has(key)) return false;
      wanted.allow({key});
      wanted = wanted[key];
      return true;
    };
    check.bounds.negated = unwrap("not");
    check.is_a_part = info.is_string() && unwrap("contains");
    if (wanted.is_object() && info.is_string()) wanted.allow({"not", "contains"});
    if (wanted.is_object()) wanted.allow({"not"});
    check.state = info.is_string() ? plant::read_string(wanted, info)
                                   : info.states[wanted.choice<std::size_t>(info.states, "state")];
    if (check.is_a_part && check.state->empty()) wanted.reject("this asserts nothing, because every text contains it");
  }
  return {printable(field.key()), check};
}

void read_since(const json::Field& field, Scenario& scenario, Probe& probe) {
  const std::string name = field.text();
  const auto named = std::ranges::find_if(
      scenario.steps, [&](const Step& step) { return !step.name.empty() && same_name(step.name, name); });
  if (same_name(name, "start") || same_name(name, "now")) {
    if (same_name(name, "now")) probe.since_mark = scenario.steps.back().mark;
    const Step& meant = probe.since_mark ? scenario.steps.back() : scenario.steps.front();
    if (std::ranges::any_of(scenario.steps,
                            [&](const Step& step) { return same_name(step.name, name) && &step != &meant; })) {
      scenario.flaws.push_back(
          {probe.step,
           formatted(R"({} is a keyword of "since", and also a step's name here; rename that step)", quote(name))});
    }
  } else if (named != scenario.steps.end()) {
    probe.since_mark = named->mark;
  } else if (!faults_named(scenario, name).empty()) {
    probe.since_fault = name;
  } else {
    std::vector<std::string_view> names{"start", "now"};
    for (const Step& step : scenario.steps) {
      if (!step.name.empty()) names.emplace_back(step.name);
    }
    field.reject("no earlier step has the name {}; {}", quote(name), suggest(name, names));
  }
}

GapCheck read_gap(const json::Field& field, std::size_t probe) {
  if (!field.is_object()) field.expected(R"(a bound in milliseconds, such as {"max": 100})");
  field.allow({"min", "max"});
  GapCheck gap{probe};
  if (const auto least = field.find("min")) gap.least = least->milliseconds();
  if (const auto most = field.find("max")) gap.most = most->milliseconds();
  if (!gap.least && !gap.most) field.reject(R"(this asserts nothing; give "max" or "min")");
  if (gap.least && gap.most && gap.least > gap.most) field.reject("min may not be above max");
  return gap;
}

void read_traffic_checks(const json::Field& field, std::optional<std::size_t> device, const plant::Plant& plant,
                         Scenario& scenario, Expect& expect) {
  std::vector<std::string_view> keys(tally_names.begin(), tally_names.end());
  keys.insert(keys.end(), {"gap_ms", "match", "since"});
  for (const json::Field& member : field.members()) {
    check_is_no_key_of_the_step(member);
    if (find_name(member.key(), plant::match_keys))
      member.reject(R"(this belongs inside "match", as in "match": {{"{}": {}}})", lower(member.key()), member.dump());
  }
  field.allow(keys);
  if (scenario.probes.size() == most_probes)
    field.reject("a scenario has at most {} assertions on traffic", most_probes);
  Probe probe{.device = device, .step = scenario.steps.size() - 1};
  if (const auto match = field.find("match")) {
    probe.match = plant::read_match(*match, [&](std::string_view name) {
      plant::FoundSignal found = plant.find_signal(name, device);
      probe.device = found.ref.device;
      return found;
    });
  }
  if (const auto since = field.find("since")) read_since(*since, scenario, probe);
  const std::size_t before = expect.checks.size();
  for (const std::string_view name : tally_names) {
    const auto bounds = field.find(name);
    if (!bounds) continue;
    const auto tally = static_cast<Tally>(pick_name(name, tally_names, "count"));
    if (tally >= Tally::connections && probe.match.looks_inside()) {
      bounds->reject("connections have only a transport to match; count them in a check of their own");
    }
    expect.checks.push_back(
        {formatted("traffic: {}", name), TrafficCheck{scenario.probes.size(), tally, read_count_bounds(*bounds)}});
  }
  if (const auto gap = field.find("gap_ms"))
    expect.checks.push_back({"traffic: gap_ms", read_gap(*gap, scenario.probes.size())});
  if (expect.checks.size() == before)
    field.reject("this asserts nothing; count {}, or give gap_ms", listed(tally_names));
  scenario.probes.push_back(probe);
}

}  // namespace

void note_fault(Scenario& scenario) {
  const std::string& name = scenario.steps.back().as<AddFault>()->spec.name;
  if (!name.empty()) scenario.fault_steps[lower(trim(name))].push_back(scenario.steps.size() - 1);
}

std::vector<const AddFault*> faults_named(const Scenario& scenario, std::string_view name,
                                          std::optional<std::size_t> device) {
  std::vector<const AddFault*> faults;
  const auto steps = scenario.fault_steps.find(lower(trim(name)));
  if (name.empty() || steps == scenario.fault_steps.end()) return faults;
  for (const std::size_t step : steps->second) {
    const auto* const added = scenario.steps[step].as<AddFault>();
    if (device.value_or(added->device) == added->device) faults.push_back(added);
  }
  return faults;
}

std::string read_fault_name(const json::Field& place, std::string_view name, const Scenario& scenario) {
  if (const auto faults = faults_named(scenario, name); !faults.empty()) return faults.front()->spec.name;
  std::vector<std::string_view> names;
  for (const Step& step : scenario.steps) {
    const auto* const added = std::get_if<AddFault>(&step.what);
    if (added != nullptr && !added->spec.name.empty()) names.emplace_back(added->spec.name);
  }
  const auto names_only_the_step = [&](const Step& step) {
    return step.as<AddFault>() != nullptr && same_name(step.name, name);
  };
  if (std::ranges::any_of(scenario.steps, names_only_the_step))
    place.reject(R"(no earlier fault has the "name" {}, only its step; put the name inside "fault")", quote(name));
  place.reject(R"(no earlier fault has the "name" {}; {})", quote(name), suggest(name, names));
}

Expect read_expect(const json::Field& step, std::optional<std::size_t> device, const plant::Plant& plant,
                   Scenario& scenario) {
  Expect expect;
  for (const json::Field& field : step["expect"].members()) {
    if (same_name(field.key(), "traffic")) {
      for (const json::Field& each : field.one_or_more(100)) read_traffic_checks(each, device, plant, scenario, expect);
    } else if (same_name(field.key(), "fired")) {
      for (const json::Field& each : field.members()) {
        const std::string name = read_fault_name(each, each.key(), scenario);
        const auto own = faults_named(scenario, name, device).empty() ? std::nullopt : device;
        expect.checks.push_back({formatted("fired: {}", name), FiredCheck{name, own, read_count_bounds(each)}});
      }
    } else if (same_name(field.key(), "exit")) {
      if (field.integer<int>() != 0)
        field.reject("a client that fails always fails the scenario, so only 0 can be expected");
      expect.checks.push_back({"the client", ExitCheck()});
      scenario.needs_client = true;
    } else {
      expect.checks.push_back(read_signal_check(field, device, plant));
    }
  }
  if (expect.checks.empty()) step["expect"].reject("this asserts nothing; name a signal, traffic, fired or exit");
  if (const auto within = step.find("within")) expect.within = within->duration();
  if (const auto lasting = step.find("for")) expect.lasting = lasting->duration();
  return expect;
}

}  // namespace crevisim::scenario
