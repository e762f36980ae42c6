// Checks on moving signals. The times come from the formulas, worked out by hand.
#include <cmath>
#include <numbers>

#include "base/core/random.hpp"
#include "support/played.hpp"

namespace crevisim::test {
namespace {

double ms_until(std::string_view steps, std::string_view rack = usual_rack) {
  const Played played = play(steps, rack);
  EXPECT_EQ(played.report(), "ok");
  return to_milliseconds(played.time);
}

TEST(Exactness, ARampMeetsAValueThatItPassesThrough) {
  // One count is 20/4095 mA, and the ramp rises by 16 mA in a second. 15 mA is 3071.25.
  EXPECT_NEAR(ms_until(R"({"set": {"slot3.in0": {"ramp": {"min": "4 mA", "max": "20 mA", "period_ms": 1000}}}},
                          {"expect": {"slot3.in0": "15 mA"}, "within": "10s"}, {"read": {"register": 1}, "expect": [3070]})"),
              (11 - 20.0 / 4095) / 16 * 1000, 1e-5);
}

TEST(Exactness, ARampsJumpBackPassesThroughNothing) {
  EXPECT_EQ(play(R"({"set": {"slot3.in0": {"ramp": {"period_ms": 1000}}}}, {"wait": "600ms"},
                    {"expect": {"slot3.in0": {"not": 2000}}, "for": "800ms"})")
                .report(),
            "ok");
}

TEST(Exactness, ASineLeavesABandAtItsVeryPeak) {
  const auto stays_below = [](std::string_view most) {
    return play(formatted(R"({{"set": {{"slot3.in0": {{"sine": {{"min": "4 mA", "max": "20 mA", "period_ms": 1}}}}}}}},
                               {{"expect": {{"slot3.in0": {{"max": "{}"}}}}, "for": "300d"}})",
                          most));
  };
  EXPECT_EQ(stays_below("20 mA").report(), "ok");
  EXPECT_NEAR(to_milliseconds(stays_below("19.9999 mA").time), std::asin(7.9999 / 8) / (2 * std::numbers::pi), 1e-5);
}

TEST(Exactness, ALagMeetsItsValueAfterOneTimeConstant) {
  constexpr std::string_view rack = R"({"adapter": "GN-9289", "modules": ["GT-226F", "GT-3114"],
      "links": [{"from": "slot1.out0", "to": "slot2.in0", "lag_ms": 3, "scale": {"to": ["0 mA", "10 mA"]}}]})";
  EXPECT_NEAR(
      ms_until(
          R"({"write": {"coil": 4096, "value": 1}}, {"expect": {"slot2.in0": {"min": "6.3212056 mA", "max": "6.3212057 mA"}}, "within": "1s"})",
          rack),
      3, 1e-5);
}

TEST(Exactness, ACounterMeetsEveryCountAndWrapsRound) {
  EXPECT_NEAR(ms_until(R"({"set": {"slot5.in0": "1000 kHz"}}, {"expect": {"slot5.in0": 12345}, "within": "1s"})"),
              12.345, 1e-5);
  EXPECT_NEAR(
      ms_until(
          R"({"set": {"slot5.in0": 4294967290}}, {"set": {"slot5.in0": "1 kHz"}}, {"expect": {"slot5.in0": 3}, "within": "1s"})"),
      9, 1e-5);
  EXPECT_NEAR(
      ms_until(
          R"({"set": {"slot5.in0": 10}}, {"set": {"slot5.in0": "10000 kHz"}}, {"expect": {"slot5.in0": 5}, "within": "1h"})"),
      (0x1p32 - 5) / 1e4, 1e-5);
}

TEST(Exactness, ARateAndACountThatOutrunTheNanosecondAreStillMet) {
  EXPECT_NEAR(
      ms_until(
          R"({"set": {"slot5.in0": {"sine": {"min": "0 Hz", "max": "1 kHz", "period_ms": 20}}}}, {"expect": {"slot5.in0": "750 Hz"}, "within": "1s"})"),
      20.0 / 12, 1e-5);
  const Played played = play(
      R"({"set": {"slot5.in0": {"ramp": {"period_ms": 1}}}}, {"expect": {"slot5.in0": {"not": 1000000007}}, "for": "1s"})");
  EXPECT_NEAR(to_milliseconds(played.time), 1000000007 / 0x1p32, 1e-5);
}

TEST(Exactness, ASwitchingBitFollowsTheMovingValueBehindIt) {
  constexpr std::string_view master = R"({"adapter": "GD-ILM16C-MLP", "modules": ["distance-sensor"]})";
  const auto with_sine = [&](std::string_view check) {
    return play(formatted(
                    R"({{"set": {{"port0.distance": 4000}}}}, {{"wait": "2s"}}, {{"expect": {{"port0.near": 0}}}},
        {{"set": {{"port0.distance": {{"sine": {{"min": 0, "max": 4000, "period_ms": 10}}}}}}}}, {})",
                    check),
                master)
        .report();
  };
  EXPECT_EQ(with_sine(R"({"expect": {"port0.near": 1}, "within": "10ms"})"), "ok");
  EXPECT_THAT(with_sine(R"({"expect": {"port0.near": 0}, "for": "1s"})"), HasSubstr("port0.near = 1 after"));
}

TEST(Exactness, AStuckInputStandsStill) {
  EXPECT_EQ(
      play(
          R"({"set": {"slot3.in0": {"sine": {"period_ms": 1}}}}, {"fault": {"kind": "stuck", "signal": "slot3.in0", "value": 7}},
                    {"expect": {"slot3.in0": 7}, "for": "1h"})")
          .report(),
      "ok");
}

/// A sine or a ramp from 4 to 20 mA, and a band for it.
struct Wave {
  bool sine = false;
  int period_us = 0;
  double least = 0;
  double most = 0;

  [[nodiscard]] bool is_inside(int time_us, double margin) const {
    const double phase = static_cast<double>(time_us % period_us) / period_us;
    const double current = sine ? 12 + 8 * std::sin(2 * std::numbers::pi * phase) : 4 + 16 * phase;
    return current >= least - margin && current <= most + margin;
  }
};

/// Looks at every microsecond.
bool sampled_verdict(const std::vector<Wave>& waves, int begins, int within, int lasting, double margin) {
  int held = -1;
  for (int time = begins; time <= begins + within + lasting; ++time) {
    held = std::ranges::all_of(waves, [&](const Wave& wave) { return wave.is_inside(time, margin); }) ? held + 1 : -1;
    if (held >= lasting) return true;
  }
  return false;
}

TEST(Exactness, AgreesWithAJudgeThatLooksAtEveryMicrosecond) {
  Random random(15);
  const auto below = [&](int bound) { return static_cast<int>(random.below(bound)); };
  std::array<int, 2> verdicts{};
  for (int round = 0; round < 300; ++round) {
    std::vector<Wave> waves(1 + below(2));
    std::vector<std::string> sources;
    std::vector<std::string> checks;
    for (Wave& wave : waves) {
      const double least = 2 + below(170) / 10.0;
      wave = {below(2) == 0, 1000 + below(9000), least, least + 0.5 + below(150) / 10.0};
      const std::size_t channel = sources.size();
      sources.push_back(formatted(R"("slot3.in{}": {{"{}": {{"min": "4 mA", "max": "20 mA", "period_ms": {}}}}})",
                                  channel, wave.sine ? "sine" : "ramp", wave.period_us / 1e3));
      checks.push_back(
          formatted(R"("slot3.in{}": {{"min": "{} mA", "max": "{} mA"}})", channel, wave.least, wave.most));
    }
    const auto [begins, within, lasting] = std::array{below(9000), below(3) * below(5000), below(3) * below(1000)};
    // A microsecond moves a wave by 0.05 mA at most. Nearer to an edge than that, the sampling judge cannot tell.
    const bool expected = sampled_verdict(waves, begins, within, lasting, 0.06);
    if (expected != sampled_verdict(waves, begins, within, lasting, -0.06)) continue;
    const std::string steps =
        formatted(R"({{"set": {{{}}}}}, {{"wait": "{}us"}}, {{"expect": {{{}}}, "within": "{}us", "for": "{}us"}})",
                  joined(sources, ", "), begins, joined(checks, ", "), within, lasting);
    ASSERT_EQ(!play(steps).failure, expected) << steps;
    ++verdicts[expected ? 1 : 0];
  }
  EXPECT_GT(std::ranges::min(verdicts), 60);
}

}  // namespace
}  // namespace crevisim::test
