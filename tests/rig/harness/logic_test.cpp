#include "support/cell.hpp"
#include "support/played.hpp"
#include "support/programs.hpp"

namespace crevisim::test {
namespace {

using testing::HasSubstr;

std::string logic_keys(const SourceFile& file, std::string_view more = "") {
  return formatted(R"("logic": {}{}{})", file.json(), more.empty() ? "" : ", ", more);
}

TEST(Logic, ReadsTerminalsAndDrivesInputsInTheirTagsUnits) {
  Cell cell(logic_keys(SourceFile(
      main_program("t : TON;", "t(IN := Y0, PT := T#50ms, Q => B0); level := setpoint * 100; slot1.in1 := NOT Y0;"))));
  EXPECT_EQ(cell.inputs(), 2);
  cell.outputs(1);
  cell.setpoint(4095);
  EXPECT_TRUE(cell.become(0, 10ms));
  EXPECT_TRUE(cell.become(1, 50ms));
  EXPECT_EQ(cell.get("level"), "2048 (12 mA)");
  EXPECT_EQ(cell.get("logic.main.t.ET"), "50");
  cell.set("field_power", 0);
  cell.advance(10ms);
  EXPECT_EQ(cell.get("logic.main.t.Q"), "0");
}

TEST(Logic, SumsStepsBelowOneCountAndGoesOnFromWhatIsSet) {
  Cell cell(logic_keys(SourceFile(main_program("", "level := level + 0.125;")), R"("signals": {"level": "100 l"})"));
  cell.advance(7990ms);
  EXPECT_NEAR(cell.number("level"), 200, 0.3);
  const auto fault = cell.fault(R"({"kind": "wire_break", "signal": "level"})");
  cell.advance(8s);
  EXPECT_EQ(cell.raw("level"), 0);
  cell.harness().remove_fault(fault);
  EXPECT_NEAR(cell.number("level"), 300, 0.3);
  cell.set("level", R"("1000 l")");
  cell.advance(8s);
  EXPECT_NEAR(cell.number("level"), 1100, 0.3);
}

TEST(Logic, OutlastsTheRacksPowerAndStartsAgainWithAReset) {
  Cell cell(logic_keys(SourceFile(main_program("n : INT;", "n := n + 1; B0 := TRUE;"))));
  cell.set("power", 0);
  cell.advance(100ms);
  cell.set("power", 1);
  EXPECT_EQ(cell.get("logic.main.n") + cell.get("B0"), "111");
  cell.harness().act(Action::reset);
  EXPECT_EQ(cell.get("logic.main.n") + cell.get("B0"), "11");
}

TEST(Logic, WatchesAndMovesParts) {
  Cell cell(logic_keys(SourceFile(main_program("", "B1 := clamp.position >= 50; belt.feed := Y1;")),
                       R"("parts": [{"name": "clamp", "kind": "cylinder", "extend": "Y0", "stroke_ms": 800},
                          {"name": "belt", "kind": "conveyor", "run": "Y0", "length_mm": 9000, "speed_mm_s": 1000, "item_mm": 5}])"));
  cell.outputs(3);
  EXPECT_TRUE(cell.become(2, 400ms));
  EXPECT_EQ(cell.get("belt.items"), "1");
}

TEST(Logic, AnswersAControllerInTheSameInstant) {
  const SourceFile machine(main_program("", "start := lamp;"));
  Plc plc(main_program("seen : INT;", "lamp := NOT start; seen := seen + TO_INT(start);"), logic_keys(machine));
  plc.advance(100ms);
  EXPECT_EQ(plc.get("plc.main.seen"), "5");
}

TEST(Logic, RefusesWhatItCannotDrive) {
  const auto refusal = [](std::string_view body, std::string_view more = "") {
    return error_of([&] { rack_of(cell_with(logic_keys(SourceFile(main_program("", body)), more))); });
  };
  EXPECT_THAT(refusal("Y0 := TRUE;"), HasSubstr("is read-only: a client writes an output"));
  EXPECT_THAT(refusal("B0 := %QX0.0;"), HasSubstr("has no addresses"));
  EXPECT_THAT(refusal("levle := 1;"), HasSubstr("did you mean \"level\"?"));
  EXPECT_THAT(refusal("B0 := Y0;", R"("wires": [{"from": "Y1", "to": "B0"}])"),
              HasSubstr("already driven by the logic at"));
  EXPECT_THAT(refusal("B0 := Y0;", R"("signals": {"B0": {"square": {"period_ms": 20}}})"),
              HasSubstr("driven both by its generator"));
}

TEST(Logic, JoinsThePlantsRacksAndFailsAScenarioWhenItStops) {
  const auto verdict = [](std::string_view body, std::string_view steps) {
    const SourceFile file(main_program("n : INT; x : REAL := -1;", body));
    const Played played = play(steps, formatted(R"({{"logic": {}, "devices": [
        {{"name": "a", "adapter": "GN-9289", "modules": [{{"model": "GT-226F", "tags": {{"out0": "Y"}}}}]}},
        {{"name": "b", "count": 2, "adapter": "GN-9289", "modules": [{{"model": "GT-12DF", "tags": {{"in0": "B"}}}}, "GT-3114"]}}]}})",
                                                file.json()));
    return played.failure ? played.failure->mismatch.actual : "passed";
  };
  EXPECT_EQ(verdict("`b-2/B` := Y; n := TO_INT(a.slot1.out0);", R"({"device": "a", "write": {"coil": 4096, "value": 1}},
      {"expect": {"b-2/B": 1, "b-1/B": 0, "logic.main.n": 1}, "within": "10ms"})"),
            "passed");
  EXPECT_THAT(error_of([&] { verdict("B := Y;", R"({"wait": "1s"})"); }), HasSubstr("both b-1 and b-2 have B"));
  EXPECT_THAT(verdict("n := 1 / n;", R"({"expect": {"b-1/B": 0}})"), HasSubstr("logic has stopped at"));
  EXPECT_THAT(verdict("`b-1/slot2.in0` := SQRT(x);", R"({"expect": {"b-1/B": 0}})"), HasSubstr("has become NaN"));
}

TEST(PlantLogic, ReachesARackWhoseNameHasAPoint) {
  const SourceFile file(main_program("n : INT;", "B := TRUE;"));
  const Played played = play(R"({"expect": {"B": 1}, "within": "10ms"})", formatted(R"({{"logic": {}, "devices": [
      {{"name": "line1.a", "adapter": "GN-9289", "modules": [{{"model": "GT-12DF", "tags": {{"in0": "B"}}}}]}}]}})",
                                                                                    file.json()));
  EXPECT_FALSE(played.failure);
}

}  // namespace
}  // namespace crevisim::test
