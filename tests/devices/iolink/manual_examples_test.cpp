// The worked examples of the GD-ILM16 manual, by their sections.
#include "support/test_master.hpp"

namespace crevisim::test {
namespace {

/// A device with what the examples need.
constexpr std::string_view example_device =
    R"({"profile": {"model": "example", "vendor_id": 612, "device_id": 1, "cycle_ms": 1.2,
    "inputs": {"bytes": 2, "fields": {"value": {"offset": 0, "bits": 16, "signed": true}}},
    "parameters": {"laser": {"index": "0x40", "type": "uint16"},
                   "long": {"index": 1000, "subindex": 1, "type": "uint16", "default": 2000}}}})";

std::string zero_bytes(std::size_t count) { return hex(Bytes(count)); }

TEST(IoLinkManual323, ServiceDataIsReadAndWrittenThroughTheLibrary) {
  TestMaster unit(formatted(R"("modules": [{0}, {0}])", example_device));
  unit.fault(R"({"kind": "device_event", "port": 0, "code": "0x4210", "type": "warning"})");
  unit.write(700, "0000 0024 0000 0002 0000 0000 0000 0000");
  unit.write(724, "0001 0040 0000 0002 0000 0000 0000 0000 00A1");
  unit.write(603, "0001");
  unit.write(611, "0001");
  unit.advance(100ms);
  EXPECT_EQ(unit.read(620) + unit.read(629) + unit.read(708), "000100000002");
  unit.write(603, "0002");
  unit.write(611, "0002");
  unit.advance(100ms);
  EXPECT_EQ(unit.read(620) + unit.read(629), "00020000");
  unit.socket("53 04 81 4000 00 0000");
  unit.advance(100ms);
  EXPECT_EQ(unit.heard(), "61 00 A1 00");
}

TEST(IoLinkManual323, ProcessDataIsMonitoredInABatch) {
  TestMaster unit(formatted(R"("modules": [{}, "distance-sensor"],
                                 "signals": {{"port0.value": 4660, "port1.distance": 300}})",
                            example_device));
  unit.write(3872, "005A 006A 006B");
  unit.write(3997, "0005");
  EXPECT_EQ(unit.read(3998), "0005");
  EXPECT_BYTES("1234 0001 012C ???? ???? 0000", unit.read(3999, 6));
}

/// Registers 87 to 90 hold 1234, 5678, 1000 and -1000.
class IoLinkManual324 : public testing::Test {
 protected:
  void SetUp() override {
    unit.write(88, "162E");
    for (int event = 0; event < 6; ++event) unit.fault(R"({"kind": "device_event", "port": 0, "code": 1234})");
    for (const int port : {3, 5, 6, 7, 8, 9}) {
      unit.write(5500 + port, "0001");
      unit.set(formatted("port{}.in", port), 1);
    }
  }
  std::string frame(std::string_view bytes) {
    client->transmit(bytes_of(bytes));
    return hex(client->take());
  }

  TestMaster unit{formatted(R"("modules": [{}], "signals": {{"port0.value": -1000}})", example_device)};
  std::unique_ptr<TestClient> client = unit.connect();
};

TEST_F(IoLinkManual324, Function03) {
  EXPECT_BYTES("0000 0000 000B 01 03 08 04D2 162E 03E8 FC18", frame("0000 0000 0006 01 03 0057 0004"));
  EXPECT_BYTES("0000 0000 0003 01 83 03", frame("0000 0000 0006 01 03 0057 007E"));
  EXPECT_BYTES("0000 0000 0003 01 83 02", frame("0000 0000 0006 01 03 FFFF 0002"));
}

TEST_F(IoLinkManual324, Function06) {
  EXPECT_BYTES("0000 0000 0006 01 06 0159 03E8", frame("0000 0000 0006 01 06 0159 03E8"));
  EXPECT_EQ(unit.read(345), "0000");
  EXPECT_BYTES("0000 0000 0003 01 86 03", frame("0000 0000 0006 01 06 157C 0006"));
}

TEST_F(IoLinkManual324, Function10) {
  EXPECT_BYTES("0000 0000 0006 01 10 0159 0004", frame("0000 0000 000F 01 10 0159 0004 08 04D2 162E 03E8 FC18"));
  EXPECT_EQ(unit.read(345, 4), "0000 162E 03E8 FC18");
  EXPECT_BYTES("0000 0000 0003 01 90 03", frame("0000 0000 0009 01 10 0159 0004 02 04D2"));
}

TEST_F(IoLinkManual324, Function17) {
  EXPECT_BYTES("0000 0000 000B 01 17 08 04D2 162E 03E8 FC18",
               frame("0000 0000 0013 01 17 0057 0004 0159 0004 08 04D2 162E 03E8 FC18"));
  EXPECT_EQ(unit.read(345, 4), "0000 162E 03E8 FC18");
  EXPECT_BYTES("0000 0000 0003 01 97 03", frame("0000 0000 000D 01 17 0057 007E 0159 0001 02 04D2"));
}

/// The manual has port C both ways, which no port can be. Here it is an input. The status has the I/O supply's flag.
class IoLinkManual332 : public testing::Test {
 protected:
  void SetUp() override {
    unit.write(5500, "0003 0001 0003 0005 0003 0001 0005 0001 0005 0005 0005 0001 0001 0003");
    for (const int port : {1, 5, 7, 11, 12}) unit.set(formatted("port{}.in", port), 1);
  }

  TestMaster unit{R"("settings": {"M8": "012345"})"};
};

TEST_F(IoLinkManual332, ProcessDataIsExchanged) {
  EXPECT_BYTES("70 00 A2 18 4000" + zero_bytes(64) + "50 00",
               unit.socket("53 03 00 0000 00 15 30 0000" + zero_bytes(64)));
  EXPECT_EQ(unit.read(346), "3015");
  for (const int port : {0, 2, 4, 13}) EXPECT_EQ(unit.raw(formatted("port{}.out", port)), 1);
}

TEST_F(IoLinkManual332, AndAParameterIsReadWithIt) {
  EXPECT_BYTES("70 00 A2 18 4000" + zero_bytes(64) + "50 00 61 00 30 31 32 33 34 35",
               unit.socket("53 07 FF 0800 00 15 30 0000" + zero_bytes(64) + "0000"));
}

class IoLinkManual333 : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(unit.socket("53 14 FF 0400 00 0000"), "62 00"); }
  void end_the_conflict() { ASSERT_EQ(unit.socket("53 10 FF 0400 00"), "61 00 07"); }

  TestMaster unit{formatted(R"("ports": {{"0": {}, "3": "valve-block"}})", example_device)};
};

TEST_F(IoLinkManual333, ADevicesParameterIsReadInTheBackground) {
  EXPECT_EQ(unit.socket("53 14 80 E8 03 01 00 00"), "65 07");
  end_the_conflict();
  EXPECT_EQ(unit.socket("53 14 80 E8 03 01 00 00"), "62 00");
  EXPECT_EQ(unit.socket("53 10 80 E8 03 01"), "62 00");
  unit.advance(100ms);
  EXPECT_EQ(unit.socket("53 10 80 E8 03 01"), "61 00 D0 07");
}

TEST_F(IoLinkManual333, ADevicesParameterIsWrittenInTheBackground) {
  EXPECT_EQ(unit.socket("53 1C 83 64 00 00 F4 01"), "45 07");
  end_the_conflict();
  EXPECT_EQ(unit.socket("53 1C 83 64 00 00 F4 01"), "42 00");
  EXPECT_EQ(unit.socket("53 10 83 64 00 00"), "42 00");
  unit.advance(100ms);
  EXPECT_EQ(unit.socket("53 10 83 64 00 00"), "41 00");
  unit.socket("53 04 83 64 00 00 0000");
  unit.advance(100ms);
  EXPECT_EQ(unit.heard(), "61 00 F4 01");
}

}  // namespace
}  // namespace crevisim::test
