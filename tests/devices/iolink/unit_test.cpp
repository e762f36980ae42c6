// The unit itself: its start, its peers, its EEPROM and its errors (GD-ILM16 manual, 1-3 and 5-1).
#include "rig/harness/datagram_server.hpp"
#include "support/test_master.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view no_ports = R"("ports": {})";
constexpr unsigned latest_error = 73;
constexpr unsigned brightness = 5900;

/// The number of the write that gives error FFF7, or 0.
int write_that_is_too_many(Duration interval) {
  TestMaster unit(no_ports);
  for (int write = 1; write <= 250; ++write) {
    unit.write(brightness, "0007");
    if (unit.read(latest_error) == "FFF7") return write;
    unit.advance(interval);
  }
  return 0;
}

TEST(IoLinkUnit, CountsFrequentWritesEvenOfTheSameValue) {
  for (const auto& [interval, write] : std::to_array<std::pair<Duration, int>>(
           {{999ms, 3}, {1s, 21}, {9999ms, 21}, {10s, 201}, {109s, 201}, {110s, 0}}))
    EXPECT_EQ(write_that_is_too_many(interval), write) << to_string(interval);
}

TEST(IoLinkUnit, ForgetsTheWritesAfter450SecondsAndCountsARequestOnce) {
  TestMaster unit(no_ports);
  for (int round = 0; round < 3; ++round) {
    unit.write(5500, "0001 0001 0001 0001 0001");
    unit.write(brightness, "0008");
    unit.write(346, "0001");
    unit.advance(450s);
  }
  EXPECT_EQ(unit.read(latest_error), "0000");
}

TEST(IoLinkUnit, VerificationRegistersAnewOnlyWhatWasNotGivenByHand) {
  TestMaster unit(R"("modules": ["distance-sensor"])");
  const auto verify_afresh = [&] {
    for (const std::string_view depth : {"0000", "0001"}) {
      unit.advance(500s);
      unit.write(5580, depth);
    }
  };
  verify_afresh();
  const std::string own_id = unit.read(5830, 2);
  unit.fault(R"({"kind": "device_swapped", "port": 0, "model": "valve-block"})");
  unit.write(88, "0004");
  verify_afresh();
  EXPECT_NE(unit.read(5830, 2), own_id);
  EXPECT_EQ(unit.read(latest_error), "0000");

  unit.harness().clear_faults();
  unit.write(5830, own_id);
  verify_afresh();
  EXPECT_EQ(unit.read(6196), "0003") << "a matching M29 alone must do, since Modbus cannot register the vendor";
  unit.socket("53 0C FF 0E01 00  3412 998877 00 11");
  verify_afresh();
  EXPECT_EQ(unit.read(5830, 2) + unit.read(latest_error), "8899 0077FFFE");
}

TEST(IoLinkUnit, ItsNetworkStartsAfterItsPorts) {
  TestMaster unit(R"("quirks": {"boot_ms": 7000}, "modules": ["distance-sensor"])");
  for (int start = 0; start < 2; ++start) {
    unit.advance(7s - 1ns);
    EXPECT_EQ(unit.ask("03 0047 0001") + unit.socket("53 00 00 0000 00") + unit.leds("MS NS"),
              "silenceflashing_green off");
    unit.advance(1ns);
    EXPECT_EQ(unit.read(71), "4040");
    unit.harness().act(Action::power_cycle);
  }
}

TEST(IoLinkUnit, ServesFourUdpPeersAtATime) {
  TestMaster unit(no_ports);
  int replies = 0;
  harness::DatagramServer server(unit.harness(), {}, [&](ByteView /*reply*/, const Endpoint& /*peer*/) { ++replies; });
  const auto is_answered = [&](std::uint16_t port) {
    server.receive(bytes_of("0001 0000 0006 01 03 0047 0001"), {loopback, port});
    return std::exchange(replies, 0) == 1;
  };
  for (std::uint16_t port = 1; port <= 5; ++port) EXPECT_EQ(is_answered(port), port <= 4);
  EXPECT_THAT(unit.log(), HasSubstr("the limit of 4 UDP peers is reached"));
  unit.advance(9s);
  EXPECT_TRUE(is_answered(1));
  EXPECT_FALSE(is_answered(5));
  unit.advance(1s);
  for (std::uint16_t port = 5; port <= 8; ++port) EXPECT_EQ(is_answered(port), port <= 7);
  unit.harness().act(Action::power_cycle);
  EXPECT_TRUE(is_answered(8));
}

TEST(IoLinkUnit, TheBackupTimeHasItsFullLengthWithoutABackup) {
  TestMaster unit(no_ports);
  EXPECT_EQ(unit.text(6320, 9), "00:00:00 00/01/01");
  EXPECT_THAT(unit.socket("53 04 FF 1001 00 0000"),
              testing::EndsWith(hex(Bytes(10)) + " " + hex(as_bytes("00:00:00 00/01/01"))));
}

TEST(IoLinkUnit, TurningTheRotarySwitchesShowsM82) {
  TestMaster unit(R"("signals": {"dip": 7})");
  EXPECT_EQ(unit.read(66), "0101");
  unit.set("dip", 8);
  EXPECT_EQ(unit.read(66), "0252");
}

TEST(IoLinkUnit, AnInjectedErrorStandsUntilItIsClearedAndComesBackWithThePower) {
  for (const std::string_view code : {"FFEA", "FFEC", "FFED", "FFEE", "FFF0", "FFF1", "FFF5", "FFF6", "FFF7", "FFF8"}) {
    TestMaster unit(no_ports);
    unit.fault(formatted(R"({{"kind": "master_error", "code": "0x{}"}})", code));
    EXPECT_EQ(unit.read(latest_error), code);
    EXPECT_EQ(unit.leds("ALARM MS NS"), code == "FFEA" ? "flashing_red flashing_red red" : "flashing_red green green");
    unit.write(88, "0004");
    unit.advance(10min - 1ns);
    EXPECT_EQ(unit.read(latest_error), "0000");
    unit.advance(1ns);
    EXPECT_EQ(unit.read(latest_error), code == "FFF6" ? code : "0000");
    unit.harness().act(Action::power_cycle);
    unit.harness().clear_faults();
    EXPECT_EQ(unit.read(latest_error), code);
  }
}

TEST(IoLinkUnit, ADeadNetworkChipIsSilent) {
  TestMaster unit(no_ports);
  unit.fault(R"({"kind": "master_error", "code": "0xFFF9", "duration_ms": 100})");
  EXPECT_EQ(unit.ask("03 0047 0001") + unit.leds("NW_READY"), "silenceoff");
  unit.advance(100ms);
  EXPECT_EQ(unit.read(latest_error), "FFF9");
}

TEST(IoLinkUnit, AnInjectedIsduErrorEndsEachAccessToItsPort) {
  for (const std::string_view code : {"1000", "5600", "5700"}) {
    TestMaster unit(R"("modules": ["valve-block", "distance-sensor"])");
    unit.fault(formatted(R"({{"kind": "master_error", "port": 1, "code": "0x{}"}})", code));
    EXPECT_EQ(unit.read(latest_error), "0000");
    unit.write(700, "0001 003C 0001 0000");
    unit.write(603, "0001 0000 0000 0000 0000 0000 0000 0000 0001");
    unit.advance(1s);
    EXPECT_EQ(unit.read(614), code);
    EXPECT_EQ(unit.read(72, 2), formatted("0002 {}", code));
  }
}

TEST(IoLinkUnit, AnErrorThatCannotBeInjectedSaysWhatToDo) {
  TestMaster unit(no_ports);
  for (const auto& [keys, advice] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {R"("code": 5600)", "codes are hexadecimal"},
           {R"("code": "0x1001")", "device_unplugged"},
           {R"("code": "0xFFFA")", "link"},
           {R"("code": "0x5600")", "port"},
           {R"("code": "0x5600", "port": 3)", "no IO-Link device on port 3"},
       })) {
    const std::string fault = formatted(R"({{"kind": "master_error", {}}})", keys);
    EXPECT_THAT([&] { unit.fault(fault); }, testing::ThrowsMessage<Error>(HasSubstr(std::string(advice))));
  }
}

}  // namespace
}  // namespace crevisim::test
