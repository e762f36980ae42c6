#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

using Samples = std::vector<std::int64_t>;

Samples sample(TestRack& rack, std::string_view signal, Duration step, std::size_t count) {
  Samples samples;
  for (; samples.size() < count; rack.advance(step)) samples.push_back(rack.raw(signal));
  return samples;
}

Samples generated(std::string_view generator, Duration step, std::size_t count, std::uint64_t seed = 1) {
  TestRack rack("GN-9289 GT-3114", seed);
  rack.advance(123ms);
  rack.set("slot1.in0", generator);
  return sample(rack, "slot1.in0", step, count);
}

}  // namespace

TEST(Generators, HaveTheirShapes) {
  EXPECT_EQ(generated(R"({"sine": {"min": 0, "max": 2000, "period_ms": 800}})", 100ms, 9),
            (Samples{1000, 1707, 2000, 1707, 1000, 293, 0, 293, 1000}));
  EXPECT_EQ(generated(R"({"ramp": {"min": 400, "max": 0, "period_ms": 400}})", 100ms, 6),
            (Samples{400, 300, 200, 100, 400, 300}));
  EXPECT_EQ(generated(R"({"ramp": {"min": 0, "max": 400, "period_ms": 200, "repeat": false}})", 100ms, 4),
            (Samples{0, 200, 400, 400}));
  EXPECT_EQ(generated(R"({"square": {"min": "4 mA", "max": "20 mA", "period_ms": 400, "duty": 0.25}})", 100ms, 5),
            (Samples{4095, 819, 819, 819, 4095}));
  EXPECT_EQ(generated(R"({"steps": {"values": [5, "20 mA", 7], "step_ms": 100}})", 100ms, 4), (Samples{5, 4095, 7, 5}));
  EXPECT_EQ(generated(R"({"steps": {"values": [5, 6], "step_ms": 100, "repeat": false}})", 100ms, 4),
            (Samples{5, 6, 6, 6}));
}

TEST(Generators, RandomOnesFollowTheSeedAndStayInRange) {
  constexpr std::string_view random = R"({"random": {"min": 100, "max": 200, "period_ms": 10}})";
  const Samples first = generated(random, 10ms, 500);
  EXPECT_EQ(first, generated(random, 10ms, 500));
  EXPECT_NE(first, generated(random, 10ms, 500, 2));
  EXPECT_THAT(std::ranges::min(first), testing::AllOf(testing::Ge(100), testing::Le(105)));
  EXPECT_THAT(std::ranges::max(first), testing::AllOf(testing::Ge(195), testing::Le(200)));
}

TEST(Generators, AreSeenByAClientAndReplacedByAValue) {
  TestRack rack(R"(GN-9289 GT-3114 {"signals": {"slot1.in0": {"ramp": {"min": 0, "max": 1000, "period_ms": 1000}}}})");
  rack.advance(256ms);
  rack.expect("04 0000 0001 -> 04 02 0100");
  rack.set("slot1.in0", 3);
  rack.advance(256ms);
  rack.expect("04 0000 0001 -> 04 02 0003");
}

TEST(Generators, ACounterSumsARampWhetherOrNotAnyoneLooks) {
  TestRack rack("GN-9289 GT-5112");
  rack.set("slot1.in0", R"({"ramp": {"min": "0 Hz", "max": "1000 Hz", "period_ms": 10000, "repeat": false}})");
  rack.advance(11s);
  EXPECT_NEAR(static_cast<double>(rack.raw("slot1.in0")), 5000 + 1000, 10);
}

TEST(Links, DelayEveryPulseAndCanInvert) {
  TestRack rack(
      R"(GN-9289 GT-12DF GT-226F {"links": [{"from": "slot2.out0", "to": "slot1.in0", "delay_ms": 100, "invert": true}]})");
  rack.ask("05 1000 FF00");
  rack.advance(20ms);
  rack.ask("05 1000 0000");
  rack.advance(70ms);
  EXPECT_EQ(sample(rack, "slot1.in0", 10ms, 5), (Samples{1, 0, 0, 1, 1}));
}

TEST(Links, CarryAQuantityLikeAWireUnlessScaled) {
  TestRack rack(R"(GN-9289 GT-4214 GT-3114 GT-3424 GT-1238 {"links": [
      {"from": "slot1.out0", "to": "slot2.in0"}, {"from": "slot1.out0", "to": "slot3.in0"}, {"from": "slot1.out0", "to": "slot4.in0"},
      {"from": "slot1.out0", "to": "slot3.in1", "scale": {"from": ["4 mA", "12 mA"], "to": ["1 V", "2 V"]}}]})");
  EXPECT_EQ(rack.get("slot2.in0"), "819 (4 mA)");
  rack.ask("06 0800 0FFF");
  EXPECT_EQ(rack.get("slot2.in0"), "4095 (20 mA)");
  EXPECT_EQ(rack.get("slot3.in0"), "4095 (10 V)");
  EXPECT_EQ(rack.get("slot3.in1"), "819 (2 V)");
  EXPECT_EQ(rack.raw("slot4.in0"), 1);
}

TEST(Links, LagAsAFirstOrderSystemDoes) {
  TestRack rack(R"(GN-9289 GT-2328 GT-3704 {"links": [
      {"from": "slot1.out0", "to": "slot2.in0", "scale": {"to": ["20 degC", "120 degC"]}, "lag_ms": 10000}]})");
  rack.ask("05 1000 FF00");
  EXPECT_EQ(sample(rack, "slot2.in0", 10s, 2), (Samples{200, 832}));  // 1 - 1/e
  rack.ask("05 1000 0000");
  EXPECT_EQ(sample(rack, "slot2.in0", 10s, 2), (Samples{1065, 518}));  // 1 - 1/e², and that over e
  rack.advance(1h);
  EXPECT_EQ(rack.raw("slot2.in0"), 200);
  EXPECT_FALSE(rack.harness().drifting());
}

TEST(Links, FollowTheTerminalAndNotTheImage) {
  TestRack rack(R"(GN-9289 GT-226F GT-3114 {"links": [{"from": "slot1.out0", "to": "slot2.in0"}]})");
  rack.ask("05 1000 FF00");
  rack.set("field_power", 0);
  EXPECT_EQ(rack.raw("slot2.in0"), 0);
  rack.fault(R"({"kind": "stuck", "signal": "slot1.out0", "value": 1})");
  EXPECT_EQ(rack.raw("slot2.in0"), 4095);
}

TEST(Links, AnOutputThatCutsItsOwnSupplyBuzzesInTime) {
  TestRack rack(R"(GN-9289 GT-226F {"links": [{"from": "slot1.out0", "to": "field_power", "invert": true}]})");
  rack.ask("05 1000 FF00");
  EXPECT_EQ(sample(rack, "field_power", 1ms, 4), (Samples{1, 0, 1, 0}));
}

TEST(Stuck, AnInputReturnsToWhatItWasSetToMeanwhile) {
  TestRack rack("GN-9289 GT-3114");
  rack.fault(R"({"kind": "stuck", "signal": "slot1.in0", "value": "20 mA", "duration_ms": 100})");
  rack.set("slot1.in0", 5);
  EXPECT_EQ(sample(rack, "slot1.in0", 50ms, 3), (Samples{4095, 4095, 5}));
}

}  // namespace crevisim::test
