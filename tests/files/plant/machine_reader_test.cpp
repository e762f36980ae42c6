// Tags in the user's units, and the files that describe a machine.
#include "support/cell.hpp"
#include "support/played.hpp"

namespace crevisim::test {
namespace {

using Refusals = std::initializer_list<std::pair<const char*, const char*>>;

TEST(Tags, ARangeSetsTheParameterBytes) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-3114", "range": "4-20mA", "tags": {"in2": {"range": "0..20 mA"}}}]})");
  rack.expect("03 2011 0002 -> 03 04 0101 0100");
}

TEST(Tags, AValueMayBeInTheUnitInPercentAtTheTerminalOrRaw) {
  Cell cell(R"("signals": {})");
  for (const std::string_view value : {R"("500 l")", R"("500L")", R"("25 %")", R"("8 mA")", "1024"}) {
    cell.set("level", 0);
    cell.set("level", value);
    EXPECT_EQ(cell.raw("level"), 1024) << value;
    EXPECT_NEAR(cell.number("level"), 500, 0.2) << value;
  }
  EXPECT_THAT(error_of([&] { cell.set("level", R"("3 bar")"); }), HasSubstr("is in l"));
  EXPECT_THAT(error_of([&] { cell.set("celsius", R"("50 %")"); }), HasSubstr("no full scale"));
}

TEST(Tags, AClientThatChangesTheRangeDoesNotChangeTheLitres) {
  Cell cell(R"("signals": {"level": "1000 l"})");
  EXPECT_EQ(cell.raw("level"), 2048);
  cell.expect("10 2051 0003 06 0000 0000 0000 -> 10 2051 0003");  // 0 to 20 mA
  EXPECT_EQ(cell.raw("level"), 2457);
  EXPECT_EQ(cell.number("level"), 1000);
}

TEST(Tags, AScaleMayRunDownwards) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-3424", "tags": {"in0": {"unit": "mm", "min": 500, "max": 0}}}, "GT-12DF"],
      "wires": [{"from": "slot1.in0", "to": "slot2.in0", "above": "400 mm"}]})");
  rack.set("slot1.in0", R"("100 mm")");
  EXPECT_EQ(rack.get("slot1.in0"), "3276 (8 V)");
  EXPECT_EQ(rack.raw("slot2.in0"), 0);
  rack.set("slot1.in0", R"("450 mm")");
  EXPECT_EQ(rack.raw("slot2.in0"), 1);
}

TEST(Tags, AMistakeIsRefusedWithItsCause) {
  for (const auto& [module, why] :
       Refusals{{R"("GT-3114", "range": "0..10 V")", "it has 0..20 mA and 4..20 mA"},
                {R"("GT-12DF", "range": "4..20 mA")", "has no ranges"},
                {R"("GT-3114", "range": "0..20 mA", "parameters": [1])", "keep one of the two"},
                {R"("GT-3114", "tags": {"in0": {"min": 1, "max": 1}})", "must differ"},
                {R"("GT-3114", "tags": {"in0": {"min": 1}})", "max"},
                {R"("GT-3114", "tags": {"in0": {"units": "l"}})", "\"unit\""},
                {R"("GT-12DF", "tags": {"in0": {"min": 0, "max": 5}})", "only an analog channel"},
                {R"("GT-3704", "tags": {"in0": {"unit": "bar"}})", "degC or degF"}}) {
    const std::string rack = formatted(R"(GN-9289 {{"modules": [{{"model": {}}}]}})", module);
    EXPECT_THAT(error_of([&] { rack_of(rack); }), HasSubstr(why));
  }
}

TEST(PartFiles, AMistakeIsRefusedWithItsCause) {
  for (const auto& [part, why] :
       Refusals{{R"("kind": "cylindre")", "\"cylinder\""},
                {R"("kind": "cylinder")", "stroke_ms"},
                {R"("kind": "cylinder", "stroke_ms": 1, "extend": "Y7")", "Y7"},
                {R"("kind": "cylinder", "stroke_ms": 1, "extended": "Y0")", "slot2.out0 is read-only"},
                {R"("kind": "cylinder", "stroke_ms": 1, "position": "B0")", "needs an analog input"},
                {R"("kind": "tank", "capacity": 10, "initial": 11)", "initial"},
                {R"("kind": "tank", "capacity": 10, "switches": [{"above": 11, "signal": "B0"}])", "never be on"},
                {R"("kind": "tank", "capacity": 10, "switches": [{"signal": "B0"}])", R"("above" or "below")"},
                {R"("kind": "conveyor", "length_mm": 9, "speed_mm_s": 1, "to": "q")", "unknown part"},
                {R"("kind": "conveyor", "length_mm": 9, "speed_mm_s": 1, "sensors": [{"at_mm": 10, "signal": "B0"}])",
                 "at_mm"},
                {R"("kind": "axis", "length_mm": 9, "speed_mm_s": 1, "encoder": {"signal": "B0", "pulses_per_mm": 1})",
                 "counter"},
                {R"("kind": "motor"}, {"name": "P", "kind": "motor")", "two parts"}}) {
    const std::string rack = cell_with(formatted(R"("parts": [{{"name": "p", {}}}])", part));
    EXPECT_THAT(error_of([&] { rack_of(rack); }), HasSubstr(why));
  }
}

TEST(PartFiles, TwoDriversOfOneInputAreBothNamed) {
  const auto error_with = [](std::string_view keys) {
    return error_of([&] {
      rack_of(cell_with(formatted(R"("parts": [{{"name": "m", "kind": "motor", "running": "B0"}}{})", keys)));
    });
  };
  using testing::AllOf;
  EXPECT_THAT(error_with(R"(, {"name": "n", "kind": "motor", "running": "slot1.in0"}])"),
              AllOf(HasSubstr("the part \"m\""), HasSubstr("the part \"n\"")));
  EXPECT_THAT(error_with(R"(], "wires": [{"from": "Y0", "to": "B0"}])"),
              AllOf(HasSubstr("the part \"m\""), HasSubstr("the wire at wires[0]")));
  EXPECT_THAT(error_with(R"(], "signals": {"B0": {"square": {"period_ms": 5}}})"),
              AllOf(HasSubstr("the part \"m\""), HasSubstr("generator")));
}

constexpr std::string_view two_racks_and_a_tank = R"({"devices": [
    {"name": "out", "adapter": "GN-9289", "modules": [{"model": "GT-226F", "tags": {"out0": "pump"}}]},
    {"name": "in", "adapter": "M9222", "modules": [{"model": "M3114",
        "tags": {"in0": {"name": "level", "unit": "l", "min": 0, "max": 1000}}}]}],
  "parts": [{"name": "tank", "kind": "tank", "capacity": 800, "level": "in/level", "flows": [{"by": "out/pump", "per_s": 4}]}]})";

TEST(PartFiles, APartOfAPlantJoinsItsRacksAndIsCheckedExactly) {
  const Played played = play(R"({"device": "out", "write": {"coil": 4096, "value": 1}},
      {"expect": {"tank.volume": 50.5}, "within": "1h"},
      {"fault": {"kind": "jam", "part": "tank", "duration_ms": 1000}},
      {"expect": {"tank.volume": {"min": 100}}, "within": "1h"},
      {"expect": {"in/level": "100 l"}})",
                             two_racks_and_a_tank);
  EXPECT_EQ(played.report(), "ok");
  EXPECT_NEAR(to_seconds(played.time), 26, 1e-5);
}

TEST(PartFiles, AReportSpeaksInTheUsersUnit) {
  EXPECT_THAT(play(R"({"set": {"tank.volume": 200}}, {"expect": {"in/level": {"min": "300 l"}}})", two_racks_and_a_tank)
                  .report(),
              testing::AllOf(HasSubstr("300 l"), HasSubstr("819 (4 mA, 200 l)")));
}

TEST(PartFiles, ACheckThatAPartCanNeverFailIsAFlaw) {
  EXPECT_THAT(flaws_in(R"({"expect": {"tank.volume": {"max": 800}}, "for": "1s"})", false, two_racks_and_a_tank),
              HasSubstr("steps[0]"));
}

}  // namespace
}  // namespace crevisim::test
