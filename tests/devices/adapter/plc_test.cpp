#include "support/test_rack.hpp"

namespace crevisim::test {

TEST(Plc, ServesItsWholeAreasWhateverIsFitted) {
  TestRack("GN-9481 GT-1238").expect(R"(
    04 07FE 0002 -> 04 04 0000 0000
    03 07FF 0002 -> 83 02
    06 07FF 0001 -> 86 02
    06 0FFF 8001 -> 06 0FFF 8001
    01 8FF0 0010 -> 01 02 01 80
    03 0FFF 0002 -> 83 02
    03 3FFF 0001 -> 83 02
    17 4000 0002 4001 0001 02 ABCD -> 17 04 0000 ABCD
    10 5FFF 0002 04 0001 0002 -> 90 02
    03 6000 0001 -> 83 02)");
}

TEST(Plc, KeepsAsMuchMemoryAsItsModelHasFlagMemory) {
  for (const auto& [model, beyond_2_kib] : {std::pair("GN-9481", "0000"), std::pair("GN-9483", "2222")}) {
    TestRack rack(model);
    rack.expect("10 43FF 0002 04 1111 2222 -> 10 43FF 0002\n 06 0900 0001 -> 06 0900 0001");
    rack.harness().act(Action::power_cycle);
    rack.expect(formatted("03 43FF 0002 -> 03 04 1111 {}\n 03 0900 0001 -> 03 02 0000", beyond_2_kib));
    rack.harness().act(Action::factory_reset);
    rack.expect("03 43FF 0001 -> 03 02 0000");
  }
}

TEST(Plc, InStopItsOutputsTakeTheirFaultActions) {
  TestRack rack(R"(GN-9482 {"modules": [{"model": "GT-2328", "parameters": [1, 4]}]})");
  const auto terminals = [&] { return rack.get("slot1.out0") + rack.get("slot1.out1") + rack.get("slot1.out2"); };
  rack.expect("06 0800 0003 -> 06 0800 0003");
  rack.set("run_switch", 0);
  rack.expect("03 110D 0001 -> 03 02 0010\n 06 0800 0002 -> 06 0800 0002");
  EXPECT_EQ(terminals(), "101");
  rack.set("run_switch", 1);
  EXPECT_EQ(terminals(), "010");
  EXPECT_THAT(error_of([] { TestRack("GN-9289").set("run_switch", 0); }), HasSubstr("unknown signal"));
}

TEST(Plc, TheResetButtonDoesWhatTheManualsTableSays) {
  TestRack rack("GN-9482 GT-226F");
  const auto press_and_cycle_power = [&](Duration held) {
    rack.set("reset_switch", 1);
    rack.advance(held);
    rack.set("reset_switch", 0);
    rack.harness().act(Action::power_cycle);
  };
  rack.expect("06 4000 0007 -> 06 4000 0007\n 06 1606 0003 -> 06 1606 0003");
  rack.set("reset_switch", 1);
  rack.expect("03 110D 0001 -> 03 02 0013");
  rack.set("reset_switch", 0);
  EXPECT_EQ(rack.leds("RUN"), "flashing_green");

  // However long it is held through the start, and afterwards, that erases nothing.
  rack.set("reset_switch", 1);
  rack.advance(30s);
  rack.harness().act(Action::power_cycle);
  EXPECT_EQ(rack.leds("MOD"), "green_red");
  press_and_cycle_power(30s);
  press_and_cycle_power(4999ms);
  EXPECT_EQ(rack.leds("MOD RUN"), "green green");
  rack.expect("03 4000 0001 -> 03 02 0007");

  press_and_cycle_power(19999ms);
  EXPECT_EQ(rack.leds("MOD RUN"), "green off");
  rack.expect("03 4000 0001 -> 03 02 0000\n 03 1606 0001 -> 03 02 0003");
  press_and_cycle_power(20s);
  rack.expect("03 1606 0001 -> 03 02 0000");
}

TEST(Plc, ItsClockIsLostAfter15DaysWithoutPower) {
  TestRack rack("GN-9481");
  rack.expect("10 1620 0004 08 0000 0000 0101 07E8 -> 10 1620 0004");
  const auto rest = [&](Duration time) {
    rack.set("power", 0);
    rack.advance(time);
    rack.set("power", 1);
  };
  rest(15 * 24h - 1s);
  rack.expect("03 1620 0004 -> 03 08 003B 173B 010F 07E8");
  rest(15 * 24h);
  rack.expect("03 1620 0004 -> 03 08 0000 0000 0101 07D0");
}

TEST(Plc, ItsClockKnowsLeapYearsAndRunsWithoutPower) {
  TestRack rack("GN-9481");
  rack.advance(700ms);
  rack.expect(R"(
    10 1620 0004 08 0000 0000 021D 07E7 -> 90 03
    10 1620 0004 08 003C 0000 0101 07E8 -> 90 03
    10 1620 0004 08 003B 173B 021C 07E8 -> 10 1620 0004)");
  rack.advance(999ms);
  rack.expect("03 1620 0004 -> 03 08 003B 173B 021C 07E8");
  rack.set("power", 0);
  rack.advance(1ms);
  rack.set("power", 1);
  rack.expect("03 1620 0004 -> 03 08 0000 0000 021D 07E8");
}

TEST(Plc, SerialSettingsApplyAtTheNextRestartToThePortInUse) {
  for (const auto& [port, station, line] : {std::tuple("rs232", 5, "9600 8E1"), std::tuple("rs485", 6, "19200 8O2")}) {
    TestRack rack(formatted(R"(GN-9483 {{"serial_port": "{}"}})", port));
    const auto serial = rack.connect(Transport::rtu);
    for (const char* const write :
         {"06 1606 0003", "06 1607 0200", "06 1608 0004", "06 1609 0110", "06 160A 0506", "08 0001 0000"}) {
      EXPECT_TRUE(same_bytes(write, serial->ask(write)));
    }
    EXPECT_EQ(serial->ask("03 1001 0001"), "silence");
    EXPECT_EQ(serial->ask("03 1001 0001", low_byte(station)), "03 02 00 0C");
    EXPECT_EQ(to_string(rack.harness().device().presence().serial.line), line);
  }
}

}  // namespace crevisim::test
