// Datagrams are written as: command, index, address, length, interrupt, data, working counter.
#include "base/core/random.hpp"
#include "support/ethercat_master.hpp"

namespace crevisim::test {
namespace {

TEST(EthercatDatagrams, ABroadcastCountsTheSlavesAndMarksTheSourceAddress) {
  EthercatMaster master{"GN-9481", "GN-9482", "GN-9483"};
  EXPECT_BYTES("07 5A 0300 0700 0100 0000 8F 0300", master.frame("07 5A 0000 0700 0100 0000 80 0000"));
  EXPECT_BYTES("FFFFFFFFFFFF 030101010101 88A4", hex(ByteView(master.returned.front()).first(14)));
}

TEST(EthercatDatagrams, PositionsCountUpToZeroAndStationAddressesStay) {
  EthercatMaster master{"GN-9481", "GN-9482"};
  EXPECT_BYTES("02 00 0100 1000 0200 0000 0210 0100", master.frame("02 00 FFFF 1000 0200 0000 0210 0000"));
  EXPECT_BYTES("01 00 0200 1000 0200 0000 0000 0100", master.frame("01 00 0000 1000 0200 0000 FFFF 0000"));
  EXPECT_BYTES("04 00 0210 1000 0200 0000 0210 0100", master.frame("04 00 0210 1000 0200 0000 0000 0000"));
  EXPECT_BYTES("04 00 0310 1000 0200 0000 0000 0000", master.frame("04 00 0310 1000 0200 0000 0000 0000"));
  EXPECT_BYTES("00 00 0000 1000 0200 0000 5555 0700", master.frame("00 00 0000 1000 0200 0000 5555 0700"));
}

TEST(EthercatDatagrams, AReadWriteReturnsTheOldDataAndCountsThree) {
  EthercatMaster master{"GN-9481", "GN-9481"};
  master.datagram("02 00 FFFF 1000", "0210");
  EXPECT_BYTES("00 03", master.datagram("03 00 0000 800F", "11"));
  EXPECT_BYTES("11 03", master.datagram("03 00 0000 800F", "22"));
  EXPECT_BYTES("04 01", master.datagram("05 00 0210 800F", "04"));
  EXPECT_BYTES("04 03", master.datagram("06 00 0210 800F", "08"));
  EXPECT_BYTES("6A 06", master.datagram("09 00 0000 800F", "40"));
  EXPECT_BYTES("01 02", master.datagram("08 00 0000 800F", "01"));
}

TEST(EthercatDatagrams, AMultipleWriteSpreadsOneSlavesDataToThoseAfterIt) {
  EthercatMaster master{"GN-9481", "GN-9481", "GN-9481"};
  master.datagram("02 00 FFFF 1000", "0210");
  master.write(0x0F80, "77");
  EXPECT_BYTES("77 03", master.datagram("0D 00 0000 800F", "00"));
  EXPECT_BYTES("77 03", master.datagram("0E 00 0210 800F", "05"));
  EXPECT_BYTES("05 01", master.read(0x0F80, 1));
  EXPECT_BYTES("77 01", master.datagram("01 00 FEFF 800F", "00"));
}

TEST(EthercatDatagrams, SeveralShareAFrameAndPaddingStays) {
  EthercatMaster master{"GN-9481"};
  EXPECT_BYTES("08 00 0100 800F 0180 0000 12 0100  07 01 0100 800F 0100 0000 12 0100  000000",
               master.frame("08 00 0000 800F 0180 0000 12 0000  07 01 0000 800F 0100 0000 00 0000  000000"));
}

TEST(EthercatDatagrams, AFrameThatIsCutShortIsCountedAndChangesNothing) {
  EthercatMaster master{"GN-9481"};
  EXPECT_EQ(master.frame("08 00 0000 800F 0180 0000 12 0000  07 01 0000 800F 0500 0000 00 0000"), "silence");
  EXPECT_BYTES("00 01", master.read(0x0F80, 1));
  EXPECT_BYTES("01 01", master.read(0x030C, 1));
  master.write(0x030C, "FF");
  EXPECT_BYTES("00 01", master.read(0x030C, 1));
}

TEST(EthercatRegisters, HaveTheirDefaultsAndKeepWhatIsReadOnly) {
  EthercatMaster master{"GN-9481"};
  master.write(0x0004, "FF FF FF FF FF FF");
  EXPECT_BYTES("08 04 1C 0F 0000 01", master.read(0x0004, 6));
  EXPECT_BYTES("C209 01", master.read(0x0400, 2));
  EXPECT_BYTES("E803 01", master.read(0x0420, 2));
  EXPECT_BYTES("0000 00", master.read(0x8000, 2));
  master.write(0x0800, "0010 8000 26 FF 01 FF");
  master.write(0x0800, "0020");
  EXPECT_BYTES("0010 8000 26 00 01 01 01", master.read(0x0800, 8));
}

TEST(EthercatChain, EndsBeforeARackThatIsUnpluggedOrOff) {
  EthercatMaster master{"GN-9481", "GN-9481", "GN-9481"};
  EXPECT_BYTES("315A 01", master.read(0x0110, 2));
  EXPECT_BYTES("1156 01", master.datagram("01 00 FEFF 1001", "0000"));
  master.rack(2).set("power", 0);
  EXPECT_BYTES("01 02", master.datagram("07 00 0000 3001", "00"));
  master.rack(1).set("link", 0);
  EXPECT_BYTES("1156 01", master.datagram("07 00 0000 1001", "0000"));
  master.rack(0).set("link", 0);
  EXPECT_EQ(master.datagram("07 00 0000 3001", "00"), "silence");
}

TEST(EthercatChain, ALostLinkIsCountedAtBothEndsAndRaisesAnEventUntilTheStatusIsRead) {
  EthercatMaster master{"GN-9481", "GN-9481"};
  const auto interrupts = [&] { return master.frame("00 00 0000 0000 0100 0000 00 0000").substr(24, 5); };
  master.datagram("07 00 0000 1001", "0000");
  master.rack(1).set("link", 0);
  master.rack(1).set("link", 1);
  EXPECT_BYTES("0000", interrupts());
  master.datagram("08 00 0000 0002", "0400");
  EXPECT_BYTES("0400", interrupts());
  EXPECT_EQ(bytes_of(master.read(0x0210, 1))[0] & 4, 4);
  EXPECT_BYTES("00 01 01", master.read(0x0310, 2));
  EXPECT_BYTES("01 00 01", master.datagram("01 00 FFFF 1003", "0000"));
  master.datagram("07 00 0000 1001", "0000");
  EXPECT_BYTES("0000", interrupts());

  master.rack(1).harness().act(Action::power_cycle);
  EXPECT_BYTES("0400", interrupts());
  EXPECT_BYTES("00 02 01", master.read(0x0310, 2));
  master.rack(0).harness().act(Action::power_cycle);
  EXPECT_BYTES("01 00 01", master.datagram("01 00 FFFF 1003", "0000"));
  master.datagram("08 00 0000 1003", "FFFF");
  EXPECT_BYTES("00 00 02", master.datagram("07 00 0000 1003", "0000"));
}

TEST(EthercatChain, TheMasterCanCloseAPort) {
  EthercatMaster master{"GN-9481", "GN-9481"};
  master.write(0x0101, "0C");
  EXPECT_BYTES("01 01", master.datagram("07 00 0000 3001", "00"));
  master.write(0x0101, "00");
  EXPECT_BYTES("01 02", master.datagram("07 00 0000 3001", "00"));
}

TEST(EthercatChain, FaultsLoseAndDelayFramesAtTheirRack) {
  EthercatMaster master{"GN-9481", "GN-9481"};
  master.rack(1).fault(R"({"kind": "drop", "count": 1})");
  EXPECT_EQ(master.datagram("08 00 0000 800F", "01"), "silence");
  EXPECT_BYTES("00 01", master.datagram("01 00 FFFF 800F", "00"));
  master.rack(1).fault(R"({"kind": "drop_reply", "count": 1})");
  EXPECT_EQ(master.datagram("08 00 0000 800F", "02"), "silence");
  master.rack(0).fault(R"({"kind": "delay", "ms": 5, "count": 1})");
  EXPECT_EQ(master.datagram("01 00 FFFF 800F", "00"), "silence");
  master.rack(0).advance(5ms);
  ASSERT_EQ(master.returned.size(), 1U);
  EXPECT_BYTES("02 0100", hex(ByteView(master.returned.front()).last(3)));
}

TEST(EthercatFmmus, MapAnyStretchOfBits) {
  EthercatMaster master{"GN-9481"};
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    const std::size_t first = random.below(24);
    const std::size_t last = first + random.below(24);
    const std::size_t physical = random.below(8);
    master.write(0x0600, formatted("{:02X}000100 {:02X}00 {:02X} {:02X} 0070 {:02X} 03 01", first / 8,
                                   last / 8 - first / 8 + 1, first % 8, last % 8, physical));
    const std::uint64_t before = random.next();
    const std::uint64_t sent = random.next();
    const auto text = [](std::uint64_t number) {
      Bytes bytes(8);
      put_little_endian(bytes, number);
      return hex(bytes);
    };
    master.write(0x7000, text(before));
    const std::uint64_t mask = (std::uint64_t{2} << (last - first)) - 1;
    EXPECT_BYTES(text((sent & ~(mask << first)) | (before >> physical & mask) << first) + "03",
                 master.datagram("0C 00 00000100", text(sent)));
    EXPECT_BYTES(text((before & ~(mask << physical)) | (sent >> first & mask) << physical) + "01",
                 master.read(0x7000, 8));
  }
}

std::string sii_words(EthercatMaster& master, std::size_t address) {
  master.write(0x0502, formatted("0001 {:02X}{:02X}0000", low_byte(address), high_byte(address)));
  return master.read(0x0508, 8).substr(0, 23);
}

/// It fails where the IgH master would give up.
std::map<int, std::string> sii_categories(EthercatMaster& master) {
  std::map<int, std::string> categories;
  for (std::size_t at = 0x40; !sii_words(master, at).starts_with("FF FF");) {
    const Bytes header = bytes_of(sii_words(master, at));
    const std::size_t words = make_word(header[3], header[2]);
    for (std::size_t word = 0; word < words; ++word)
      categories[header[0]] += sii_words(master, at + 2 + word).substr(0, 5);
    at += 2 + words;
    EXPECT_LT(at, 4096U);
  }
  return categories;
}

TEST(EthercatSii, LeavesOutThePdosOfARackThatWouldNotFit4096Words) {
  for (const int slots : {30, 31, 63}) {
    std::string description = "GN-9481";
    for (int slot = 0; slot < slots; ++slot) description += " GT-311F";
    EthercatMaster master{description};
    std::map<int, std::string> categories = sii_categories(master);
    EXPECT_EQ(categories.contains(50), slots == 30);
    EXPECT_EQ(little_endian(ByteView(bytes_of(categories[41])).subspan(26, 2)), 32U * slots);
  }
}

TEST(EthercatSii, AsksForTheWatchdogUnlessTheRackSaysNot) {
  EthercatMaster master{R"(GN-9481 GT-2328 {"native_bus": {"watchdog": false}})"};
  EXPECT_EQ(bytes_of(sii_categories(master)[41])[20], 0x24);
}

TEST(EthercatSii, HoldsTheManualsIdentityAndTheRacksMapping) {
  EthercatMaster master{R"(GN-9482 GT-12DF GT-2328 {"serial_number": "0x12345678"})"};
  EXPECT_BYTES("9D020000 82944E47", sii_words(master, 0x08));
  EXPECT_BYTES("00000100 78563412", sii_words(master, 0x0C));
  EXPECT_BYTES("0010 0001 0012 0001", sii_words(master, 0x18));
  EXPECT_BYTES("4000 01", master.read(0x0502, 2));

  std::map<int, std::string> categories = sii_categories(master);
  EXPECT_THAT(std::string(as_text(bytes_of(categories[10]))), HasSubstr("GN-9482(Crevis)"));
  EXPECT_BYTES("0010 0001 26 00 01 01  0012 0001 22 00 01 02  0014 0100 64 00 01 03  0044 0200 20 00 01 04",
               categories[41]);
  EXPECT_BYTES("011A 02 03 00 00 ????  1060 01 00 05 08 0000  1060 02 00 05 08 0000", categories[50]);
  EXPECT_BYTES("0216 01 02 00 00 ????  2070 01 00 05 08 0000", categories[51]);
}

TEST(EthercatSii, AnAliasNeedsItsChecksumAndOutlastsARestart) {
  EthercatMaster master{"GN-9481"};
  const auto store = [&](std::string_view address, std::string_view word) {
    master.write(0x0508, word);
    master.write(0x0502, formatted("0102 {}000000", address));
  };
  master.write(0x0502, "0002 04000000");
  EXPECT_BYTES("4040 01", master.read(0x0502, 2));
  master.write(0x0502, "0001 00000100");
  EXPECT_BYTES("4020 01", master.read(0x0502, 2));

  // The checksum is by long division of 80 00, six zeros, 04 00 and four zeros.
  store("00", "8000");
  store("04", "0400");
  master.write(0x0502, "0004");
  EXPECT_BYTES("4008 01", master.read(0x0502, 2));
  store("07", "4D00");
  master.rack().harness().act(Action::power_cycle);
  EXPECT_BYTES("0000 00", master.datagram("04 00 0400 1200", "0000"));
  master.write(0x0103, "01");
  EXPECT_BYTES("0400 01", master.datagram("04 00 0400 1200", "0000"));
  master.rack().harness().act(Action::reset);
  EXPECT_BYTES("0000 01", master.read(0x0012, 2));
}

}  // namespace
}  // namespace crevisim::test
