#include "support/test_rack.hpp"

namespace crevisim::test {

TEST(Watchdog, IsFedByAnyRequestOnAnyTransportButNotByOtherStations) {
  TestRack rack("GN-9289 GT-226F");
  const auto serial = rack.connect(Transport::rtu);
  rack.expect("06 1020 0002 -> 06 1020 0002\n 06 0800 0001 -> 06 0800 0001");
  rack.advance(199ms);
  EXPECT_EQ(serial->ask("07"), "87 01");
  rack.advance(199ms);
  EXPECT_EQ(serial->ask("03 1000 0001", 2), "silence");
  EXPECT_EQ(rack.raw("slot1.out0"), 1);
  rack.advance(1ms);
  EXPECT_EQ(rack.raw("slot1.out0"), 0);
}

TEST(Watchdog, TheFirstRequestAfterATripCanWriteAndStartsItAgain) {
  TestRack rack("GL-9084 GT-226F");
  rack.expect("06 1020 0001 -> 06 1020 0001");
  rack.advance(1h);
  rack.expect("17 1119 0001 0800 0001 02 0001 -> 17 02 8000");
  EXPECT_EQ(rack.raw("slot1.out0"), 1);
  rack.advance(100ms);
  rack.expect(R"(
    03 1022 0001 -> 03 02 0002
    06 1020 0001 -> 06 1020 0001
    03 1022 0001 -> 03 02 0000
    08 0065 0000 -> 08 0065 0002)");
}

TEST(Watchdog, WithoutRecoveryNoKindOfOutputWriteTakesEffect) {
  TestRack rack("GN-9289 GT-226F");
  rack.expect("06 1023 0000 -> 06 1023 0000\n 06 1020 0001 -> 06 1020 0001");
  rack.advance(100ms);
  rack.expect(R"(
    05 1000 FF00 -> 05 1000 FF00
    0F 1001 0001 01 01 -> 0F 1001 0001
    06 200B 0004 -> 06 200B 0004
    17 0800 0001 0800 0001 02 0008 -> 17 02 0000
    03 1021 0001 -> 03 02 0000)");
  rack.advance(1s);
  rack.expect("03 1022 0001 -> 03 02 0001");
}

TEST(Watchdog, RunsFromARestartWhenItsTimeIsStored) {
  TestRack rack("GN-9289 GT-226F");
  rack.expect("06 1020 0003 -> 06 1020 0003");
  rack.advance(200ms);
  rack.harness().act(Action::power_cycle);
  rack.advance(299ms);
  EXPECT_EQ(rack.leds("MOD"), "green");
  rack.advance(1ms);
  EXPECT_EQ(rack.leds("MOD"), "green_red");
}

TEST(Watchdog, TheM9222HasNoLedStateForIt) {
  TestRack rack("M9222 M226F");
  rack.expect("06 1020 0001 -> 06 1020 0001");
  rack.advance(100ms);
  EXPECT_EQ(rack.leds("MOD"), "green");
  rack.expect("03 1119 0001 -> 03 02 8003");
}

TEST(MasterFault, OutputsHoldOnDisconnectUntilTheOptionIsOnAndTheAdapterHasRestarted) {
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-2328", "parameters": [0, 2]}]})");
  rack.expect("06 1100 0001 -> 06 1100 0001");
  rack.connect()->ask("06 0800 0001");
  rack.expect("03 0800 0001 -> 03 02 0001");

  auto first = rack.connect();
  auto second = rack.connect();
  first->ask("08 0001 0000");
  rack.expect("03 0800 0001 -> 03 02 0000");  // The restart's own closing is no lost master.
  first = rack.connect();
  second = rack.connect();
  first->ask("06 0800 0001");
  first.reset();
  rack.expect("03 0800 0001 -> 03 02 0001");
  second.reset();
  rack.expect("03 0800 0001 -> 03 02 0002\n 06 0800 0001 -> 06 0800 0001");
  rack.set("link", 0);
  EXPECT_EQ(rack.raw("slot1.out0"), 0);
  EXPECT_EQ(rack.raw("slot1.out1"), 1);
}

TEST(Diagnostics, CountTheSerialLinesTraffic) {
  TestRack rack("GL-9084 GT-226F");
  const auto serial = rack.connect(Transport::rtu);
  EXPECT_EQ(serial->ask("06 0800 0001", 0), "silence");
  EXPECT_EQ(serial->ask("08 0001 0000", 0), "silence");  // Only writes may be broadcast.
  EXPECT_EQ(serial->ask("03 0800 0001", 9), "silence");
  serial->transmit(bytes_of("01 03 1000 0001 80CB"));
  rack.advance(2ms);
  EXPECT_EQ(rack.leds("MOD"), "green_red");
  rack.expect(R"(
    08 0064 0000 -> 08 0064 4000
    08 0064 0000 -> 08 0064 0000
    08 000B 0000 -> 08 000B 0006
    08 000C 0000 -> 08 000C 0001
    08 000E 0000 -> 08 000E 0007
    08 000F 0000 -> 08 000F 0002
    03 0800 0001 -> 03 02 0001
    08 0001 FF00 -> 08 0001 FF00
    08 000B 0000 -> 08 000B 0001
    08 000C 0000 -> 08 000C 0000
    08 0000 0102 0304 -> 08 0000 0102 0304)");
}

}  // namespace crevisim::test
