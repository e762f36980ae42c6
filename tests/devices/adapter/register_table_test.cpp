// Every special register of every adapter, typed in from the manuals' tables and not from the profiles.
#include <set>

#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

struct Row {
  std::string_view adapters;  ///< N: GN-9289, L: GL-9084, M: M9222, 1 to 3: GN-9481 to GN-9483
  std::uint16_t address;
  bool writable;
  std::string_view value;  ///< ???? where no manual gives one. In quotes for a string; ends in + for a list.
};

constexpr std::string_view identity = R"({"serial_number": "0x00120034", "mac": "11-22-33-44-55-66",
  "ip": "192.168.123.1", "netmask": "255.255.255.0", "gateway": "192.168.123.254"})";

// Slot 1 has 8 inputs, and slot 2 has 32 outputs.
constexpr auto rows = std::to_array<Row>({
    {"NL123", 0x1000, false, "02E5"},
    {"M", 0x1000, false, "029D"},
    {"NLM123", 0x1001, false, "000C"},
    {"N", 0x1002, false, "9000"},
    {"L", 0x1002, false, "9190"},
    {"M", 0x1002, false, "A040"},
    {"1", 0x1002, false, "9130"},
    {"2", 0x1002, false, "9140"},
    {"3", 0x1002, false, "9150"},
    {"NLM123", 0x1003, false, "????"},
    {"NLM", 0x1004, false, "0034 0012"},
    {"N", 0x1005, false, "'GN-9289,Modbus/TCP Adapter,GBUS'"},
    {"L", 0x1005, false, "'GL-9084,CC-Link IE Field Basic,GBUS'"},
    {"M", 0x1005, false, "'M9222,Profibus Adapter, MBUS'"},
    {"1", 0x1005, false, "'GN-9481(PIO)'"},
    {"2", 0x1005, false, "'GN-9482(PIO)'"},
    {"3", 0x1005, false, "'GN-9483(PIO)'"},
    {"NLM123", 0x1006, false, "????"},
    {"NLM123", 0x1010, false, "???? ????"},
    {"NLM", 0x1011, false, "???? ????"},
    {"NL", 0x101E, false, "A8C0 017B FFFF 00FF A8C0 FE7B 2211 4433 6655 02E5 000C ???? ???? 0034 0012"},
    {"M", 0x101E, false, "0001 029D 000C A040 ???? 0034 0012"},
    {"123", 0x101E, false, "A8C0 017B FFFF 00FF A8C0 FE7B 2211 4433 6655 02E5 000C ???? ???? 0420 2018"},
    {"NLM", 0x1020, true, "0000"},
    {"NLM", 0x1021, false, "0000"},
    {"NLM", 0x1022, false, "0000"},
    {"NLM", 0x1023, true, "0001"},
    {"NLM", 0x1028, false, "????"},
    {"N", 0x1040, false, "????"},
    {"NL", 0x1041, true, "0078"},
    {"NL", 0x1042, false, "0000"},
    {"NL", 0x1043, false, "01F6"},
    {"NL", 0x1044, false, "0064"},
    {"NL", 0x1045, true, "0000"},
    {"NL", 0x1047, false, "0000"},
    {"NL", 0x1048, false, "0000"},
    {"NL", 0x1050, true, "A8C0 017B"},
    {"NL", 0x1051, true, "FFFF 00FF"},
    {"NL", 0x1052, true, "A8C0 FE7B"},
    {"NL", 0x1053, false, "2211 4433 6655"},
    {"M", 0x1060, true, "0000"},
    {"M", 0x1062, false, "0000"},
    {"M", 0x1063, false, "0000 0000 0000 0000"},
    {"NL", 0x1100, true, "0000"},
    {"NLM123", 0x1102, false, "0000"},
    {"NLM123", 0x1103, false, "0800"},
    {"NLM123", 0x1104, false, "0001"},
    {"NLM123", 0x1105, false, "0002"},
    {"NLM123", 0x1106, false, "0000"},
    {"NLM123", 0x1107, false, "1000"},
    {"NLM123", 0x1108, false, "0010"},
    {"NLM123", 0x1109, false, "0020"},
    {"NLM", 0x110A, false, "????"},
    {"NL", 0x110D, false, "8000"},
    {"M", 0x110D, false, "0000"},
    {"123", 0x110D, false, "0011"},
    {"N", 0x110E, false, "9289 1238 22CA+"},
    {"L", 0x110E, false, "9084 1238 22CA+"},
    {"M", 0x110E, false, "9222 1238 22CA+"},
    {"123", 0x110E, false, "1238 22CA+"},
    {"NLM123", 0x1110, false, "0002"},
    {"NLM123", 0x1113, false, "???? 1238 22CA+"},
    {"NL", 0x1119, false, "0000"},
    {"M", 0x1119, false, "0003"},
    {"NLM", 0x111D, false, "????"},
    {"123", 0x111E, false, "????"},
    {"123", 0x1600, false, "A8C0 017B"},
    {"123", 0x1602, false, "FFFF 00FF"},
    {"123", 0x1604, false, "A8C0 FE7B"},
    {"123", 0x1606, true, "0000"},
    {"123", 0x1607, true, "0000"},
    {"123", 0x1608, true, "0000"},
    {"123", 0x1609, true, "0000"},
    {"123", 0x160A, true, "0101"},
    {"123", 0x160B, true, "8000"},
    {"123", 0x1610, false, "2211 4433 6655"},
    {"123", 0x1614, false, "0000"},
    {"123", 0x1616, true, "????"},
    {"123", 0x1617, false, "????"},
    {"123", 0x1618, false, "????"},
    {"123", 0x1619, false, "0000"},
    {"123", 0x1620, true, "???? ???? ???? ????"},

    {"123", 0x2000, false, "1238"},
    {"NLM123", 0x2002, false, "0000"},
    {"NLM123", 0x2003, false, "0000"},
    {"NLM123", 0x2006, false, "0000"},
    {"NLM123", 0x2008, false, "0008"},
    {"NLM123", 0x200A, false, "0000"},
    {"NLM123", 0x200E, false, "1238"},
    {"NL123", 0x200F, false, "'GT-1238, 8DI, 24Vdc, Universal'"},
    {"M", 0x200F, false, "'M-1238, 8DI, 24Vdc, Universal'"},
    {"NLM123", 0x2010, false, "0002"},
    {"NLM123", 0x2011, true, "0000"},
    {"NLM123", 0x2017, false, "???? ????"},
    {"123", 0x2018, false, "????"},
    {"NLM123", 0x2019, false, "???? ????"},

    {"123", 0x2020, false, "22CA"},
    {"NLM123", 0x2024, false, "0800"},
    {"NLM123", 0x2025, false, "0000"},
    {"NLM123", 0x2027, false, "1000"},
    {"NLM123", 0x2029, false, "0020"},
    {"NLM123", 0x202B, true, "0000 0000"},
    {"NLM123", 0x202E, false, "22CA"},
    {"NL123", 0x202F, false, "'GT-22CA, 32DO, 24Vdc, Source'"},
    {"M", 0x202F, false, "'M-22CA, 32DO, 24Vdc, Source'"},
    {"NLM123", 0x2030, false, "0008"},
    {"NLM123", 0x2031, true, "0000 0000 0000 0000"},
    {"NLM123", 0x2037, false, "???? ????"},
    {"123", 0x2038, false, "????"},
    {"NLM123", 0x2039, false, "???? ????"},
});

std::string expected_digits(std::string_view value) {
  std::string digits(value.substr(0, value.find('+')));
  if (value.starts_with('\'')) {
    const std::string_view text = value.substr(1, value.size() - 2);
    digits = formatted("{:04X}{}{}", text.size(), hex(as_bytes(text)), text.size() % 2 == 1 ? "00" : "");
  }
  std::erase(digits, ' ');
  return digits;
}

void check_row(TestRack& rack, const Row& row) {
  SCOPED_TRACE(formatted("0x{:04X}", row.address));
  const std::string digits = expected_digits(row.value);
  const std::size_t words = digits.size() / 4;
  const auto read = [&](int function, std::size_t count) {
    return rack.ask(formatted("{:02X} {:04X} {:04X}", function, row.address, count));
  };
  const auto write = [&](std::size_t count, const std::string& data) {
    return rack.ask(formatted("10 {:04X} {:04X} {:02X} {}", row.address, count, 2 * count, data));
  };
  for (const int function : {3, 4})
    EXPECT_TRUE(same_bytes(formatted("{:02X} {:02X} {}", function, 2 * words, digits), read(function, words)));
  EXPECT_TRUE(same_bytes("03 02 " + digits.substr(0, 4), read(3, 1)));
  const bool open_ended = row.value.ends_with('+') || row.value.ends_with('\'');
  EXPECT_TRUE(
      same_bytes(open_ended ? formatted("03 {:02X} {} 0000", 2 * words + 2, digits) : "83 02", read(3, words + 1)));

  const std::string present = read(3, words).substr(6);
  EXPECT_TRUE(
      same_bytes(row.writable ? formatted("10 {:04X} {:04X}", row.address, words) : "90 02", write(words, present)));
  EXPECT_EQ(write(words + 1, present + "0000"), "90 02");
  EXPECT_TRUE(words == 1 || rack.ask(formatted("06 {:04X} 0001", row.address)) == "86 02");
}

constexpr auto family = std::to_array<std::pair<char, std::string_view>>({{'N', "GN-9289 GT-1238 GT-22CA"},
                                                                          {'L', "GL-9084 GT-1238 GT-22CA"},
                                                                          {'M', "M9222 M1238 M22CA"},
                                                                          {'1', "GN-9481 GT-1238 GT-22CA"},
                                                                          {'2', "GN-9482 GT-1238 GT-22CA"},
                                                                          {'3', "GN-9483 GT-1238 GT-22CA"}});

}  // namespace

TEST(RegisterTable, EachAdapterHasItsManualsRegistersAndNoOthers) {
  for (const auto& [letter, description] : family) {
    SCOPED_TRACE(description);
    TestRack rack(formatted("{} {}", description, identity));
    std::set<std::uint16_t> documented;
    for (const Row& row : rows) {
      if (row.adapters.find(letter) == std::string_view::npos) continue;
      documented.insert(row.address);
      check_row(rack, row);
    }
    for (std::uint16_t address = 0x1000; address < 0x2810; ++address) {
      if (documented.contains(address)) continue;
      ASSERT_EQ(rack.ask(formatted("03 {:04X} 0001", address)), "83 02") << std::hex << address;
      ASSERT_EQ(rack.ask(formatted("06 {:04X} 0000", address)), "86 02") << std::hex << address;
    }
  }
}

TEST(RegisterTable, EachAdapterHasItsManualsDiagnosticsAndNoOthers) {
  for (const auto& [letter, description] : family) {
    TestRack rack(description);
    std::set<int> documented{0x00, 0x01, 0x0A, 0x0B, 0x0D, 0x0E, 0x0F, 0x64};
    if (std::isalpha(letter) != 0) documented.insert({0x0C, 0x65});
    for (int sub_function = 0; sub_function < 0x110; ++sub_function) {
      const std::string expected =
          documented.contains(sub_function) ? formatted("08 {:04X} ????", sub_function) : "88 01";
      EXPECT_TRUE(same_bytes(expected, rack.ask(formatted("08 {:04X} 0000", sub_function)))) << description;
    }
  }
}

TEST(RegisterTable, SettingsRefuseValuesOutsideTheirRange) {
  TestRack("GL-9084").expect(R"(
    06 1020 FFFF -> 06 1020 FFFF
    06 1023 0002 -> 86 03
    06 1041 0E10 -> 06 1041 0E10
    06 1041 0E11 -> 86 03
    06 1045 0002 -> 86 03
    06 1100 0002 -> 86 03)");
  TestRack("M9222").expect("06 1060 0002 -> 86 03");
  TestRack("GN-9481").expect(R"(
    06 1606 0007 -> 06 1606 0007
    06 1608 0008 -> 86 03
    06 1607 0211 -> 06 1607 0211
    06 1607 0300 -> 86 03
    06 1609 1000 -> 86 03
    06 160A 0100 -> 86 03
    06 160A F801 -> 86 03
    06 160B 8001 -> 06 160B 8001
    06 160B 0001 -> 86 03
    06 1616 0002 -> 86 03)");
}

TEST(RegisterTable, TheCompositeIdIsShortOnTheSerialPortOfANetworkAdapter) {
  TestRack network(formatted("GN-9289 {}", identity));
  EXPECT_TRUE(
      same_bytes("03 0E 0001 02E5 000C 9000 ???? 0034 0012", network.connect(Transport::rtu)->ask("03 101E 0007")));
  EXPECT_EQ(network.connect(Transport::rtu)->ask("03 101E 000F"), "83 02");
  EXPECT_EQ(TestRack("GN-9483").connect(Transport::rtu)->ask("03 101E 000F").substr(0, 5), "03 1E");
}

TEST(RegisterTable, TheLastSlotHasItsRegistersToo) {
  std::string description = "GN-9289";
  for (int slot = 1; slot < 63; ++slot) description += " GT-1238";
  TestRack rack(description + " GT-226F");
  rack.expect("03 27CE 0001 -> 03 02 226F");
  EXPECT_TRUE(rack.ask("03 110E 0040").ends_with("12 38 22 6F"));
}

}  // namespace crevisim::test
