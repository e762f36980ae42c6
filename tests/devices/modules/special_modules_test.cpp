#include "support/test_rack.hpp"

namespace crevisim::test {

TEST(PresetCounter, HasItsControlBitsInTheSecondWord) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-5122", "parameters": [0, 0, 0, 0, 120, 86, 52, 18]}, "GT-5142"]})");
  rack.set("slot1.count1", R"("1 kHz")");
  rack.advance(16ms);
  rack.expect("06 0800 C000 -> 06 0800 C000 \n 04 0002 0002 -> 04 04 0010 0000 \n 06 0801 0400 -> 06 0801 0400");
  rack.advance(1ms);
  rack.expect("06 0801 0C00 -> 06 0801 0C00");
  rack.advance(5ms);
  rack.expect("04 0002 0002 -> 04 04 5679 1234 \n 06 0801 1000 -> 06 0801 1000 \n 04 0002 0002 -> 04 04 0000 0000");
  rack.expect("10 0803 0003 06 0004 0002 0001 -> 10 0803 0003 \n 04 0005 0002 -> 04 04 0002 0001");
}

TEST(Ssi, ReadsOnlyWhileItRunsAndOnlyItsLength) {
  TestRack rack("GN-9289 GT-5352");
  rack.set("slot1.position1", 0x12345);
  rack.expect(R"(
    04 0002 0003 -> 04 06 0000 0000 0000
    06 0801 008D -> 06 0801 008D
    04 0002 0003 -> 04 06 0345 0000 8000
    06 0801 000D -> 06 0801 000D)");
  rack.set("slot1.position1", R"("-1 kHz")");
  rack.advance(5ms);
  rack.expect(
      "04 0002 0003 -> 04 06 0345 0000 0000 \n 06 0801 0099 -> 06 0801 0099 \n 04 0002 0003 -> 04 06 2340 0001 A000");
  rack.harness().act(Action::power_cycle);
  EXPECT_EQ(rack.raw("slot1.position1"), 0x12340);
}

TEST(Ssi, TheWrongCodeGarblesThePosition) {
  TestRack rack("GN-9289 GT-5352");
  rack.set("slot1.position0", 13);
  rack.expect("06 0800 00C8 -> 06 0800 00C8 \n 04 0000 0001 -> 04 02 000D");
  rack.set("slot1.gray_encoder0", 0);
  rack.expect("04 0000 0001 -> 04 02 0009");  // 1101 is the Gray code of 9,
  rack.set("slot1.gray_encoder0", 1);
  rack.expect(
      "04 0000 0001 -> 04 02 000D \n 06 0800 0088 -> 06 0800 0088 \n 04 0000 0001 -> 04 02 000B");  // and 1011 of 13.
}

TEST(LoadCell, TakesTheTareWhenSwtRises) {
  TestRack rack("GN-9289 GT-3102 GT-3002");
  rack.set("slot1.weight0", 1000);
  rack.set("slot2.bridge1", 70000);
  rack.set("slot2.reference1", 5);
  rack.expect("10 0800 0002 04 0006 0002 -> 10 0800 0002");
  rack.set("slot1.weight0", 900);
  rack.set("slot2.bridge1", 70001);
  rack.expect(R"(
    10 0800 0002 04 0002 0002 -> 10 0800 0002
    04 0000 0005 -> 04 0A FF9C FFFF 0000 0000 0012
    04 0009 0004 -> 04 08 0001 0000 0005 0000)");
  EXPECT_EQ(rack.raw("slot1.weight0"), 900);
  rack.harness().act(Action::power_cycle);
  rack.expect("04 0000 0005 -> 04 0A 0384 0000 0000 0000 0000");
}

TEST(MixedModule, ItsPointsHaveFaultActionsAndNeedFieldPower) {
  TestRack rack(R"(GN-9289 {"modules": ["GT-5001", {"model": "GT-5002", "parameters": [0, 1, 0, 0, 52]}]})");
  rack.set("slot2.ai3", 7);
  rack.set("slot2.di2", 1);
  rack.expect(
      "04 0008 0002 -> 04 04 0007 0004 \n 10 0800 0002 04 0F01 0900 -> 10 0800 0002 \n 06 1020 0001 -> 06 1020 0001");
  rack.advance(100ms);
  rack.set("field_power", 0);
  rack.expect("03 0800 0002 -> 03 04 0000 0500 \n 04 0009 0001 -> 04 02 0000");
}

TEST(Pwm, HeatsByItsDutyWhileItHasAFrequency) {
  TestRack rack(
      R"(GN-9289 GT-5442 {"parts": [{"name": "oven", "kind": "heater", "heat": "slot1.pwm1", "ambient": 20, "max": 220, "lag_ms": 10},
                                              {"name": "plate", "kind": "heater", "heat": "slot1.duty1", "ambient": 20, "max": 220, "lag_ms": 10}]})");
  rack.expect("06 0803 00FA -> 06 0803 00FA");
  rack.advance(1s);
  EXPECT_EQ(rack.get("oven.temperature") + ' ' + rack.get("plate.temperature"), "20 70");
  rack.expect("06 0802 0064 -> 06 0802 0064");
  rack.advance(1s);
  EXPECT_EQ(rack.get("slot1.pwm1") + ' ' + rack.get("oven.temperature"), "25 70");
  rack.set("field_power", 0);
  rack.advance(1s);
  EXPECT_EQ(rack.get("oven.temperature"), "20");
}

class PulseOutput : public testing::Test {
 protected:
  void order(unsigned hertz, std::int32_t pulses, unsigned control) {
    const auto bits = static_cast<std::uint32_t>(pulses);
    rack.ask(formatted("10 0800 0007 0E {:04X} 0000 {:04X} {:04X} 0000 0000 {:04X}", hertz, bits & 0xFFFF, bits >> 16,
                       control));
  }
  std::string count_and_place() { return rack.ask("04 0000 0002").substr(6) + " at " + rack.get("slide.position"); }

  TestRack rack{
      R"(GN-9289 GT-5642 {"parts": [{"name": "slide", "kind": "axis", "length_mm": 500, "speed_mm_s": 100, "initial": 100,
                                               "pulses": {"signal": "slot1.pulse_rate0", "pulses_per_mm": 50}}]})"};
};

TEST_F(PulseOutput, MovesAnAxisByExactlyItsPulses) {
  order(3000, 1000, 0x80);
  rack.advance(100ms);
  EXPECT_EQ(count_and_place(), "01 2C 00 00 at 106");
  order(700, 5, 0x80);
  rack.advance(1h);
  EXPECT_EQ(count_and_place(), "03 E8 00 00 at 120");
  EXPECT_FALSE(rack.harness().drifting());
  order(3000, -1500, 0);
  order(3000, -1500, 0x80);
  rack.advance(1h);
  EXPECT_EQ(count_and_place(), "FE 0C FF FF at 90");
  order(3000, -1500, 0x90);
  order(3000, -1500, 0x80);
  EXPECT_EQ(count_and_place(), "00 00 00 00 at 90");
}

TEST_F(PulseOutput, AnEndlessTrainStopsWithTheWatchdog) {
  order(1000, 0, 0xC0);
  rack.expect("06 1020 0005 -> 06 1020 0005");
  rack.advance(1min);
  EXPECT_EQ(count_and_place(), "01 F4 00 00 at 110");
}

TEST_F(PulseOutput, AnEndlessTrainStopsWithThePower) {
  order(1000, 0, 0xC0);
  rack.advance(1s);
  rack.set("power", "0");
  rack.advance(1s);
  EXPECT_EQ(rack.get("slot1.count0"), "1000 (0 Hz)");
}

TEST_F(PulseOutput, StopsWhenTheAdapterHoldsItsTerminals) {
  order(1000, 0, 0xC0);
  rack.advance(1s);
  rack.fault(R"({"kind": "firmware_fault"})");
  rack.advance(1s);
  EXPECT_EQ(rack.get("slot1.count0") + ' ' + rack.get("slide.position"), "1000 (0 Hz) 120");
}

TEST_F(PulseOutput, AnAxisLosesThePulsesThatAreTooFastForIt) {
  order(10'000, 1000, 0x80);
  rack.advance(1s);
  EXPECT_EQ(count_and_place(), "03 E8 00 00 at 110");
  EXPECT_THAT(error_of([] {
                rack_of(R"(GN-9289 GT-5642 {"parts": [{"name": "a", "kind": "axis", "length_mm": 5, "speed_mm_s": 1,
                                                       "pulses": {"signal": "slot1.frequency0", "pulses_per_mm": 5}}]})");
              }),
              HasSubstr("is no pulse rate"));
}

}  // namespace crevisim::test
