#include "devices/iolink/master.hpp"
#include "support/test_master.hpp"

namespace crevisim::test {
namespace {

/// The distance sensor's cycle is 1.2 ms, and an access takes six cycles and one for each byte.
class IoLinkIsdu : public testing::Test {
 protected:
  std::string slowly(std::string_view request) {
    const std::string at_once = unit.socket(request);
    unit.advance(6s);
    return at_once + unit.heard();
  }

  TestMaster unit{R"("modules": ["distance-sensor", "valve-block", "iolink"])"};
};

TEST_F(IoLinkIsdu, TheLibraryWorksThroughItsEntriesInDeviceTime) {
  unit.write(700, "0000 003C 0001 0000");
  unit.write(724, "0000 0063 0000 0000");
  unit.write(748, "0002 0010 0000 0000");
  unit.write(3748, "FF00 0004 0000 0000");
  unit.write(603, "0007 0000 0000 0000 0000 0000 0000 8000 0001");
  unit.advance(9600us - 1ns);
  EXPECT_EQ(unit.read(612, 8), "0001 0001 0000 0004 0000 0000 0004 0000");
  unit.advance(1ns);
  EXPECT_EQ(unit.read(612, 8) + unit.read(708), "0001 0001 0000 0004 0001 0000 0003 00FA01F4");
  unit.advance(7200us);
  EXPECT_EQ(unit.read(612, 8) + unit.read(3756), "0001 0004 FFFB 0004 0002 0002 0000 03E80007");
  EXPECT_EQ(unit.read(620) + unit.read(627) + unit.read(629), "000180000006");
  EXPECT_EQ(unit.read(71, 5), "8240 0005 FFFB 0010 0000");
  unit.write(88, "0004");
  EXPECT_EQ(unit.read(71, 5), "8040 0001 8011 0063 0000");
  unit.write(611, "0000");
  EXPECT_EQ(unit.read(612, 9) + unit.read(629), "0000 0000 0000 0000 0000 0000 0000 0000 00000000");
}

TEST_F(IoLinkIsdu, AnEntryThatMakesNoSenseFailsOrSuspendsTheLibrary) {
  unit.write(700, "0000 003C 0001 0000");
  unit.write(724, "0010 003C 0001 0002");
  unit.write(603, "0003 0000 0000 0000 0000 0000 0000 0000 0002");
  EXPECT_EQ(unit.read(613, 6), "0008 5700 0002 0000 0001 0001");
}

TEST_F(IoLinkIsdu, OnlyWhatHasBeenBackedUpOutlastsThePower) {
  unit.write(705, "1111");
  unit.write(3996, "0047 007D");
  unit.write(4124, "4342");
  EXPECT_EQ(unit.read(4125, 2), "4342 0002");
  unit.write(706, "2222");
  unit.write(4124, "1234");
  EXPECT_EQ(unit.read(4125), "4342");
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.read(705, 2) + unit.read(3998) + unit.read(4123), "1111 0000007D0040");
  unit.write(4124, "4C43");
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(unit.read(705) + unit.read(4125, 2), "00000000 0000");
}

TEST_F(IoLinkIsdu, EachMistakeOnTheSocketHasItsCode) {
  for (const auto& [request, response] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {"53 00 00 0000 00", "4E 00"},
           {"53 01", "4E 02"},
           {"53 02 00 0000 00 0000", "50 02"},
           {"53 04 FF 0400 00 00", "65 02"},
           {"53 0C FF 0400 00", "45 02"},
           {"53 04 90 1000 00 0000", "65 05"},
           {"53 0C 00 1000 00 00", "45 05"},
           {"53 04 FF 0800 00 F501", "65 06"},
           {"53 10 00 0000 00", "65 08"},
           {"53 20 00 0000 00", "51 08"},
           {"53 04 82 1000 00 0000", "65 04"},
           {"53 04 80 6300 00 0000", "66 11"},
           {"53 04 80 3C00 03 0000", "66 12"},
           {"53 0C 80 1000 00 41", "46 23"},
           {"53 0C 80 4000 00 11", "46 30"},
           {"53 0C 80 4000 00 0100", "46 33"},
           {"53 0C 80 3C00 01 01", "46 34"},
           {"53 04 FF 0300 00 0000", "66 11"},
           {"53 04 FF 0A00 10 0000", "66 12"},
           {"53 0C FF 3300 00 0100", "46 23"},
           {"53 0C FF 0400 00 15", "46 30"},
           {"53 04 FF 0104 00 0000", "66 11"},
           {"54 00 00 0000 00", ""},
           {"53 04 80 1200 00 0300", "61 00 64 69 73"},
           {"53 0C 80 3C00 00 6400 0500", "41 00"},
           {"53 04 80 3C00 02 0000", "61 00 05 00"},
           {"53 0C 80 0200 00 82", "41 00"},
           {"53 04 80 3C00 00 0000", "61 00 F4 01 0A 00"},
       })) {
    EXPECT_EQ(slowly(request), response) << request;
  }
}

TEST_F(IoLinkIsdu, AForegroundAccessHoldsUpTheRequestsBehindIt) {
  EXPECT_EQ(unit.socket("53 04 80 4000 00 0000"), "");
  EXPECT_EQ(unit.socket("53 00 00 0000 00"), "");
  EXPECT_EQ(unit.read(7000), "0000");
  unit.advance(8400us - 1ns);
  EXPECT_EQ(unit.heard(), "");
  unit.advance(1ns);
  EXPECT_EQ(unit.heard(), "61 00 04 | 4E 00");
}

TEST_F(IoLinkIsdu, ACancelledWriteNeverHappens) {
  EXPECT_EQ(unit.socket("53 1C 80 4000 00 09"), "42 00");
  EXPECT_EQ(unit.socket("53 20 00 0000 00"), "51 00");
  EXPECT_EQ(slowly("53 04 80 4000 00 0000"), "61 00 04");
}

TEST_F(IoLinkIsdu, CancelledAccessesDoNotPileUp) {
  iolink::Port& port = dynamic_cast<iolink::Master&>(*unit.on_bus().device).unit().port(0);
  const std::weak_ptr<iolink::Transfer> first = port.begin({.index = 0x40}, Time());
  first.lock()->cancelled = true;
  port.begin({.index = 0x40}, Time());
  EXPECT_TRUE(first.expired());
}

TEST_F(IoLinkIsdu, ASilentDeviceTimesOutAfterFiveSecondsAndBlocksItsPort) {
  unit.fault(R"({"kind": "isdu_timeout", "port": 0})");
  unit.socket("53 04 80 4000 00 0000");
  unit.write(700, "0000 003C 0001 0000");
  unit.write(603, "0001 0000 0000 0000 0000 0000 0000 0000 0001");
  unit.advance(330 * 1200us);
  EXPECT_EQ(unit.read(613, 2), "0004 FFEB");
  unit.advance(5s - 330 * 1200us - 1ns);
  EXPECT_EQ(unit.heard(), "");
  unit.advance(1ns);
  EXPECT_EQ(unit.heard() + unit.read(73, 2), "65 031100 0040");
  EXPECT_EQ(as_text(bytes_of(unit.socket("53 04 FF 0001 00 0000"))).substr(7), "00:00:05.0000 70/01/01");
}

TEST_F(IoLinkIsdu, M40AndM41AllocateTheSocketsProcessData) {
  unit.set("port0.distance", 0x1234);
  unit.set("port1.pressure", 600);
  const auto inputs = [&] { return unit.socket("53 01 00 0000 00").substr(18, 23); };
  EXPECT_BYTES("0000 3412 5802 0000", inputs());
  unit.write(5628, "0001");
  EXPECT_BYTES("0000 5802 0000 0000", inputs());
  unit.write(5660, "0002");
  EXPECT_BYTES("3412 5802 0000 0000", inputs());
  unit.socket("53 02 00 0000 00 0000 0000 00000000 81" + hex(Bytes(59)));
  EXPECT_EQ(unit.get("port1.valve7") + unit.read(363), "10081");
  EXPECT_EQ(unit.socket("53 0C FF 2A00 00 01"), "41 00");
  EXPECT_EQ(unit.read(5628, 3) + unit.read(5644, 3), "0002 0001 00000000 0001 0000");
}

TEST_F(IoLinkIsdu, TheDataForAPlcDescribesTheLink) {
  EXPECT_BYTES("61 00 FFFF 010000 00 11 00 0000", unit.socket("53 04 FF 1301 00 0000"));
  EXPECT_BYTES("61 00 00 00 0000 0000 1E00 02 02 01 03 01 00", unit.socket("53 04 FF 1401 01 0000"));
  EXPECT_BYTES("61 00 020000000001 0000 30303030303030303030303030303031", unit.socket("53 04 FF FF01 00 0000"));
}

}  // namespace
}  // namespace crevisim::test
