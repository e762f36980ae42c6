// An expectation with many checks looks only at those that may have changed. One with few looks at all, every time.
#include "base/core/random.hpp"
#include "support/played.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view three_racks = R"({"devices": [
    {"name": "a", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-3114"]},
    {"name": "b", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-3114"],
     "parts": [{"name": "lift", "kind": "cylinder", "extend": "slot1.in0", "stroke_ms": 23, "position": "slot2.in1"}]},
    {"name": "c", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-3114"]}],
  "wires": [{"from": "a/slot1.in0", "to": "c/slot1.in0"}, {"from": "a/slot2.in0", "to": "c/slot2.in0", "delay_ms": 3}]})";

std::string random_check(Random& random, std::string_view signal) {
  if (signal.find("slot1") != std::string_view::npos) return formatted(R"("{}": {})", signal, random.below(2));
  const std::uint64_t least = 1 + random.below(3000);
  if (random.below(3) == 0) return formatted(R"("{}": {{"not": {}}})", signal, least);
  return formatted(R"("{}": {{"min": {}, "max": {}}})", signal, least,
                   least + (random.below(3) == 0 ? 0 : random.below(1090)));
}

}  // namespace

TEST(Expectation, GivesTheSameVerdictAtTheSameTimeHoweverManyChecksHoldBeside) {
  constexpr std::array signals{"a/slot1.in0", "b/slot1.in0", "c/slot1.in0",
                               "a/slot2.in0", "b/slot2.in1", "c/slot2.in0"};
  std::string idle_checks;
  for (int channel = 1; channel < 10; ++channel) idle_checks += formatted(R"("b/slot1.in{}": 0, )", channel);
  std::array<int, 2> verdicts{};
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    const auto period = [&] { return 5 + random.below(60); };
    const std::array periods{period(), period(), period(), period()};
    const std::string before = formatted(
        R"({{"set": {{"a/slot1.in0": {{"square": {{"period_ms": {}}}}}, "b/slot1.in0": {{"square": {{"period_ms": {}}}}},
                     "a/slot2.in0": {{"{}": {{"period_ms": {}}}}}}}}},
           {{"device": "a", "fault": {{"kind": "stuck", "signal": "slot2.in0", "value": 2000, "duration_ms": {}}}}}, )",
        periods[0], periods[1], seed % 2 == 0 ? "sine" : "ramp", periods[2], periods[3]);
    const std::size_t first = random.below(signals.size());
    std::string checks = random_check(random, signals[first]);
    if (seed % 3 > 0) checks += ", " + random_check(random, signals[(first + 1 + random.below(5)) % signals.size()]);
    const std::string timing = formatted(R"("within": "{}ms"{})", period(),
                                         seed % 4 == 0 ? "" : formatted(R"(, "for": "{}ms")", 1 + random.below(12)));
    const auto played_with = [&](std::string_view more) {
      return play(formatted(R"({}{{"expect": {{{}{}}}, {}}})", before, more, checks, timing), three_racks);
    };
    const Played few = played_with("");
    const Played many = played_with(idle_checks);
    ASSERT_EQ(std::pair(many.failure.has_value(), many.time), std::pair(few.failure.has_value(), few.time))
        << "seed " << seed << ": " << before << checks << timing;
    ++verdicts[few.failure ? 1 : 0];
  }
  EXPECT_GT(std::ranges::min(verdicts), 100);
}

TEST(Expectation, SeesAShortPulseOnAnyOfTheRacksThatItChecks) {
  constexpr std::array racks{1, 2, 3, 11, 12, 21, 22, 30, 31, 40};
  std::vector<std::string> checks;
  for (const int rack : racks) checks.push_back(formatted(R"("r-{}/slot1.in0": 0)", rack));
  for (int pulsed = 1; pulsed <= 40; ++pulsed) {
    const Played played =
        play(formatted(R"({{"set": {{"r-{}/slot1.in0": {{"steps": {{"values": [0, 1, 0], "step_ms": 7}}}}}}}},
                     {{"expect": {{{}}}, "for": "1s"}})",
                       pulsed, joined(checks, ", ")),
             R"({"devices": [{"name": "r", "count": 40, "adapter": "GN-9289", "modules": ["GT-12DF"]}]})");
    const bool is_checked = std::ranges::count(racks, pulsed) > 0;
    EXPECT_EQ(std::pair(played.failure.has_value(), played.time),
              std::pair(is_checked, Duration(is_checked ? 7ms : 1s)))
        << "rack " << pulsed;
  }
}

}  // namespace crevisim::test
