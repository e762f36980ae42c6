#include "faces/scenario/expectation.hpp"

#include "devices/device/user_units.hpp"

namespace crevisim::scenario {
namespace {

using stimulus::Side;

constexpr std::size_t few_checks = 8;

const Bounds* bounds_of(const Check& check) {
  return std::visit(
      [](const auto& what) -> const Bounds* {
        if constexpr (requires { what.bounds; }) return &what.bounds;
        return nullptr;
      },
      check.what);
}

stimulus::SideOf sides_of(const SignalCheck& check, const SignalBank& device) {
  const double tolerance =
      check.bounds.of_quantity() ? tolerance_for(check.bounds, device.signal_info(check.signal.signal)) : 0;
  return [&check, tolerance](const Reading& reading) { return side_of(check.bounds, reading, tolerance); };
}

Mismatch gap_mismatch(const Check& check, const TrafficCounts::Gaps& gaps, Time now) {
  const auto& gap = std::get<GapCheck>(check.what);
  const auto level = [](std::optional<Duration> span) {
    return span ? std::optional(Level{to_milliseconds(*span)}) : std::nullopt;
  };
  std::string actual = formatted("a gap of {} between two requests", to_round_string(gaps.longest));
  if (gaps.open_since == never) {
    actual = "no matching request came";
  } else if (now - gaps.open_since > gaps.longest) {
    actual = formatted("no matching request for {}, and the gap is still open", to_round_string(now - gaps.open_since));
  }
  return {formatted("{} = {}", check.subject, to_string(Bounds{level(gap.least), level(gap.most)})), actual};
}

}  // namespace

Expectation::Expectation(const Expect& expect, const Evidence& evidence)
    : expect_(&expect), evidence_(evidence), began_(now()), passes_through_(expect.checks.size(), never) {
  if (expect.checks.size() <= few_checks) return;
  first_of_device_.assign(expect.checks.size(), no_check);
  for (const Check& check : expect.checks) {
    const auto* const signal = std::get_if<SignalCheck>(&check.what);
    std::uint32_t& first =
        signal != nullptr ? first_check_of(evidence.simulator->device(signal->signal.device)) : first_of_others_;
    next_in_chain_.push_back(std::exchange(first, static_cast<std::uint32_t>(next_in_chain_.size())));
  }
}

Reading Expectation::observe(const Check& check) const {
  if (const auto* const signal = std::get_if<SignalCheck>(&check.what))
    return evidence_.simulator->device(signal->signal.device).read(signal->signal.signal);
  if (const auto* const traffic = std::get_if<TrafficCheck>(&check.what))
    return {static_cast<std::int64_t>(evidence_.traffic->count(traffic->probe, traffic->tally))};
  if (const auto* const fired = std::get_if<FiredCheck>(&check.what))
    return {static_cast<std::int64_t>(evidence_.faults->fired(*fired))};
  return {.text = *evidence_.client_has_ended ? "ended" : "still running"};
}

bool Expectation::holds(const Check& check) const {
  if (const auto* const gap = std::get_if<GapCheck>(&check.what)) {
    const Duration longest = evidence_.traffic->gaps(gap->probe).longest_until(now());
    return longest >= gap->least.value_or(longest) && longest <= gap->most.value_or(longest);
  }
  const Bounds* const bounds = bounds_of(check);
  if (bounds == nullptr) return *evidence_.client_has_ended;
  const Reading reading = observe(check);
  const auto* const signal = std::get_if<SignalCheck>(&check.what);
  if (signal == nullptr) return (side_of(*bounds, reading) == Side::inside) != bounds->negated;
  if (const auto& state = signal->state)
    return (signal->is_a_part ? reading.text.find(*state) != std::string_view::npos : reading.text == *state) !=
           bounds->negated;
  const Side side = sides_of(*signal, evidence_.simulator->device(signal->signal.device).signals())(reading);
  return (side == Side::inside) != bounds->negated;
}

stimulus::Crossing Expectation::next_crossing(const Check& check) const {
  if (const auto* const gap = std::get_if<GapCheck>(&check.what)) {
    const TrafficCounts::Gaps gaps = evidence_.traffic->gaps(gap->probe);
    if (gaps.open_since == never) return {};
    if (gap->least && gaps.longest_until(now()) < *gap->least) return {gaps.open_since + *gap->least};
    return {gap->most && holds(check) ? gaps.open_since + *gap->most + 1ns : never};
  }
  const auto* const signal = std::get_if<SignalCheck>(&check.what);
  if (signal == nullptr || signal->state) return {};
  const harness::Harness& harness = evidence_.simulator->device(signal->signal.device);
  if (!harness.drifting()) return {};
  return harness.next_crossing(signal->signal.signal, sides_of(*signal, harness.signals()),
                               signal->bounds.of_quantity());
}

Mismatch Expectation::mismatch_of(const Check& check) const {
  if (const auto* const gap = std::get_if<GapCheck>(&check.what))
    return gap_mismatch(check, evidence_.traffic->gaps(gap->probe), now());
  const Bounds* const bounds = bounds_of(check);
  const auto* const signal = std::get_if<SignalCheck>(&check.what);
  const SignalInfo info =
      signal != nullptr
          ? evidence_.simulator->device(signal->signal.device).signals().signal_info(signal->signal.signal)
          : SignalInfo();
  std::string wanted = bounds != nullptr ? to_string(*bounds, info) : "ended";
  if (signal != nullptr && signal->is_a_part) wanted += "a text that contains ";
  if (signal != nullptr && signal->state) wanted += crevisim::to_string(info, reading_of_text(*signal->state));
  const Reading reading = observe(check);
  std::string actual = crevisim::to_string(info, reading);
  if (const auto* const fired = std::get_if<FiredCheck>(&check.what); fired != nullptr && reading.raw == 0)
    actual += ": " + evidence_.faults->why_unfired(*fired);
  return {formatted("{} = {}", check.subject, wanted), formatted("{} = {}", check.subject, actual)};
}

void Expectation::pass() {
  verdict_.emplace();
  for (const Check& check : expect_->checks) {
    const auto* const gap = std::get_if<GapCheck>(&check.what);
    if (gap != nullptr && evidence_.traffic->gaps(gap->probe).open_since == never) verdict_.emplace(mismatch_of(check));
  }
}

/// `in_passing`: for the instant in which signals are inside the bands that they pass through.
void Expectation::assess(bool in_passing) {
  if (verdict_) return;
  const std::vector<Check>& checks = expect_->checks;
  const auto broken = std::ranges::find_if(checks, [&](const Check& check) {
    return in_passing && passes_through_[&check - checks.data()] == now() ? bounds_of(check)->negated : !holds(check);
  });
  if (broken == checks.end()) {
    if (holding_since_ == never && now() <= end_of_window()) holding_since_ = now();
    if (holding_since_ != never && expect_->lasting == 0s) pass();
    return;
  }
  if (holding_since_ == never) return;
  if (const Duration held = now() - std::exchange(holding_since_, never); held >= longest_stretch_) {
    longest_stretch_ = held;
    last_break_ = mismatch_of(*broken);
    last_break_.expected += " for " + crevisim::to_string(expect_->lasting);
    last_break_.actual += " after " + to_round_string(held);
    if (expect_->within > 0s) {
      last_break_.expected += ", beginning within " + crevisim::to_string(expect_->within);
      last_break_.actual += ", which was the longest that it held";
    }
  }
  if (expect_->within == 0s || now() > end_of_window()) verdict_.emplace(last_break_);
}

void Expectation::plan() {
  // A stretch ends with the first check that breaks, and cannot begin before the last one is mended.
  const bool holding = holding_since_ != never;
  Time change = holding ? never : now();
  std::ranges::fill(passes_through_, never);
  for (std::size_t index = 0; index < expect_->checks.size() && (holding || change != never); ++index) {
    const Check& check = expect_->checks[index];
    const stimulus::Crossing crossing = next_crossing(check);
    if (crossing.passes_through) passes_through_[index] = crossing.time;
    if (holding) change = std::min(change, crossing.time);
    if (!holding && !holds(check)) change = std::max(change, crossing.time);
  }
  deadline_ = std::min(change, holding ? holding_since_ + expect_->lasting : end_of_window());
}

// A deadline that turns out too early does no harm.
bool Expectation::still_holds_at(const harness::Harness& device) {
  for (const std::uint32_t first : {first_check_of(device), first_of_others_}) {
    for (std::uint32_t index = first; index != no_check; index = next_in_chain_[index]) {
      if (!holds(expect_->checks[index])) return false;
      const stimulus::Crossing crossing = next_crossing(expect_->checks[index]);
      passes_through_[index] = crossing.passes_through ? crossing.time : never;
      deadline_ = std::min(deadline_, crossing.time);
    }
  }
  return true;
}

bool Expectation::is_still_blocked() {
  const std::vector<Check>& checks = expect_->checks;
  for (std::size_t tried = 0; tried < checks.size(); ++tried, blocker_ = (blocker_ + 1) % checks.size()) {
    if (holds(checks[blocker_]) || next_crossing(checks[blocker_]).time != never) continue;
    std::ranges::fill(passes_through_, never);
    deadline_ = end_of_window();
    return true;
  }
  return false;
}

void Expectation::look_at(const harness::Harness& device) {
  const bool may_be_spared = !next_in_chain_.empty() && !verdict_ && now() < deadline_;
  if (!may_be_spared || !(holding_since_ != never ? still_holds_at(device) : is_still_blocked())) look();
}

void Expectation::look() {
  if (std::ranges::count(passes_through_, now()) > 0) assess(true);
  assess(false);
  if (!verdict_) plan();
  if (verdict_) deadline_ = now();
}

Progress Expectation::conclude() {
  look();
  if (!verdict_ && holding_since_ != never && now() >= holding_since_ + expect_->lasting) pass();
  if (verdict_ || holding_since_ != never || now() < end_of_window()) return verdict_;
  if (longest_stretch_ >= 0s) return last_break_;
  const auto broken = std::ranges::find_if(expect_->checks, [&](const Check& check) { return !holds(check); });
  Mismatch mismatch = mismatch_of(broken != expect_->checks.end() ? *broken : expect_->checks.front());
  if (expect_->within > 0s) mismatch.expected += " within " + crevisim::to_string(expect_->within);
  return mismatch;
}

}  // namespace crevisim::scenario
