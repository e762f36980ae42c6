// Wires from any signal, and faults of the field.
#include "support/cell.hpp"

namespace crevisim::test {
namespace {

TEST(FieldWire, AThresholdSwitchesAtTheVeryMomentAndBackPastItsHysteresis) {
  Cell cell(R"("wires": [{"from": "level", "to": "B0", "above": "1500 l", "hysteresis": "100 l"},
                         {"from": "level", "to": "B1", "below": "10 %"}])");
  cell.set("level", R"({"ramp": {"min": "0 l", "max": "2000 l", "period_ms": 2000, "repeat": false}})");
  for (const auto& [span, bits] : {std::pair(199ms, 0b10), {2ms, 0}, {1298ms, 0}, {2ms, 0b01}}) {
    cell.advance(span);
    EXPECT_EQ(cell.inputs(), bits) << cell.number("level");
  }
  for (const auto& [litres, bits] : {std::pair(1401, 1), {1399, 0}, {1499, 0}, {1500, 1}}) {
    cell.set("level", formatted(R"("{} l")", litres));
    EXPECT_EQ(cell.inputs(), bits) << litres;
  }
}

TEST(FieldWire, CarriesAMovingInputWithItsDelay) {
  Cell cell(R"("wires": [{"from": "level", "to": "current", "delay_ms": 500}])");
  cell.set("level", R"({"ramp": {"min": "4 mA", "max": "20 mA", "period_ms": 1600}})");
  cell.advance(1300ms);
  EXPECT_EQ(cell.get("current"), "2457 (12 mA)");
}

TEST(FieldWire, ACounterCanTripASwitch) {
  Cell cell(R"("wires": [{"from": "count", "to": "B0", "above": 250}])");
  cell.set("count", R"("1 kHz")");
  EXPECT_TRUE(cell.become(1, 250ms));
}

TEST(FieldWire, ALoopThatNeverSettlesDoesNotHang) {
  Cell cell(R"("wires": [{"from": "B0", "to": "B1"}, {"from": "B1", "to": "B0", "invert": true}])");
  cell.advance(100ms);
  cell.expect("03 1020 0001 -> 03 02 0000");
}

TEST(FieldFault, ABrokenWireReadsAsAnOpenCircuitAndTheMachineGoesOn) {
  Cell cell(R"("signals": {"B0": 1, "celsius": "20 degC", "count": "1 kHz"},
      "parts": [{"name": "t", "kind": "tank", "capacity": 2000, "level": "level", "flows": [{"per_s": 10}]}])");
  cell.advance(1s);
  for (const std::string_view input : {"B0", "level", "celsius", "count"})
    cell.fault(formatted(R"({{"kind": "wire_break", "signal": "{}", "duration_ms": 49000}})", input));
  cell.advance(10s);
  cell.expect("04 0000 0002 -> 04 04 0000 0000\n04 0005 0001 -> 04 02 8000");
  EXPECT_EQ(cell.raw("count"), 1000);
  cell.advance(39s);
  cell.expect("04 0000 0002 -> 04 04 0001 0400\n04 0005 0001 -> 04 02 00C8");
}

std::string trace_of(Cell& cell, std::string_view signal, int samples, Duration step) {
  std::string trace;
  for (; samples > 0; --samples, cell.advance(step)) trace += cell.get(signal);
  return trace;
}

TEST(FieldFault, AContactBouncesSoOftenAfterEachChangeAndThenRests) {
  Cell cell(R"("wires": [{"from": "Y0", "to": "B0"}, {"from": "B0", "to": "belt.feed"}],
      "parts": [{"name": "belt", "kind": "conveyor", "length_mm": 100, "speed_mm_s": 1}])");
  cell.fault(R"({"kind": "bounce", "signal": "B0", "ms": 10, "bounces": 4})");
  cell.outputs(1);
  cell.advance(10ms);
  EXPECT_EQ(trace_of(cell, "B0", 20, 1ms), std::string(20, '1'));
  EXPECT_EQ(cell.raw("belt.items"), 5);  // The belt has counted the rising edges.
  cell.outputs(0);
  cell.advance(10ms);
  EXPECT_EQ(cell.raw("belt.items"), 9);
  EXPECT_EQ(cell.raw("B0"), 0);
}

TEST(FieldFault, AnInputFilterHidesABounce) {
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-12DF", "parameters": [10]}]})");
  rack.fault(R"({"kind": "bounce", "signal": "slot1.in0", "ms": 5})");
  rack.set("slot1.in0", 1);
  std::string seen;
  for (int sample = 0; sample < 200; ++sample, rack.advance(100us)) seen += rack.ask("02 0000 0001").back();
  EXPECT_THAT(seen, testing::MatchesRegex("0+1+"));
  EXPECT_THAT(seen.find('1'), testing::AllOf(testing::Ge(100U), testing::Le(150U)));
}

TEST(FieldFault, NoiseFillsItsBandAndFollowsTheSeed) {
  const auto noisy = [](std::uint64_t seed) {
    Cell cell(R"("signals": {"level": "1000 l"})", seed);
    cell.fault(R"({"kind": "noise", "signal": "level", "amplitude": "50 l"})");
    std::vector<double> litres;
    for (; litres.size() < 500; cell.advance(10ms)) litres.push_back(cell.number("level"));
    cell.harness().clear_faults();
    EXPECT_EQ(cell.number("level"), 1000);
    return litres;
  };
  const auto [least, most] = std::ranges::minmax(noisy(1));
  EXPECT_NEAR(least, 951, 1);
  EXPECT_NEAR(most, 1049, 1);
  EXPECT_EQ(noisy(1), noisy(1));
  EXPECT_NE(noisy(1), noisy(2));
}

TEST(FieldFault, DriftAddsToWhatThePartDrives) {
  Cell cell(
      R"("parts": [{"name": "t", "kind": "tank", "capacity": 2000, "level": "level", "flows": [{"per_s": 10}]}])");
  cell.fault(R"({"kind": "drift", "signal": "level", "per_s": "-2 l"})");
  cell.advance(100s);
  EXPECT_NEAR(cell.number("level"), 800, 1e-6);
  EXPECT_EQ(cell.number("t.volume"), 1000);
}

TEST(FieldFault, OneThatCouldDoNothingIsRefused) {
  Cell cell(R"("parts": [{"name": "clamp", "kind": "cylinder", "stroke_ms": 1}])");
  for (const auto& [fault, why] : std::initializer_list<std::pair<const char*, const char*>>{
           {R"({"kind": "jam", "part": "clam"})", "\"clamp\""},
           {R"({"kind": "leak", "part": "clamp"})", "only a tank can leak"},
           {R"({"kind": "wire_break", "signal": "Y0"})", "acts on an input"},
           {R"({"kind": "wire_break", "signal": "clamp.position"})", "belongs to a part"},
           {R"({"kind": "drift", "signal": "B0"})", "cannot drift"},
           {R"({"kind": "noise", "signal": "level", "amplitude": 0})", "does nothing"},
           {R"({"kind": "noise", "signal": "level", "amplitude": "3 bar"})", "is in l"}})
    EXPECT_THAT(error_of([&, text = fault] { cell.fault(text); }), HasSubstr(why));
}

}  // namespace
}  // namespace crevisim::test
