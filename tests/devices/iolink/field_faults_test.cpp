// What goes wrong in the field. Register 71 is the status, and 73 the latest error's code.
#include "support/test_master.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view swap_for_its_like = R"({"kind": "device_swapped", "port": 0, "model": "distance-sensor"})";
constexpr std::string_view swap_for_another =
    R"({"kind": "device_swapped", "port": 0, "model": "photoelectric-sensor"})";

std::string sensor_with(std::string_view settings) {
  return formatted(
      R"("modules": [{{"device": "distance-sensor", "parameters": {{"switch_point": 900}}, "settings": {{{}}}}}],
                        "signals": {{"port0.distance": 700}})",
      settings);
}

TEST(IoLinkFaults, AnUnpluggedDeviceIsAnErrorUntilItIsBack) {
  TestMaster unit(R"("ports": {"2": "distance-sensor", "3": {"device": "distance-sensor", "settings": {"M13": 1}}},
                     "signals": {"port2.distance": 7, "port3.distance": 7})");
  EXPECT_EQ(unit.read(71) + unit.leds("ALARM"), "4040off");
  unit.fault(R"({"kind": "device_unplugged", "port": 2, "duration_ms": 10})");
  unit.fault(R"({"kind": "device_unplugged", "port": 3, "duration_ms": 20})");
  EXPECT_EQ(unit.read(71, 3) + unit.leds("ALARM"), "8340 000C 1001flashing_red");
  EXPECT_EQ(unit.read(123) + unit.read(139) + unit.read(6134) + unit.read(6198), "0000000700010000");
  unit.advance(20ms);
  EXPECT_EQ(unit.read(71, 3) + unit.read(123) + unit.leds("ALARM"), "4040 0000 00000007off");
  unit.set("field_power", 0);
  EXPECT_EQ(unit.read(73), "0000");
}

TEST(IoLinkFaults, VerificationTellsTheWrongDeviceByTypeSerialNumberOrName) {
  for (const auto& [depth, swap, error] :
       std::to_array<std::tuple<int, std::string_view, std::string_view>>({{0, swap_for_another, "0000"},
                                                                           {1, swap_for_another, "FFFE"},
                                                                           {1, swap_for_its_like, "0000"},
                                                                           {2, swap_for_its_like, "FFFC"},
                                                                           {3, swap_for_its_like, "0000"}})) {
    TestMaster unit(sensor_with(formatted(R"("M30": {})", depth)));
    unit.fault(swap);
    EXPECT_EQ(unit.read(73) + unit.read(6196), formatted("{}000{}", error, error == "0000" ? 3 : 2)) << depth << swap;
  }
  TestMaster unit(sensor_with(R"("M30": 3)"));
  unit.socket("53 0C FF 0D01 00 6F74686572");
  EXPECT_EQ(unit.read(73) + unit.read(91), "FFF40000");
  unit.socket("53 0C FF 0E01 00 FFFF 010000 00 10");
  EXPECT_EQ(unit.read(73) + unit.socket("53 04 80 1000 00 0000"), "600165 04");
  unit.socket("53 0C FF 0E01 00 FFFF 010000 00 00");
  EXPECT_EQ(unit.read(73), "FFF3");
  // Zeros withdraw what was registered by hand.
  unit.socket("53 0C FF 0E01 00 00*7");
  unit.socket("53 0C FF 0D01 00 00");
  unit.write(5580, "0000");
  unit.write(5580, "0003");
  EXPECT_EQ(unit.read(91) + unit.read(5830), "02BC0001");
}

TEST(IoLinkFaults, AVerifiedDeviceIsMissedAfterTenSeconds) {
  TestMaster unit(R"("ports": {"4": {"mode": "iolink", "settings": {"M30": 1}}, "5": "iolink"})");
  unit.advance(10s - 1ns);
  EXPECT_EQ(unit.read(73), "0000");
  unit.advance(1ns);
  EXPECT_EQ(unit.read(71, 3), "8440 0010 FFFB");
}

TEST(IoLinkStorage, ASpareGetsTheParametersBeforeItIsBelieved) {
  TestMaster unit(sensor_with(R"("M31": 3)"));
  unit.advance(1s);
  EXPECT_EQ(unit.text(6320, 9) + unit.read(90), "00:00:00 70/01/010001");
  unit.fault(swap_for_its_like);
  EXPECT_EQ(unit.read(6196) + unit.read(90, 2), "00020000 0000");
  unit.advance(1s);
  EXPECT_EQ(unit.read(6196) + unit.read(90, 2) + unit.read(73), "00030001 02BC0000");
  EXPECT_BYTES("61 00 FFFF 010000 00 0100 0100", unit.socket("53 04 FF 1001 00 0A00"));
  unit.fault(swap_for_another);
  EXPECT_EQ(unit.read(73), "FFFF");
}

TEST(IoLinkStorage, WithoutItASpareKeepsItsFactorySettingsUntilItIsRestoredByHand) {
  TestMaster unit(sensor_with(""));
  unit.write(6550, "0002");
  EXPECT_EQ(unit.read(73), "FFFD");
  unit.write(6550, "0001");
  unit.advance(1s);
  unit.fault(swap_for_its_like);
  EXPECT_EQ(unit.get("port0.near"), "0");
  unit.write(6550, "0002");
  unit.advance(1s);
  EXPECT_EQ(unit.get("port0.near"), "1");
  unit.fault(swap_for_another);
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.read(73), "FF23");
  unit.write(6550, "0003");
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.read(73) + unit.text(6320, 9), "000000:00:00 00/01/01");
}

TEST(IoLinkStorage, AChangeIsBackedUpTenSecondsLater) {
  TestMaster unit(sensor_with(R"("M31": 1)"));
  unit.advance(1s);
  unit.socket("53 1C 80 4000 00 09");
  unit.advance(10s);
  EXPECT_EQ(unit.text(6320, 4), "00:00:00");
  unit.advance(1s);
  EXPECT_EQ(unit.text(6320, 4), "00:00:11");
}

TEST(IoLinkStorage, FailsForALockedSilentOrAbsentDevice) {
  TestMaster unit(
      R"("modules": [{"device": "valve-block", "parameters": {"access_locks": 2}}, "valve-block", "iolink"])");
  unit.write(6550, "0001");
  EXPECT_EQ(unit.read(73), "FF25");
  unit.write(6552, "0001");
  EXPECT_EQ(unit.read(73), "FFFB");
  unit.fault(R"({"kind": "isdu_timeout", "port": 1})");
  unit.write(6551, "0001");
  unit.advance(5s);
  EXPECT_EQ(unit.read(73), "FFEF");
}

TEST(IoLinkFaults, EventsAppearAndDisappear) {
  TestMaster unit(R"("modules": ["valve-block", "valve-block"])");
  unit.fault(R"({"kind": "device_event", "port": 0, "code": "0x1800", "type": "notification"})");
  unit.fault(R"({"kind": "device_event", "port": 1, "code": "0x7700", "type": "error", "duration_ms": 5})");
  unit.advance(5ms);
  EXPECT_EQ(unit.read(71) + unit.read(76, 5), "40C1B483 7700 F400 7700 0000");
  EXPECT_BYTES("61 00 83 B4 7700 00 F4 7700 00", unit.socket("53 04 FF 0101 01 0900"));
  const std::string clear = "53 02 00 0000 00 0000 8000" + hex(Bytes(64));
  unit.socket(clear);
  unit.socket(clear);
  EXPECT_EQ(unit.read(71) + unit.read(76, 2), "40C05481 1800");
  unit.write(88, "0002");
  EXPECT_EQ(unit.read(71), "4040");
}

TEST(IoLinkFaults, TwentyErrorsAreKeptAndARepeatWithinASecondIsNot) {
  TestMaster unit(R"("modules": ["iolink"])");
  for (int error = 0; error < 50; ++error) {
    unit.write(6550, "0001");
    unit.advance(500ms);
  }
  for (int error = 0; error < 20; ++error) {
    EXPECT_EQ(unit.read(73), "FFFB");
    unit.write(88, "0004");
  }
  unit.write(6550, "0001");
  unit.write(6550, "0001");
  unit.write(88, "0004");
  EXPECT_EQ(unit.read(73), "0000");
}

TEST(IoLinkFaults, AnOvercurrentShowsWhileTheOutputIsOn) {
  TestMaster unit(R"("ports": {"9": "pnp_output"})");
  unit.fault(R"({"kind": "overcurrent", "port": 9})");
  EXPECT_EQ(unit.read(71), "0040");
  unit.write(346, "0200");
  EXPECT_EQ(unit.read(71) + unit.get("port9.out") + unit.leds("ALARM"), "00600flashing_red");
  EXPECT_BYTES("61 00 0002 000000000000000000 01", unit.socket("53 04 FF 1201 00 0C00"));
  unit.harness().clear_faults();
  unit.socket("53 0C FF 1201 00 0B");
  EXPECT_BYTES("61 00 0000 000000000000000000 00", unit.socket("53 04 FF 1201 00 0C00"));
  EXPECT_EQ(unit.get("port9.out"), "1");
}

TEST(IoLinkNetwork, ATimeoutClearsOrHoldsEachPortsOutputs) {
  TestMaster unit(R"("settings": {"M67": 50}, "modules": ["pnp_output", {"mode": "pnp_output", "settings": {"M13": 2}},
                     "valve-block", {"device": "valve-block", "settings": {"M13": 3}}])");
  const auto outputs = [&] {
    return unit.get("port0.out") + unit.get("port1.out") + unit.get("port2.valve0") + unit.get("port3.valve0");
  };
  unit.advance(1h);
  EXPECT_EQ(unit.leds("MS NS NW_COMM ALARM"), "green flashing_green off off");
  for (const unsigned address : {346U, 379U, 395U}) unit.write(address, "0003");
  unit.advance(400ms);
  unit.socket("53 00 00 0000 00");
  unit.advance(500ms - 1ns);
  EXPECT_EQ(outputs() + unit.leds("NS NW_COMM"), "1111green green");
  unit.advance(1ns);
  EXPECT_EQ(outputs() + unit.leds("NS NW_COMM ALARM"), "0101flashing_green flashing_green flashing_red");
  EXPECT_EQ(unit.read(73), "FFFA");
  EXPECT_EQ(unit.read(73), "0000");
}

TEST(IoLinkNetwork, APulledCableIsNoticedEvenWithoutATimeout) {
  TestMaster unit(R"("modules": ["pnp_output"])");
  unit.write(346, "0001");
  unit.advance(1h);
  EXPECT_EQ(unit.get("port0.out"), "1");
  unit.set("link", 0);
  EXPECT_EQ(unit.get("port0.out") + unit.leds("MS NS ALARM"), "0flashing_green off flashing_red");
  unit.set("power", 0);
  EXPECT_EQ(unit.leds("UNIT_PWR NW_READY ALARM"), "off off off");
}

TEST(IoLinkFaults, ThoseOfTheOtherKindOfDeviceAreRefused) {
  TestMaster unit(R"("modules": [])");
  EXPECT_THAT(error_of([&] { unit.fault(R"({"kind": "module_removed", "slot": 1})"); }), HasSubstr("device_unplugged"));
  EXPECT_THAT(error_of([&] { unit.fault(R"({"kind": "device_unplugged", "port": 1})"); }),
              HasSubstr("no IO-Link device on port 1"));
  EXPECT_THAT(error_of([] { TestRack("GN-9289").fault(R"({"kind": "overcurrent", "port": 1})"); }),
              HasSubstr("no IO-Link ports"));
}

}  // namespace
}  // namespace crevisim::test
