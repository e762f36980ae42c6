#include "faces/scenario/check_flaws.hpp"

#include "faces/scenario/check_reader.hpp"
#include "faces/scenario/judge.hpp"

namespace crevisim::scenario {
namespace {

using Why = std::optional<std::string>;

constexpr double any_count = 0x1p53;

/// For a value that is never outside `possible`.
Why flaw_of_bounds(const Check& check, const Bounds& bounds, LevelRange possible, std::string_view reason,
                   double tolerance = 1e-9) {
  const auto side = [&](double value) {
    return side_of(bounds, {static_cast<std::int64_t>(std::min(value, 0x1p62)), Level{value, possible.unit}},
                   tolerance);
  };
  if (side(possible.low) != side(possible.high)) return std::nullopt;
  const bool always = (side(possible.low) == stimulus::Side::inside) != bounds.negated;
  return formatted("{} = {} can never {}, because {}", check.subject, to_string(bounds), always ? "fail" : "hold",
                   reason);
}

bool is_made_stuck(const Scenario& scenario, stimulus::SignalRef signal) {
  return std::ranges::any_of(scenario.steps, [&](const Step& step) {
    const auto* const added = step.as<AddFault>();
    return added != nullptr && added->spec.kind == fault::Kind::stuck &&
           stimulus::SignalRef{added->device, added->spec.signal} == signal;
  });
}

Why flaw_of_signal(const Check& check, const SignalCheck& what, const Scenario& scenario, const Venue& venue) {
  const SignalInfo info = venue.plant->devices()[what.signal.device].all_signals->signal_info(what.signal.signal);
  if (what.state) {
    if (!info.shows || find_name(*what.state, info.shows->names(led_names))) return std::nullopt;
    return formatted("{} is never {}, so this can never {}; it is {}", check.subject, *what.state,
                     what.bounds.negated ? "fail" : "hold", listed(info.shows->names(led_names)));
  }
  const std::optional<LevelRange> possible =
      what.bounds.of_quantity() ? info.extent : info.raw_limits.value_or(info.raw);
  if (!possible) return std::nullopt;
  Why why = flaw_of_bounds(check, what.bounds, *possible, "it stays within " + to_string(*possible),
                           tolerance_for(what.bounds, info));
  return why && what.bounds.of_quantity() && is_made_stuck(scenario, what.signal) ? std::nullopt : why;
}

Why flaw_of_fired(const Check& check, const FiredCheck& what, const Scenario& scenario) {
  LevelRange possible{1, 0};
  for (const AddFault* const added : faults_named(scenario, what.fault, what.device)) {
    const fault::Spec& spec = added->spec;
    const double most = spec.count ? static_cast<double>(*spec.count) : any_count;
    if (!is_rack_level(spec.kind)) possible.low = 0;
    possible.high = std::max(possible.high, is_rack_level(spec.kind) ? 1 : most);
  }
  std::string reason = formatted("its count ends the fault after {}", possible.high);
  if (possible.high == any_count) reason = "no count is below 0";
  if (possible.low == 1) reason = "a fault of the rack fires once, when it is injected; assert on what it does";
  return flaw_of_bounds(check, what.bounds, possible, reason);
}

/// It holds until enough has happened, and then never again.
bool can_only_break(const Check& check) {
  const auto is_upper = [](const Bounds& bounds) {
    return !bounds.negated && bounds.least.value_or(Level()).value == 0;
  };
  if (const auto* const traffic = std::get_if<TrafficCheck>(&check.what))
    return traffic->tally != Tally::open && is_upper(traffic->bounds);
  if (const auto* const fired = std::get_if<FiredCheck>(&check.what)) return is_upper(fired->bounds);
  const auto* const gap = std::get_if<GapCheck>(&check.what);
  return gap != nullptr && gap->least.value_or(0s) == 0s;
}

Why flaw_of_count(const Check& check, const TrafficCheck& what, const Expect& expect, bool counts_from_here) {
  if (Why why = flaw_of_bounds(check, what.bounds, {0, any_count}, "no count is below 0")) return why;
  if (!counts_from_here || what.tally == Tally::open || expect.within > 0s) return std::nullopt;
  if (expect.lasting > 0s && (side_of(what.bounds, {0}) == stimulus::Side::inside) != what.bounds.negated)
    return std::nullopt;
  return flaw_of_bounds(
      check, what.bounds, {0, 0},
      formatted(R"(it counts from this very step; give it time with "{}")", can_only_break(check) ? "for" : "within"));
}

Why flaw_of_gap(const GapCheck& gap, const Expect& expect, bool counts_from_here) {
  if (!gap.most && gap.least == 0s) return "no gap is below 0, so this can never fail";
  if (gap.least || !counts_from_here || expect.within + expect.lasting > gap.most) return std::nullopt;
  return formatted(
      R"(no gap can pass {} in the time that this step takes, so it can never fail; give it a longer "for")",
      crevisim::to_string(gap.most.value()));
}

}  // namespace

Why flaw_of_checks(const Scenario& scenario, std::size_t step, const Venue& venue) {
  const Expect& expect = *scenario.steps[step].as<Expect>();
  const auto counts_from_here = [&](std::size_t probe) {
    return scenario.probes[probe].since_mark == scenario.steps[step].mark;
  };
  for (const Check& check : expect.checks) {
    Why why;
    if (const auto* const signal = std::get_if<SignalCheck>(&check.what))
      why = flaw_of_signal(check, *signal, scenario, venue);
    if (const auto* const fired = std::get_if<FiredCheck>(&check.what)) why = flaw_of_fired(check, *fired, scenario);
    if (const auto* const count = std::get_if<TrafficCheck>(&check.what))
      why = flaw_of_count(check, *count, expect, counts_from_here(count->probe));
    if (const auto* const gap = std::get_if<GapCheck>(&check.what))
      why = flaw_of_gap(*gap, expect, counts_from_here(gap->probe));
    if (why) return why;
  }
  if (expect.within == 0s || expect.lasting > 0s || !std::ranges::all_of(expect.checks, can_only_break))
    return std::nullopt;
  return formatted(
      R"("within" passes as soon as the check holds, and an upper bound holds at once or never; to watch it all that time, write "for": "{}")",
      crevisim::to_string(expect.within));
}

}  // namespace crevisim::scenario
