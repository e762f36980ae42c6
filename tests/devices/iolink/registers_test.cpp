#include "base/core/random.hpp"
#include "support/test_master.hpp"

namespace crevisim::test {
namespace {

TEST(IoLinkSettings, HaveTheManualsDefaultsAndRanges) {
  struct Row {
    unsigned last_register;
    int factory;
    int least;
    int most;
  };
  TestMaster unit(R"("modules": [])");
  const auto word = [](int value) { return formatted("{:04X}", value & 0xFFFF); };
  for (const Row row : std::to_array<Row>({{5515, 5, 0, 5},
                                           {5531, 0, 0, 5},
                                           {5547, 0, 0, 3},
                                           {5563, 0, 0, 3},
                                           {5579, 0, 0, 1003},
                                           {5595, 0, 0, 3},
                                           {5611, 0, 0, 3},
                                           {5627, 1, 0, 1},
                                           {5643, 2, 0, 16},
                                           {5659, 2, 0, 16},
                                           {5675, 0, 0, 3},
                                           {5900, 7, 1, 20},
                                           {5901, 0, 0, 10},
                                           {5902, 0, -96, 96},
                                           {5904, 0, 0, 4},
                                           {5905, 0, 0, 30000},
                                           {6250, 5, 2, 6},
                                           {67, 0, 0, 15}})) {
    SCOPED_TRACE(row.last_register);
    EXPECT_EQ(unit.read(row.last_register), word(row.factory));
    for (const int value : {row.least, row.most}) {
      EXPECT_EQ(unit.write(row.last_register, word(value)), 0);
      EXPECT_EQ(unit.read(row.last_register), word(value));
    }
    for (const int value : {row.least - 1, row.most + 1, row.least + 0x8000})
      EXPECT_EQ(unit.write(row.last_register, word(value)), 3);
  }
  for (const auto& [address, gap] : {std::pair(5564U, 1), std::pair(5901U, 8), std::pair(6250U, 3)})
    EXPECT_EQ(unit.write(address, word(gap)), 3);
}

TEST(IoLinkSettings, ARefusedWriteChangesNothing) {
  TestMaster unit(R"("modules": [])");
  EXPECT_EQ(unit.write(5500, "0001 0002 0006"), 3);
  EXPECT_EQ(unit.write(3996, "0047 007E"), 3);
  EXPECT_EQ(unit.read(5500, 2) + unit.read(3996), "0005 00050000");
}

TEST(IoLinkSettings, ValuesOfSeveralRegistersGoLowWordFirst) {
  TestMaster unit(R"("signals": {"dip": 250})");
  EXPECT_EQ(unit.read(6306, 6), "0000 0000 FF00 FFFF FAFA C0A8");
  unit.write(6310, "0107");
  EXPECT_EQ(unit.socket("53 04 FF 5200 00 0000"), "61 00 07 01 A8 C0");
  EXPECT_EQ(unit.write(5860, "5678 0034"), 0);
  EXPECT_EQ(unit.write(5861, "0100"), 3);
  EXPECT_EQ(unit.socket("53 04 FF 1D00 0F 0000"), "61 00 78 56 34");
  unit.write(5800, "6261 0063");
  EXPECT_EQ(unit.socket("53 04 FF 0800 00 0000"), "61 00 61 62 63");
}

TEST(IoLinkSettings, BatchesAndResetsKeepWhatTheManualSays) {
  TestMaster unit(R"("settings": {"M4": 9, "M5": 2}, "ip": "10.0.0.1")");
  unit.write(6501, "0004");
  EXPECT_EQ(unit.read(5515) + unit.read(6501) + unit.read(5900), "000300000009");
  unit.write(6500, "0002");
  EXPECT_EQ(unit.read(5500) + unit.read(5900, 2) + unit.read(6311), "00010007 00020A00");
  unit.write(6500, "0008");
  EXPECT_EQ(unit.read(5500) + unit.read(5901) + unit.read(6311), "00050000C0A8");
  unit.harness().act(Action::reset);
  EXPECT_EQ(unit.read(5900, 2), "0009 0002");
}

TEST(IoLinkSettings, AnotherNetworkTypeCountsFromTheNextStart) {
  TestMaster unit(R"("modules": [])");
  unit.write(6250, "0006");
  EXPECT_EQ(unit.socket("53 00 00 0000 00"), "4E 00");
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.socket("53 00 00 0000 00"), "");
  unit.write(6250, "0002");
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.ask("03 0047 0001"), "silence");
  unit.harness().act(Action::factory_reset);
  EXPECT_EQ(unit.read(6250), "0005");
}

TEST(IoLinkRegisters, WhatIsReservedOrReadOnlyIgnoresAWrite) {
  TestMaster unit(R"("modules": [])");
  for (const unsigned address : {66U, 73U, 90U, 612U, 628U, 699U, 707U, 3755U, 3998U, 4126U, 4127U, 4999U, 5676U, 5862U,
                                 6100U, 7032U, 8312U, 65535U}) {
    const std::string before = unit.read(address);
    EXPECT_EQ(unit.write(address, "0003"), 0);
    EXPECT_EQ(unit.read(address), before) << address;
  }
}

TEST(IoLinkRegisters, ABlockReadsAsItsRegistersDoOneByOne) {
  TestMaster unit(R"("modules": ["distance-sensor", "valve-block", "pnp_input"], "settings": {"M8": "a name"})");
  unit.write(3872, "0047 1B78 0F9F 157C");
  unit.write(3997, "0004");
  Random random(2);
  for (int round = 0; round < 150; ++round) {
    const auto first = static_cast<unsigned>(random.below(8400));
    const auto count = static_cast<unsigned>(1 + random.below(125));
    std::vector<std::string> words;
    for (unsigned address = first; address < first + count; ++address) words.push_back(unit.read(address));
    EXPECT_EQ(unit.read(first, count), joined(words, " ")) << first;
  }
}

TEST(IoLinkRegisters, TheTimeRunsFromWhatItIsSetToUntilThePowerGoes) {
  TestMaster unit(R"("settings": {"M6": 36}, "modules": ["distance-sensor"])");
  unit.write(68, "0000 07E4 63B0");  // 2022-12-31 09:59:00 UTC
  // Parameter 102 keeps the time at which this read ends, eight cycles of 1.2 ms later.
  unit.advance(1500ms - 9600us);
  unit.socket("53 04 80 3C00 01 0000");
  unit.advance(9600us);
  unit.heard();
  EXPECT_EQ(unit.read(68, 3), "7D00 07E5 63B0");
  EXPECT_EQ(as_text(bytes_of(unit.socket("53 04 FF 4100 00 0000"))).substr(2), "18:59:01.5000 22/12/31");
  unit.advance(1min);
  EXPECT_BYTES("61 00 007D E507 B063 F92C", unit.socket("53 04 FF 0201 00 0000"));
  EXPECT_BYTES("61 00 007D 01 59 18 31 12 22 ????", unit.socket("53 04 FF 0201 01 0000"));
  unit.write(7031, "1234");
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.read(68, 3) + unit.read(7031), "0000 0000 00000000");
}

TEST(IoLinkRegisters, NameTheConnectedDevices) {
  TestMaster unit(R"("ports": {"15": {"device": "valve-block", "parameters": {"application_tag": "clamps"}}})");
  EXPECT_EQ(unit.text(7512, 32) + unit.text(8024, 32) + unit.text(8296, 16), "crevisimvalve-blockclamps");
  EXPECT_EQ(unit.read(6115) + unit.read(6131) + unit.read(6211) + unit.read(6251), "001E0002000300F0");
  unit.write(5579, "0005");
  EXPECT_EQ(unit.read(6115), "0020");
  unit.write(5579, "03EB");
  EXPECT_EQ(unit.read(6115), "03E8");
  unit.set("field_power", 0);
  EXPECT_EQ(unit.text(8024, 32) + unit.read(6211) + unit.read(6251) + unit.read(71), "000000000000");
}

TEST(IoLinkDisplay, FollowsItsRegistersAndButtons) {
  TestMaster unit(R"("modules": ["distance-sensor"])");
  unit.write(65, "0202");
  EXPECT_EQ(unit.text(0, 32) + "|" + unit.text(32, 32), "M2.Network Type|Ethernet & Modbus/TCP");
  unit.write(64, "0008");
  unit.write(64, "0002");
  EXPECT_EQ(unit.read(66) + unit.text(32, 32), "F2047");
  EXPECT_EQ(unit.write(64, "0003"), 3);
  EXPECT_EQ(unit.write(65, "0501"), 3);

  unit.write(88, "0001");
  EXPECT_EQ(unit.text(0, 32), "I am here");
  unit.write(67, "0008");
  unit.write(64, "0020");
  EXPECT_EQ(unit.socket("53 04 FF 0A01 00 0000"), "61 00 01");
  unit.write(67, "0004");
  unit.write(64, "0020");
  EXPECT_EQ(unit.socket("53 04 FF 0A01 00 0000"), "61 00 00");

  unit.fault(R"({"kind": "device_unplugged", "port": 0})");
  unit.write(65, "0401");
  unit.write(64, "0020");
  EXPECT_EQ(unit.read(66) + unit.text(32, 2), "05011001");
  unit.write(67, "0000");
  unit.write(64, "0020");
  EXPECT_EQ(unit.read(73), "0000");
}

TEST(IoLinkDigital, InputsAreFilteredHeldAndInverted) {
  TestMaster unit(
      R"("ports": {"0": {"mode": "pnp_input", "settings": {"M11": 3}}, "1": {"mode": "npn_input", "settings": {"M12": 2}},
                               "2": {"mode": "pnp_input", "settings": {"M19": 1}}, "3": {"mode": "npn_output", "settings": {"M17": 1}}})");
  for (const char* const input : {"port0.in", "port1.in", "port4.in"}) unit.set(input, 1);
  unit.set("port1.in", 0);
  unit.advance(5ms - 1ns);
  EXPECT_EQ(unit.read(89) + unit.get("port3.out"), "00060");
  unit.advance(1ns);
  EXPECT_EQ(unit.read(89) + unit.get("port3.out"), "00071");
  unit.advance(10ms);
  EXPECT_EQ(unit.read(89), "0005");
  unit.set("field_power", 0);
  EXPECT_EQ(unit.read(89) + unit.get("port3.out"), "00000");
}

TEST(IoLinkProcessData, FieldsAreSignals) {
  TestMaster unit(
      R"("modules": ["distance-sensor", "temperature-sensor", {"device": "valve-block", "tags": {"valve7": "clamp"}}],
                     "links": [{"from": "clamp", "to": "port0.distance", "scale": {"to": [800, 20]}}])");
  unit.set("port1.temperature", R"("-12.5 degC")");
  EXPECT_EQ(unit.get("port1.temperature") + unit.read(106), "-125 (-12.5 degC)FE0C");
  EXPECT_EQ(unit.read(89, 3), "0000 0000 0320");
  unit.write(379, "0080");
  EXPECT_EQ(unit.get("clamp") + unit.get("port0.near") + unit.read(89, 3), "110001 0001 0014");
  EXPECT_THAT(error_of([&] { unit.set("port0.near", 1); }), HasSubstr("read-only"));
}

TEST(IoLinkProcessData, M43OrdersTheBytes) {
  TestMaster unit(R"("modules": [{"profile": {"model": "three", "vendor_id": 1, "device_id": 1, "cycle_ms": 1,
      "inputs": {"bytes": 3, "fields": {"a": {"offset": 0, "bits": 24}}},
      "outputs": {"bytes": 3, "fields": {"b": {"offset": 0, "bits": 24}}}}}], "signals": {"port0.a": "0x010203"})");
  int order = 0;
  for (const char* const words : {"0203 0001", "0201 0003", "0300 0102", "0102 0300"}) {
    unit.write(5660, formatted("{:04X}", order++));
    EXPECT_EQ(unit.read(90, 2), words);
    unit.write(347, words);
    EXPECT_EQ(unit.raw("port0.b"), 0x010203);
  }
}

}  // namespace
}  // namespace crevisim::test
