#include "base/core/random.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

TEST(AnalogInput, ScalesEachRangeLinearlyAndStopsAtItsEnds) {
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-3468", "parameters": [0, 1, 2, 2, 9]}]})");
  for (const char* const channel : {"in0", "in1", "in2", "in4"}) rack.set(formatted("slot1.{}", channel), R"("2 V")");
  rack.set("slot1.in3", R"("0.5 V")");
  rack.set("slot1.in5", R"("11 V")");
  // 2/10, 2/5 and 1/4 of 32767; below 1 V; an unknown range code acts as 0; above 10 V
  rack.expect("04 0000 0006 -> 04 0C 1999 3333 2000 0000 1999 7FFF");
  rack.set("slot1.in2", 32767);
  EXPECT_EQ(rack.get("slot1.in2"), "32767 (5 V)");
}

TEST(AnalogInput, RefusesWhatItCannotMeasure) {
  TestRack rack("M9289 M3114 M3534");
  EXPECT_THAT(error_of([&] { rack.set("slot1.in0", R"("5 V")"); }), HasSubstr("0 to 4095, or a quantity in mA"));
  EXPECT_THAT(error_of([&] { rack.set("slot1.in0", 4096); }), HasSubstr("cannot be 4096"));
  EXPECT_THAT(error_of([&] { rack.set("slot2.in0", R"("5 V")"); }), HasSubstr("its scaling is not public"));
  rack.set("slot2.in0", -2);
  rack.expect("04 0004 0001 -> 04 02 FFFE");
}

TEST(AnalogOutput, ShowsItsQuantityAndIsDeadWithoutFieldPower) {
  TestRack rack(R"(GN-9289 {"modules": ["GT-4214", {"model": "GT-44B4", "parameters": [0, 0, 0, 128]}]})");
  rack.expect("10 0803 0002 04 0FFF 7FFF -> 10 0803 0002");
  EXPECT_EQ(rack.get("slot1.out0"), "0 (4 mA)");
  EXPECT_EQ(rack.get("slot1.out3"), "4095 (20 mA)");
  EXPECT_EQ(rack.get("slot2.out0"), "32767 (5 V)");
  rack.set("field_power", 0);
  EXPECT_EQ(rack.get("slot1.out3"), "0 (0 mA)");
}

TEST(Rtd, FollowsItsUnitResolutionAndOffsets) {
  TestRack rack("GN-9289 GT-3704");
  rack.set("slot1.in0", R"("23.5 degC")");
  rack.set("slot1.in1", R"("-40 degC")");
  rack.expect(R"(
    04 0000 0002 -> 04 04 00EB FE70
    10 2011 0005 0A 0100 0000 0000 0000 0000 -> 10 2011 0005
    04 0000 0002 -> 04 04 02E7 FE70
    10 2011 0005 0A 0800 0000 0000 0000 0000 -> 10 2011 0005
    04 0000 0002 -> 04 04 092E F060
    10 2011 0005 0A 0400 0000 FFFE 0000 0000 -> 10 2011 0005
    04 0001 0001 -> 04 02 FFD6)");
  EXPECT_EQ(rack.get("slot1.in1"), "-42 (-40 degC)");
}

TEST(Thermocouple, CountsTenthsOrWholeDegrees) {
  TestRack rack("GN-9289 GT-3808");
  rack.set("slot1.in7", R"("812 degC")");
  rack.expect(R"(
    04 0007 0001 -> 04 02 1FB8
    10 2011 0004 08 0400 0000 0000 0000 -> 10 2011 0004
    04 0007 0001 -> 04 02 032C)");
}

TEST(DigitalInput, BelievesOnlyWhatLastsAsLongAsItsFilter) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-1238", "parameters": [5]}, {"model": "GT-1428", "parameters": [0, 0, 3]}]})");
  rack.set("slot1.in0", 1);
  rack.set("slot1.in1", 1);
  rack.set("slot2.in0", 1);
  rack.advance(2ms);
  rack.expect("04 0000 0001 -> 04 02 0000");
  rack.advance(2ms);
  rack.set("slot1.in1", 0);
  rack.expect("04 0000 0001 -> 04 02 0100");
  rack.advance(1ms);
  rack.expect("04 0000 0001 -> 04 02 0101");
  rack.advance(1s);
  rack.expect("04 0000 0001 -> 04 02 0101");
}

TEST(DigitalInput, EachChannelHasAFilterOfItsOwn) {
  struct Input {
    int level = 0;
    int steady_ms = 0;
    int believed = 0;
  };
  Random random(1);
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-1238", "parameters": [5]}]})");
  std::array<Input, 8> inputs{};
  for (int ms = 0; ms < 500; ++ms) {
    int image = 0;
    for (std::size_t channel = 0; channel < inputs.size(); ++channel) {
      Input& input = inputs[channel];
      if (random.below(ms % 100 < 50 ? 4 : 40) == 0) {
        input = {1 - input.level, 0, input.believed};
        rack.set(formatted("slot1.in{}", channel), input.level);
      }
      if (++input.steady_ms >= 5) input.believed = input.level;
      image |= input.believed << channel;
    }
    rack.advance(1ms);
    ASSERT_EQ(rack.ask("02 0000 0008"), formatted("02 01 {:02X}", image)) << ms << " ms";
  }
}

TEST(Counter, CountsItsPulseRateAndObeysStopAndReset) {
  TestRack rack("GN-9289 GT-5112");
  rack.set("slot1.in0", R"("1 kHz")");
  rack.set("slot1.in1", R"("-10 Hz")");
  rack.advance(70s);
  rack.expect(R"(
    04 0000 0004 -> 04 08 1170 0001 FD44 FFFF
    06 0800 8040 -> 06 0800 8040)");
  rack.advance(1s);
  rack.expect(R"(
    04 0000 0004 -> 04 08 1170 0001 0000 0000
    06 0800 0000 -> 06 0800 0000)");
  rack.advance(100ms);
  EXPECT_EQ(rack.get("slot1.in0"), "70100 (1000 Hz)");
  rack.harness().act(Action::power_cycle);
  rack.advance(3ms);
  EXPECT_EQ(rack.raw("slot1.in0"), 3);
}

TEST(Counter, KeepsACountThatIsSet) {
  TestRack rack(R"(GN-9289 GT-5112 {"signals": {"slot1.in0": 65537}})");
  rack.advance(1s);
  rack.expect("04 0000 0002 -> 04 04 0001 0001");
}

TEST(FaultActions, FollowTheLayoutOfEachWidth) {
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-22CA", "parameters": [255, 0, 0, 0, 0, 0, 0, 128]},
                                        {"model": "GT-442F", "parameters": [0, 0, 0, "0xD0", "0x34", "0x02"]}, "GT-5422"]})");
  rack.expect(R"(
    10 0800 0002 04 5555 5555 -> 10 0800 0002
    10 080F 0004 08 0111 0222 0333 0444 -> 10 080F 0004
    06 1020 0001 -> 06 1020 0001)");
  rack.advance(100ms);
  rack.expect(R"(
    03 0800 0003 -> 03 06 0055 8000 0234
    03 080F 0004 -> 03 08 0234 0222 0FFF 0000)");
}

TEST(BlockOfBytes, PassesBytesBothWaysAndDoesNothingElse) {
  TestRack rack("GN-9289 GT-5221");
  rack.set("slot1.in15", 0xAB);
  rack.expect(R"(
    06 0800 1234 -> 06 0800 1234
    04 0000 0008 -> 04 10 0000 0000 0000 0000 0000 0000 0000 AB00)");
  EXPECT_EQ(rack.raw("slot1.out1"), 0x12);
  EXPECT_EQ(built_in_catalogue().module("GT-5521")->depth(), "named fields");
}

TEST(M7001, TheFirstIsTheMainSupplyAndTheSecondTakesOver) {
  TestRack rack("M9222 M7001 M7001");
  const auto leds = [&](int slot) {
    std::string states;
    for (const char* const name : {"RUN", "PRI", "ACT", "FIELD_POWER"})
      states += rack.get(formatted("slot{}.led.{}", slot, name)) + ' ';
    return states;
  };
  EXPECT_EQ(leds(1), "green green green green ");
  EXPECT_EQ(leds(2), "off off off green ");
  rack.fault(R"({"kind": "module_removed", "slot": 1})");
  rack.set("field_power", 0);
  EXPECT_EQ(leds(1), "off off off off ");
  EXPECT_EQ(leds(2), "green green green off ");
}

}  // namespace crevisim::test
