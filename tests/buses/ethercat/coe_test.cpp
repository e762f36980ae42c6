// CoE messages are written as: header, command, index, subindex, data.
#include "base/core/random.hpp"
#include "support/ethercat_master.hpp"

namespace crevisim::test {
namespace {

class EthercatCoe : public testing::Test {
 protected:
  void SetUp() override { master.to_pre_op(); }

  std::string upload(std::string_view entry) { return master.coe(formatted("0020 40 {} 00000000", entry)); }

  EthercatMaster master{R"(GN-9481 {"signals": {"slot2.in1": 1}, "modules": ["GT-226F", "GT-12DF", "GT-7641",
      {"profile": {"model": "GT-9999", "series": "G", "kind": "bytes", "input_bytes": 60, "parameter_bytes": 235}}]})"};
};

TEST_F(EthercatCoe, TheDictionaryIsTheManuals) {
  for (const auto& [entry, reply] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {"0010 00", "43 0010 00 89130000"},
           {"0110 00", "4F 0110 00 00000000"},
           {"0210 00", "4F 0210 00 00000000"},
           {"0810 00", "41 0810 00 0F000000 474E2D39343831 2843726576697329"},
           {"0910 00", "41 0910 00 0A000000 474E2D39343831 2E7631"},
           {"0A10 00", "41 0A10 00 05000000 312E303030"},
           {"1810 00", "4F 1810 00 05000000"},
           {"1810 01", "43 1810 01 9D020000"},
           {"1810 05", "43 1810 05 23081620"},
           {"F110 02", "43 F110 02 04000000"},
           {"0116 01", "43 0116 01 08011070"},
           {"021A 02", "43 021A 02 08022060"},
           {"001C 03", "4F 001C 03 03000000"},
           {"121C 01", "4B 121C 01 01160000"},
           {"131C 02", "4B 131C 02 041A0000"},
           {"2060 01", "4F 2060 01 02000000"},
           {"0080 00", "4F 0080 00 04000000"},
           {"00F0 01", "4B 00F0 01 10000000"},
           {"10F0 01", "43 10F0 01 81940000"},
           {"10F0 02", "43 10F0 02 6F220000"},
           {"50F0 02", "43 50F0 02 DF125447"},
       })) {
    EXPECT_BYTES(formatted("0030 {}", reply), upload(entry));
  }
}

TEST_F(EthercatCoe, EachMistakeHasItsAbortCode) {
  for (const auto& [request, code] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {"40 0020 00 00000000", "00000206"},
           {"40 3080 00 00000000", "00000206"},
           {"40 1810 06 00000000", "11000906"},
           {"50 0010 00 00000000", "00000106"},
           {"50 1810 02 00000000", "00000106"},
           {"23 0010 00 00000000", "02000106"},
           {"2F 121C 00 00000000", "02000106"},
           {"2F 1080 00 04000000", "02000106"},
           {"2B 1080 01 00000000", "12000706"},
           {"3B 1080 01 00000000", "13000706"},
           {"21 1080 01 FFFFFFFF", "12000706"},
           {"2F 0210 00 02000000", "30000906"},
           {"E0 0010 00 00000000", "01000405"},
       })) {
    EXPECT_BYTES(formatted("0020 80 {} {}", request.substr(3, 7), code), master.coe(formatted("0020 {}", request)));
  }
  EXPECT_BYTES("0020 80 ???? ?? 01000405", master.coe("0020 60 00000000000000"));
}

TEST_F(EthercatCoe, ParametersAreTheOnesThatModbusSees) {
  EXPECT_BYTES("0030 60 1080 03 00000000", master.coe("0020 2F 1080 03 AA000000"));
  master.rack().expect("03 2011 0002 -> 03 04 0000 00AA");
  EXPECT_BYTES("0030 60 1080 00 00000000", master.coe("0020 31 1080 00 06000000 0400 01020304"));
  master.rack().expect("03 2011 0002 -> 03 04 0201 0403");
  EXPECT_BYTES("0030 53 1080 01 01020304", master.coe("0020 50 1080 01 00000000"));
  EXPECT_BYTES("0020 80 1080 00 02000106", master.coe("0020 31 1080 00 06000000 0500 00000000"));
}

TEST(EthercatParameters, A16BitOneIsWrittenAsTheVendorsEsiHasIt) {
  EthercatMaster master{"GN-9481 GT-4114 GT-3704"};
  master.to_pre_op();
  EXPECT_BYTES("0030 60 1080 03 00000000", master.coe("0020 2B 1080 03 FF0F0000"));
  master.rack().expect("03 2011 0002 -> 03 04 0000 0FFF");
  EXPECT_BYTES("0030 60 1080 00 00000000", master.coe("0020 31 1080 00 06000000 0300 5500 3412"));
  master.rack().expect("03 2011 0002 -> 03 04 0055 1234");
  EXPECT_BYTES("0030 60 2080 09 00000000", master.coe("0020 2B 2080 09 FEFF0000"));
  master.rack().expect("03 2031 0005 -> 03 0A 0000 0000 0000 0000 FFFE");
  for (const std::string_view entry : {"1080 01", "1080 02", "1080 04", "2080 0A"})
    EXPECT_BYTES(formatted("0020 80 {} 12000706", entry), master.coe(formatted("0020 2B {} 01010000", entry)));
}

TEST(EthercatMailbox, OfAnySizeThatTheVendorAllowsCarriesALongObjectWhole) {
  Random random(5);
  for (int round = 0; round < 30; ++round) {
    EthercatMaster master{
        R"(GN-9481 {"modules": [{"profile": {"model": "GT-9999", "series": "G", "kind": "bytes", "input_bytes": 120}}]})"};
    master.mailbox_bytes = round < 2 ? 64 + 444U * round : 64 + random.below(445);
    master.reply_mailbox = 0x1200;
    master.to_pre_op();
    const Bytes first = bytes_of(master.coe("0020 50 011A 01 00000000"));
    EXPECT_EQ(first.size(), std::min<std::size_t>(master.mailbox_bytes - 6, 10 + 480));
    Bytes mapping(first.begin() + 10, first.end());
    for (unsigned toggle = 0; mapping.size() < 480; toggle ^= 0x10) {
      const Bytes segment = bytes_of(master.coe(formatted("0020 {:02X} 00*7", 0x60 + toggle)));
      ASSERT_GE(segment.size(), 10U);
      mapping.insert(mapping.end(), segment.begin() + 3, segment.end() - (segment[2] >> 1 & 7));
    }
    ASSERT_EQ(mapping.size(), 480U);
    for (std::size_t entry = 0; entry < 120; ++entry)
      EXPECT_EQ(little_endian(ByteView(mapping).subspan(4 * entry, 4)), 0x60100008 + (entry + 1) * 0x100);
  }
}

TEST_F(EthercatCoe, AnOutputObjectReachesItsTerminalOnlyInOp) {
  master.coe("0020 2F 1070 01 01000000");
  EXPECT_BYTES("0030 4F 1070 01 01000000", upload("1070 01"));
  EXPECT_EQ(master.rack().get("slot1.out0"), "0");
  master.to_safe_op(2, 62);
  master.request("0800");
  master.cycle("0000");
  master.coe("0020 2F 1070 02 80000000");
  EXPECT_EQ(master.rack().get("slot1.out15"), "1");
}

TEST_F(EthercatCoe, LongObjectsGoInSegments) {
  Random random(3);
  Bytes values(235);
  for (std::uint8_t& value : values) value = low_byte(random.next());
  const auto part = [&](std::size_t first, std::size_t size) { return hex(ByteView(values).subspan(first, size)); };
  EXPECT_BYTES("0030 60 4080 01 00000000", master.coe("0020 31 4080 01 EB000000" + part(0, 112)));
  EXPECT_BYTES("0030 20 00000000000000", master.coe("0020 00" + part(112, 119)));
  master.rack().expect("03 2071 0001 -> 03 02 0000");
  EXPECT_BYTES("0030 30 00000000000000", master.coe("0020 17" + part(231, 4) + "000000"));

  EXPECT_BYTES("0030 51 4080 01 EB000000" + part(0, 112), master.coe("0020 50 4080 01 00000000"));
  EXPECT_BYTES("0030 00" + part(112, 119), master.coe("0020 60 00000000000000"));
  EXPECT_BYTES("0030 17" + part(231, 4) + "000000", master.coe("0020 70 00000000000000"));

  master.coe("0020 50 4080 01 00000000");
  EXPECT_BYTES("0020 80 4080 01 00000305", master.coe("0020 70 00000000000000"));
  master.coe("0020 31 4080 01 EB000000" + part(0, 112));
  EXPECT_BYTES("0020 80 4080 01 13000706", master.coe("0020 01 00000000000000"));
  master.coe("0020 50 4080 01 00000000");
  EXPECT_EQ(master.coe("0020 80 4080 01 00000008"), "empty");
  EXPECT_BYTES("0020 80 4080 01 01000405", master.coe("0020 60 00000000000000"));
}

TEST_F(EthercatCoe, SdoInformationListsAndDescribes) {
  EXPECT_BYTES("0080 02 00 0000 0000 1800 0100 0200 0400 0400", master.coe("0080 01 00 0000 0000"));
  EXPECT_BYTES("0080 02 00 0000 0300 2060 4060", master.coe("0080 01 00 0000 0300"));
  EXPECT_BYTES("0080 04 00 0000 1810 ???? 05 09 4964656E74697479", master.coe("0080 03 00 0000 1810"));
  EXPECT_BYTES("0080 06 00 0000 1070 02 07 0500 0800 7F00 427974652331", master.coe("0080 05 00 0000 1070 02 7F"));
  EXPECT_BYTES("0080 07 00 0000 00000206", master.coe("0080 03 00 0000 0020"));
  EXPECT_BYTES("0080 07 00 0000 11000906", master.coe("0080 05 00 0000 1070 03 00"));
}

TEST(EthercatMailbox, ALongListComesInFragmentsAndALostOneCanBeRepeated) {
  std::string description = "GN-9481";
  for (int slot = 0; slot < 40; ++slot) description += " GT-1238";
  EthercatMaster master{description};
  master.to_pre_op();
  master.post("0800 0000 00 13  0080 01 00 0000 0100");
  const std::string first = master.fetch();
  EXPECT_BYTES("7A00 0000 00 13  0080 82 00 0200 0100 0010", first.substr(0, 47));
  master.write(0x080E, "03");
  EXPECT_BYTES("09 03 02 01", master.read(0x080D, 3));
  EXPECT_EQ(master.fetch(), first);
  EXPECT_BYTES("7A00 0000 00 23  0080 82 00 0100", master.fetch().substr(0, 35));
  const std::string last = master.fetch();
  // 15 fixed objects and three for each slot, after the list's type: 272 bytes, of which 232 have come.
  EXPECT_BYTES("2E00 0000 00 33  0080 02 00 0000", last.substr(0, 35));
  EXPECT_EQ(master.fetch(), "empty");
  master.write(0x080E, "01");
  EXPECT_EQ(master.fetch(), last);
}

TEST_F(EthercatCoe, TheMailboxesHoldOneMessageEach) {
  const std::string request = "0A00 0000 00 03  0020 40 0110 00 00000000";
  for (const int accepted : {1, 1, 1, 0}) EXPECT_EQ(master.post(request), accepted);
  for (const char counter : {'1', '2', '3'})
    EXPECT_BYTES(formatted("0A00 0000 00 {}3  0030 4F 0110 00 00000000", counter), master.fetch());
  EXPECT_EQ(master.fetch(), "empty");
}

TEST_F(EthercatCoe, ARepeatedCounterIsADuplicateUntilInit) {
  const std::string request = "0A00 0000 00 53  0020 40 0110 00 00000000";
  master.post(request);
  EXPECT_NE(master.fetch(), "empty");
  master.post(request);
  EXPECT_EQ(master.fetch(), "empty");
  master.request("0100");
  EXPECT_EQ(master.post(request), 0);
  master.request("0200");
  master.post(request);
  EXPECT_NE(master.fetch(), "empty");
}

TEST_F(EthercatCoe, WhatIsNoSdoGetsAMailboxError) {
  for (const auto& [message, detail] : std::to_array<std::pair<std::string_view, int>>({{"0600 0000 00 04", 2},
                                                                                        {"0A00 0000 01 03", 3},
                                                                                        {"0A00 0000 00 03 0040", 4},
                                                                                        {"0600 0000 00 03 0020", 6},
                                                                                        {"0100 0000 00 03", 6},
                                                                                        {"7B00 0000 00 03", 8}})) {
    master.post(message);
    EXPECT_BYTES(formatted("0400 0000 00 ?0  0100 0{}00", detail), master.fetch());
  }
}

}  // namespace
}  // namespace crevisim::test
