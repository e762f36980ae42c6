// Every expected value is worked out from the part's sizes and speeds.
#include <cmath>

#include "support/cell.hpp"
#include "support/played.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view clamp_part = R"("parts": [{"name": "clamp", "kind": "cylinder", "extend": "Y0",
    "stroke_ms": 800, "extended": "B1", "retracted": "B0"}])";
constexpr std::string_view tank_part = R"("parts": [{"name": "tank", "kind": "tank", "capacity": 2000, "initial": 500,
    "unit": "l", "level": "level", "overflowing": "B1",
    "flows": [{"by": "Y0", "per_s": 10}, {"by": "Y1", "per_s": -4}, {"by": "setpoint", "per_s": 30}],
    "switches": [{"above": 1800, "hysteresis": 100, "signal": "B0"}]}])";
constexpr std::string_view belt_part = R"("parts": [{"name": "belt", "kind": "conveyor", "run": "Y0", "feed": "Y1",
    "length_mm": 3000, "speed_mm_s": 500, "item_mm": 200, "sensors": [{"at_mm": 1500, "signal": "B0"}],
    "encoder": {"signal": "count", "pulses_per_mm": 2}}])";

TEST(Cylinder, AnEndSwitchIsOnOnlyAtItsEnd) {
  Cell cell(clamp_part);
  EXPECT_EQ(cell.inputs(), 0b01);
  cell.outputs(1);
  EXPECT_EQ(cell.inputs(), 0b00);
  EXPECT_TRUE(cell.become(0b10, 800ms));
  cell.expect("02 0000 0002 -> 02 01 02");
}

TEST(Cylinder, TurnsBackInMidStroke) {
  Cell cell(clamp_part);
  cell.outputs(1);
  cell.advance(300ms);
  EXPECT_EQ(cell.number("clamp.position"), 37.5);
  cell.outputs(0);
  EXPECT_TRUE(cell.become(0b01, 300ms));
}

TEST(Cylinder, WithTwoSolenoidsHoldsUnlessOnlyOneIsOn) {
  Cell cell(R"("parts": [{"name": "c", "kind": "cylinder", "extend": "Y0", "retract": "Y1", "stroke_ms": 1000,
      "retract_ms": 500, "retracted": {"signal": "B0", "invert": true}, "position": "current"}])");
  EXPECT_EQ(cell.inputs(), 0);
  cell.outputs(0b01);
  cell.advance(400ms);
  for (const unsigned bits : {0b00U, 0b11U}) {
    cell.outputs(bits);
    cell.advance(1h);
    EXPECT_EQ(cell.get("current"), "1638 (8 mA)");
  }
  cell.outputs(0b10);
  EXPECT_TRUE(cell.become(0, 200ms));
}

TEST(Cylinder, GoesOnFromWhereItIsPut) {
  Cell cell(clamp_part);
  cell.set("clamp.position", 50);
  EXPECT_TRUE(cell.become(0b01, 400ms));
  EXPECT_THAT(error_of([&] { cell.set("clamp.position", 101); }), HasSubstr("100"));
}

TEST(Cylinder, AJamHoldsItWhereItIs) {
  Cell cell(clamp_part);
  cell.outputs(1);
  cell.advance(200ms);
  cell.fault(R"({"kind": "jam", "part": "clamp", "duration_ms": 5000})");
  EXPECT_TRUE(cell.become(0b10, 5600ms));
}

TEST(Valve, FollowsAnAnalogSetpointAtItsOwnSpeed) {
  Cell cell(R"("parts": [{"name": "v", "kind": "valve", "open": "setpoint", "travel_ms": 10000, "close_ms": 2000,
      "opened": "B1", "closed": "B0"}])");
  cell.setpoint(1638);  // 40 %
  cell.advance(3s);
  EXPECT_EQ(cell.number("v.position"), 30);
  cell.advance(1min);
  EXPECT_EQ(cell.number("v.position"), 40);
  cell.setpoint(4095);
  EXPECT_TRUE(cell.become(0b10, 6s));
  cell.setpoint(0);
  EXPECT_TRUE(cell.become(0b01, 2s));
}

TEST(Tank, ItsFlowsAddUpAndItsTransmitterFollows) {
  Cell cell(tank_part);
  cell.expect("04 0001 0001 -> 04 02 0400");  // A quarter of 4095
  cell.outputs(0b11);
  cell.advance(50s);
  EXPECT_EQ(cell.number("tank.volume"), 800);
  cell.expect("04 0001 0001 -> 04 02 0666");
  cell.setpoint(819);  // A fifth of 30 l/s
  cell.advance(100s);
  EXPECT_EQ(cell.number("tank.volume"), 2000);
}

TEST(Tank, StaysBetweenEmptyAndFull) {
  Cell cell(tank_part);
  cell.outputs(0b01);
  EXPECT_TRUE(cell.become(0b01, 130s));
  EXPECT_TRUE(cell.become(0b11, 20s));
  cell.advance(1h);
  cell.outputs(0b10);
  EXPECT_EQ(cell.inputs(), 0b01);
  cell.advance(75s);  // 1700 l, the last that its hysteresis covers
  EXPECT_EQ(cell.inputs(), 0b01);
  cell.advance(1ms);
  EXPECT_EQ(cell.inputs(), 0);
  cell.advance(1h);
  cell.outputs(0b01);
  cell.advance(1s);
  EXPECT_EQ(cell.number("tank.volume"), 10);
}

TEST(Tank, LeaksAddUp) {
  Cell cell(tank_part);
  cell.fault(R"({"kind": "leak", "part": "tank", "per_s": "2 l"})");
  cell.fault(R"({"kind": "leak", "part": "tank", "duration_ms": 5000})");  // 1 % of 2000 l
  cell.advance(10s);
  EXPECT_EQ(cell.number("tank.volume"), 380);
}

TEST(Tank, OnAnInputWithoutAScaleItsCapacityIsTheFullScale) {
  Cell cell(R"("parts": [{"name": "t", "kind": "tank", "capacity": 50, "initial": 10, "level": "current",
      "flows": [{"per_s": 1}]}])");
  cell.advance(15s);
  EXPECT_EQ(cell.get("current"), "2048 (10 mA)");
}

TEST(Conveyor, ASensorIsOnWhileAnItemCoversIt) {
  Cell cell(belt_part);
  cell.outputs(0b11);
  EXPECT_TRUE(cell.become(1, 3s));
  EXPECT_TRUE(cell.become(0, 400ms));
  EXPECT_EQ(cell.raw("count"), 3400);
  cell.advance(3s - 1ns);
  EXPECT_EQ(cell.raw("belt.items"), 1);
  cell.advance(1ns);
  EXPECT_EQ(cell.raw("belt.items"), 0);
  EXPECT_EQ(cell.raw("belt.delivered"), 1);
}

TEST(Conveyor, ItemsWaitWhileItStands) {
  Cell cell(belt_part);
  cell.set("belt.feed", 1);
  cell.outputs(1);
  cell.advance(1s);
  cell.set("belt.feed", 1);
  cell.outputs(0);
  cell.advance(1h);
  EXPECT_EQ(cell.raw("count"), 1000);
  cell.outputs(1);
  EXPECT_TRUE(cell.become(1, 2s));
  EXPECT_TRUE(cell.become(0, 400ms));
  EXPECT_TRUE(cell.become(1, 600ms));
}

TEST(Conveyor, HandsItsItemsOn) {
  Cell cell(R"("parts": [
      {"name": "a", "kind": "conveyor", "run": "Y0", "length_mm": 1000, "speed_mm_s": 500, "to": "b"},
      {"name": "b", "kind": "conveyor", "run": "Y0", "length_mm": 1000, "speed_mm_s": 250,
       "sensors": [{"at_mm": 500, "signal": "B0"}]}])");
  cell.set("a.feed", 1);
  cell.outputs(1);
  EXPECT_TRUE(cell.become(1, 4s));
  cell.advance(1min);
  EXPECT_EQ(cell.raw("b.delivered"), 1);
  cell.harness().act(Action::reset);
  EXPECT_EQ(cell.raw("a.delivered") + cell.raw("b.delivered") + cell.raw("b.items"), 0);
}

TEST(Parts, NameBothDriversOfOneInput) {
  const std::string first = R"({"name": "a", "kind": "cylinder", "extend": "Y0", "stroke_ms": 9, "extended": "B0"})";
  const std::string second = R"({"name": "b", "kind": "cylinder", "extend": "Y0", "stroke_ms": 9, "retracted": "B0"})";
  const auto refusal = [](const std::string& keys) { return error_of([&] { const Cell cell(keys); }); };
  EXPECT_THAT(refusal(R"("parts": [)" + first + ", " + second + "]"),
              testing::AllOf(testing::HasSubstr(R"(already driven by the part "a" at )"),
                             testing::HasSubstr(R"(parts[0].extended, so the part "b" at )"),
                             testing::HasSubstr("parts[1].retracted cannot drive")));
  EXPECT_THAT(refusal(R"("wires": [{"from": "Y1", "to": "B0"}], "parts": [)" + first + "]"),
              testing::AllOf(testing::HasSubstr(R"(the part "a" at )"), testing::HasSubstr("the wire at ")));
}

// The copies of a rack share their parts' descriptions, and a handover adds a signal to one.
TEST(Conveyor, HandsItsItemsOnInEachCopyOfARack) {
  const std::string_view plant = R"({"devices": [{"name": "r", "count": 3, "adapter": "GN-9289", "modules": ["GT-226F"],
      "parts": [{"name": "a", "kind": "conveyor", "run": "slot1.out0", "length_mm": 500, "speed_mm_s": 500, "to": "b"},
                {"name": "b", "kind": "conveyor", "run": "slot1.out1", "length_mm": 500, "speed_mm_s": 500}]}]})";
  EXPECT_EQ(
      play(R"({"set": {"r-2/a.feed": 1}}, {"write": {"coil": "0x1000", "value": 1}, "device": "r-2"}, {"wait": "2s"},
                    {"expect": {"r-1/b.items": 0, "r-2/b.items": 1, "r-2/b.inlet1": 1, "r-3/b.items": 0}})",
           plant)
          .report(),
      "ok");
}

TEST(Motor, AnswersAfterItsStartAndTripsWhenItIsHeld) {
  Cell cell(R"("parts": [{"name": "m", "kind": "motor", "run": "Y0", "reset": "Y1", "running": "B0",
      "overload": "B1", "start_ms": 300},
      {"name": "belt", "kind": "conveyor", "run": "m.speed", "length_mm": 1000, "speed_mm_s": 100}])");
  cell.outputs(1);
  EXPECT_TRUE(cell.become(0b01, 300ms));
  EXPECT_EQ(cell.number("belt.speed"), 100);
  const fault::FaultId jam = cell.fault(R"({"kind": "jam", "part": "m"})");
  EXPECT_EQ(cell.number("belt.speed"), 0);
  EXPECT_TRUE(cell.become(0b10, 2s));
  cell.harness().remove_fault(jam);
  cell.advance(1min);
  EXPECT_EQ(cell.inputs(), 0b10);
  cell.outputs(0b11);
  EXPECT_TRUE(cell.become(0b01, 300ms));
}

TEST(Axis, PassesItsHomeSwitchAndStopsAtItsLimits) {
  Cell cell(R"("parts": [{"name": "x", "kind": "axis", "forward": "Y0", "backward": "Y1", "length_mm": 1000,
      "speed_mm_s": 100, "low_limit": "B0", "high_limit": "B1", "home": {"at_mm": 200, "width_mm": 20, "signal": "B2"},
      "encoder": {"signal": "count", "pulses_per_mm": 10}}])");
  EXPECT_EQ(cell.inputs(), 0b001);
  cell.outputs(0b01);
  for (const auto& [span, bits] : {std::pair(1ms, 0),
                                   {1898ms, 0},
                                   {1ms, 0b100},
                                   {200ms, 0b100},
                                   {1ms, 0},
                                   {7898ms, 0},
                                   {1ms, 0b010},
                                   {5000ms, 0b010}}) {
    cell.advance(span);
    EXPECT_EQ(cell.inputs(), bits) << cell.number("x.position");
  }
  EXPECT_EQ(cell.raw("count"), 10000);
  cell.outputs(0b10);
  cell.advance(2500ms);
  EXPECT_EQ(cell.number("x.position"), 750);
  EXPECT_EQ(cell.raw("count"), 7500);
}

TEST(Heater, RisesAndCoolsAsAFirstOrderLag) {
  Cell cell(R"("parts": [{"name": "oven", "kind": "heater", "heat": "Y0", "max": 220, "lag_ms": 60000,
      "temperature": "celsius", "switches": [{"above": 120, "signal": "B0"}]}])");
  EXPECT_EQ(cell.raw("celsius"), 200);
  cell.outputs(1);
  cell.advance(41588ms);  // Half way after 60 s x ln 2
  EXPECT_EQ(cell.inputs(), 0);
  cell.advance(1ms);
  EXPECT_EQ(cell.inputs(), 1);
  cell.advance(60s - 41589ms);
  EXPECT_EQ(cell.raw("celsius"), 1464);  // 20 + 200 x (1 - 1/e)
  cell.outputs(0);
  cell.advance(60s);
  EXPECT_NEAR(cell.number("oven.temperature"), 20 + 200 * (1 - std::exp(-1)) * std::exp(-1), 1e-5);
}

TEST(Machine, StopsWhenTheWatchdogTrips) {
  Cell cell(tank_part);
  cell.expect("06 1020 0005 -> 06 1020 0005");
  cell.outputs(1);
  cell.advance(1h);
  EXPECT_EQ(cell.number("tank.volume"), 505);
}

TEST(Machine, StopsWithoutFieldPowerAndGoesOnWithIt) {
  Cell cell(tank_part);
  cell.outputs(1);
  cell.setpoint(4095);
  cell.advance(1s);
  cell.set("field_power", 0);
  cell.advance(1h);
  cell.set("field_power", 1);
  cell.advance(1s);
  EXPECT_EQ(cell.number("tank.volume"), 580);
}

TEST(Machine, KeepsItsPlaceThroughAPowerCycleAndIsPutBackByReset) {
  Cell cell(tank_part);
  cell.outputs(1);
  cell.advance(140s);
  cell.harness().act(Action::power_cycle);
  cell.advance(1h);
  EXPECT_EQ(cell.number("tank.volume"), 1900);
  cell.expect("04 0000 0002 -> 04 04 0001 0F32");
  cell.fault(R"({"kind": "leak", "part": "tank"})");
  cell.harness().act(Action::reset);
  cell.advance(1h);
  cell.expect("04 0000 0002 -> 04 04 0000 0400");
}

TEST(Machine, AStuckOutputMovesItsPart) {
  Cell cell(clamp_part);
  cell.fault(R"({"kind": "stuck", "signal": "Y0", "value": 1})");
  EXPECT_TRUE(cell.become(0b10, 800ms));
}

TEST(Machine, SleepsWhenNothingMoves) {
  for (const std::string_view parts : {clamp_part, tank_part}) {
    Cell cell(parts);
    cell.outputs(1);
    cell.advance(1h);
    EXPECT_EQ(cell.harness().stage().device_time->next_deadline(), never);
    EXPECT_FALSE(cell.harness().drifting());
  }
}

struct SteppedCell {
  int stroke = 0;
  int millilitres = 0;
  std::vector<int> fronts;

  /// One millisecond with these outputs.
  void step(unsigned bits) {
    const int inflow = stroke == 80 && (bits & 1) != 0 ? 30 : 0;
    millilitres = std::clamp(millilitres + inflow - ((bits & 2) != 0 ? 7 : 0), 0, 3000);
    stroke = std::clamp(stroke + ((bits & 1) != 0 ? 1 : -1), 0, 80);
    for (int& front : fronts) front += (bits & 4) != 0 ? 500 : 0;
  }
};

// The reference takes steps of 1 ms, in whole numbers: micrometres, millilitres and milliseconds of stroke.
TEST(Machine, AgreesWithASteppedReferenceOnRandomCommands) {
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    Cell cell(R"("parts": [
        {"name": "c", "kind": "cylinder", "extend": "Y0", "stroke_ms": 80, "extended": "B0"},
        {"name": "t", "kind": "tank", "capacity": 3, "flows": [{"by": "c.extended", "per_s": 30}, {"by": "Y1", "per_s": -7}],
         "switches": [{"above": 1.5, "signal": "B1"}]},
        {"name": "b", "kind": "conveyor", "run": "Y2", "feed": "Y3", "length_mm": 100, "speed_mm_s": 500, "item_mm": 20,
         "sensors": [{"at_mm": 30, "signal": "B2"}]}])");
    Random random(seed);
    SteppedCell reference;
    auto& [stroke, millilitres, fronts] = reference;
    unsigned bits = 0;
    for (int step = 0; step < 150; ++step) {
      const unsigned before = std::exchange(bits, bits ^ (1U << random.below(4)));
      cell.outputs(bits);
      if ((bits & ~before & 8) != 0) fronts.push_back(0);
      const auto span = std::chrono::milliseconds(1 + random.below(60));
      cell.advance(span);
      for (auto left = span; left > 0ms; --left) reference.step(bits);
      const bool covered = std::ranges::any_of(fronts, [](int front) { return front >= 30'000 && front < 50'000; });
      ASSERT_NEAR(cell.number("t.volume"), millilitres / 1000.0, 1e-5) << seed << ' ' << step;
      ASSERT_EQ(cell.inputs(), (stroke == 80 ? 1 : 0) + (millilitres >= 1500 ? 2 : 0) + (covered ? 4 : 0))
          << seed << ' ' << step;
      ASSERT_EQ(cell.raw("b.delivered"), std::ranges::count_if(fronts, [](int front) { return front >= 120'000; }));
    }
  }
}

}  // namespace
}  // namespace crevisim::test
