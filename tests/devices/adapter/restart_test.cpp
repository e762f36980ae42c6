#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

std::string factory_reset(TestRack& rack, std::string_view form) {
  return rack.ask(formatted("08 0001 55AA {} {}", form, rack.ask("03 1006 0001").substr(6)));
}

}  // namespace

TEST(FactoryReset, BothFormsOfANetworkAdapterNeedTheChecksum) {
  for (const char* const form : {"AB7B", "AA55"}) {
    TestRack rack(R"(GL-9084 GT-2328 {"ip": "10.0.0.7"})");
    const std::string first_checksum = rack.ask("03 1006 0001").substr(6);
    rack.expect("06 1041 0005 -> 06 1041 0005\n 06 2011 FF00 -> 06 2011 FF00");
    EXPECT_EQ(rack.ask(formatted("08 0001 55AA {} {}", form, first_checksum)), "88 03");
    rack.expect("08 0001 55AA -> 88 03\n 08 0001 1234 -> 88 03\n 03 1041 0001 -> 03 02 0005");
    EXPECT_TRUE(same_bytes(formatted("08 0001 55AA {} ????", form), factory_reset(rack, form)));
    rack.expect("03 1041 0001 -> 03 02 0078\n 03 2011 0001 -> 03 02 0000");
    EXPECT_NE(rack.ask("03 1050 0002"), "03 04 00 0A 07 00");
  }
}

TEST(FactoryReset, TheM9222RestoresItsWatchdog) {
  TestRack rack("M9222 M226F");
  rack.expect("06 1020 0064 -> 06 1020 0064\n 06 1023 0000 -> 06 1023 0000");
  factory_reset(rack, "AB7B");
  rack.expect("03 1020 0001 -> 03 02 0000\n 03 1023 0001 -> 03 02 0001");
}

TEST(FactoryReset, TheGn948xHasAFormThatClearsOnlySlotParameters) {
  TestRack rack("GN-9481 GT-2328");
  rack.expect(R"(
    06 1606 0003 -> 06 1606 0003
    06 160B 0000 -> 06 160B 0000
    06 2011 FF00 -> 06 2011 FF00
    08 0001 55AA -> 08 0001 55AA
    03 2011 0001 -> 03 02 0000
    03 1606 0001 -> 03 02 0003)");
  factory_reset(rack, "AA55");
  rack.expect("03 1606 0001 -> 03 02 0000\n 03 160B 0001 -> 03 02 8000");
}

TEST(Restart, IsAnsweredFirstAndThenClosesEveryConnection) {
  TestRack rack("GN-9289 GT-226F");
  const auto bystander = rack.connect();
  const auto client = rack.connect();
  const auto serial_server = rack.connect(Transport::rtu_over_tcp);
  rack.expect("03 1042 0001 -> 03 02 0002");
  EXPECT_EQ(client->ask("08 0001 0000"), "08 00 01 00 00");
  EXPECT_EQ(client->ending(), Ending::close);
  EXPECT_EQ(bystander->ending(), Ending::close);
  EXPECT_EQ(serial_server->ask("03 1042 0001"), "03 02 00 00");
}

TEST(Restart, TakesAsLongAsTheQuirkSays) {
  TestRack rack(R"(GN-9289 GT-226F {"quirks": {"boot_ms": 2000}})");
  rack.advance(2s);
  EXPECT_EQ(rack.connect()->ask("08 0001 0000"), "08 00 01 00 00");
  rack.advance(1999ms);
  EXPECT_EQ(rack.ask("03 1000 0001"), "silence");
  EXPECT_EQ(rack.leds("MOD IOS"), "flashing_green off");
  rack.advance(1ms);
  rack.expect("03 1000 0001 -> 03 02 02E5");
}

TEST(Power, ADeadRackSaysNothingAndResetsItsOldConnectionsWhenItIsBack) {
  TestRack rack(R"(GN-9289 GT-12DF GT-226F {"signals": {"slot1.in0": 1}})");
  const auto client = rack.connect();
  client->ask("06 0800 0001");
  rack.set("power", 0);
  EXPECT_EQ(rack.raw("slot2.out0"), 0);
  EXPECT_EQ(rack.leds("MOD IOS LINK POWER"), "off off off off");
  EXPECT_EQ(client->ask("03 1000 0001"), "silence");
  EXPECT_EQ(rack.connect(Transport::rtu)->ask("03 1000 0001"), "silence");
  rack.advance(1h);
  EXPECT_EQ(client->ending(), std::nullopt);
  rack.set("power", 1);
  EXPECT_EQ(client->ending(), Ending::reset);
  rack.expect("03 0800 0001 -> 03 02 0000\n 04 0000 0001 -> 04 02 0001");
}

TEST(FieldPower, WithoutItDigitalInputsReadZeroAndTerminalsAreDead) {
  TestRack rack(R"(GN-9289 GT-12DF GT-3114 GT-226F {"signals": {"slot1.in0": 1, "slot2.in0": 7}})");
  rack.expect("06 0800 0001 -> 06 0800 0001");
  rack.set("field_power", 0);
  rack.expect("04 0000 0002 -> 04 04 0000 0007\n 03 0800 0001 -> 03 02 0001");
  EXPECT_EQ(rack.raw("slot3.out0"), 0);
  rack.set("field_power", 1);
  rack.expect("04 0000 0001 -> 04 02 0001");
  EXPECT_EQ(rack.raw("slot3.out0"), 1);
}

TEST(Link, CutsTheNetworkButNotTheSerialPortOrTheOutputs) {
  TestRack rack("GN-9289 GT-226F");
  const auto client = rack.connect();
  client->ask("06 0800 0001");
  rack.set("link", 0);
  EXPECT_EQ(client->ask("06 0800 0002"), "silence");
  EXPECT_EQ(rack.ask("03 0800 0001"), "silence");
  EXPECT_EQ(rack.connect(Transport::rtu)->ask("03 0800 0001"), "03 02 00 01");
  rack.set("link", 1);
  EXPECT_EQ(client->ask("03 0800 0001"), "03 02 00 01");
}

TEST(AddressSettings, AWriteOfTheAddressClosesConnectionsButOneOfTheMaskDoesNot) {
  TestRack rack("GN-9289");
  const auto client = rack.connect();
  client->ask("10 1051 0002 04 FFFF 0000");
  EXPECT_EQ(client->ending(), std::nullopt);
  EXPECT_EQ(client->ask("10 1050 0002 04 A8C0 017B"), "10 10 50 00 02");
  EXPECT_EQ(client->ending(), Ending::close);
  rack.harness().act(Action::power_cycle);
  rack.expect("03 101E 0004 -> 03 08 A8C0 017B FFFF 0000");
}

TEST(DipSwitch, GivesTheLastOctetFromTheNextStart) {
  TestRack rack(R"(GN-9289 GT-1238 {"ip": "192.168.123.1"})");
  rack.set("dip", 512 + 8);
  rack.expect("03 1048 0001 -> 03 02 0001\n 03 1050 0002 -> 03 04 A8C0 017B");
  rack.harness().act(Action::power_cycle);
  rack.expect("03 1050 0002 -> 03 04 A8C0 087B\n 03 110D 0001 -> 03 02 8208");
  rack.set("dip", 512);
  rack.harness().act(Action::power_cycle);
  rack.expect("03 1119 0001 -> 03 02 0100\n 03 1050 0002 -> 03 04 A8C0 017B");
  EXPECT_EQ(rack.leds("MOD"), "flashing_green");
  TestRack(R"(M9222 {"signals": {"dip": 126}})").expect("03 1119 0001 -> 03 02 0103\n 03 110D 0001 -> 03 02 007E");
  TestRack(R"(GN-9482 {"signals": {"dip": 255}})").expect("03 1619 0001 -> 03 02 00FF");
}

TEST(DipSwitch, TheTwoHighestValuesSelectIapAtPowerOn) {
  for (const int value : {254, 255}) {
    TestRack rack("GL-9084 GT-1238");
    rack.set("dip", value);
    rack.expect("03 1000 0001 -> 03 02 02E5");
    rack.harness().act(Action::power_cycle);
    EXPECT_EQ(rack.harness().describe().state, "iap");
    EXPECT_EQ(rack.leds("MOD IOS"), "green_red off");
    EXPECT_EQ(rack.ask("03 1000 0001"), "silence");
    rack.set("dip", 253);
    rack.harness().act(Action::power_cycle);
    rack.expect("03 1000 0001 -> 03 02 02E5");
  }
}

TEST(ResetAction, BringsBackEverythingThatTheFileSays) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-1238", "parameters": [4]}, "GT-226F"], "ip": "10.0.0.7", "signals": {"slot1.in1": 1}})");
  const auto client = rack.connect();
  rack.expect("06 0800 0001 -> 06 0800 0001\n 06 1020 0009 -> 06 1020 0009");
  rack.harness().act(Action::factory_reset);
  rack.set("slot1.in0", R"({"square": {"period_ms": 100}})");
  rack.set("link", 0);
  rack.fault(R"({"kind": "module_removed", "slot": 2})");
  rack.fault(R"({"kind": "stuck", "signal": "slot1.in1", "value": 0})");
  rack.harness().act(Action::reset);
  rack.advance(1025ms);
  EXPECT_TRUE(rack.harness().faults().empty());
  rack.expect(R"(
    04 0000 0001 -> 04 02 0002
    03 2011 0001 -> 03 02 0004
    03 1050 0002 -> 03 04 000A 0700
    03 1119 0001 -> 03 02 0000)");
}

TEST(ResetAction, BringsBackTheParametersOfARackThatItsFileLeavesOff) {
  TestRack rack(  // Range 1 is 0 to 5 V.
      R"(GN-9289 {"modules": [{"model": "GT-3468", "parameters": [1]}], "signals": {"power": 0, "slot1.in0": "5 V"}})");
  rack.harness().act(Action::reset);
  EXPECT_EQ(rack.get("slot1.in0"), "32767 (5 V)");
}

TEST(Quirks, ChangeWhatTheyName) {
  TestRack rack(R"(GN-9289 GT-12DF GT-226F {"signals": {"slot1.in0": 1}, "registers": {"0x1003": "0x0207"}, "quirks":
      {"read_past_image": "zeros", "fc6_reply_padding": 4, "max_connections": 2, "connection_overflow": "drop_oldest"}})");
  rack.expect(R"(
    04 0000 0003 -> 04 06 0001 0000 0000
    02 000F 0002 -> 02 01 00
    06 0801 0001 -> 86 02
    03 1003 0001 -> 03 02 0207
    06 0800 0001 -> 06 0800 0001)");
  const auto oldest = rack.connect();
  const auto second = rack.connect();
  EXPECT_TRUE(same_bytes("06 0800 0001 0000 0000", rack.connect()->ask("06 0800 0001")));
  EXPECT_EQ(oldest->ending(), Ending::close);
  EXPECT_EQ(second->ending(), std::nullopt);
}

TEST(IdleTimeout, CountsFromEachConnectionsOwnLastRequestAndCanBeSwitchedOff) {
  TestRack rack("GN-9289");
  const auto quiet = rack.connect();
  const auto busy = rack.connect();
  rack.advance(59s);
  busy->ask("03 1000 0001");
  rack.advance(1s);
  EXPECT_EQ(quiet->ending(), Ending::close);
  busy->ask("06 1041 0000");
  rack.advance(24h);
  EXPECT_EQ(busy->ending(), std::nullopt);
}

}  // namespace crevisim::test
