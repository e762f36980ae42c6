// Explicit messages. Values are from the GN-9289 manual, pages 51 to 65.
#include "support/test_scanner.hpp"

namespace crevisim::test {
namespace {

class EnipObjects : public testing::Test {
 protected:
  TestBus rack{enip_rack, Transport::enip};
  TestScanner scanner{rack};
};

TEST_F(EnipObjects, AMalformedMessageIsRefusedAndDisturbsNothing) {
  TestScanner fresh(rack, false);
  const std::string get = "00*6 0200 0000 0000 B200 0800 0E 03 2001 2401 30";
  for (const std::uint64_t session : {std::uint64_t{0}, scanner.session}) {
    fresh.session = session;
    EXPECT_EQ(fresh.command(0x6F, get + "01").status, 0x64U);
  }
  fresh.session = 0;
  const TestScanner::Reply wrong_version = fresh.command(0x65, "0200 0000");
  EXPECT_EQ(wrong_version.status, 0x69U);
  EXPECT_BYTES("0100 0000", wrong_version.data);
  EXPECT_EQ(fresh.command(0x65, "0100").status, 0x65U);
  EXPECT_EQ(scanner.command(0x65, "0100 0000").status, 1U);
  EXPECT_EQ(scanner.command(0x99).status, 1U);
  for (const std::string& data : {std::string(), get, get + "01 00", std::string("00*6 0200 B200 0100 78 0000 0000")}) {
    for (const unsigned command : {0x6FU, 0x70U}) EXPECT_EQ(scanner.command(command, data).status, 3U) << data;
  }
  // Neither a NOP nor a message with options is answered.
  for (const std::uint8_t byte :
       bytes_of(TestScanner::encapsulated(0, "00*300") + " " + TestScanner::encapsulated(0x63, "", 0, 1)))
    scanner.transmit(low_first(byte, 1));
  EXPECT_TRUE(scanner.inbox.empty());
  for (const std::string& datagram : {std::string("00*40"), std::string("6300 00*21"),
                                      TestScanner::encapsulated(0x63, "78"), TestScanner::encapsulated(0x65, "00*4")})
    rack.post(44818, bytes_of(datagram));
  EXPECT_EQ(rack.take(), "silence");
  EXPECT_BYTES("8E 00 00 00 E502", scanner.ask("0E 03 2001 2401 3001"));
  scanner.transmit(TestScanner::encapsulated(0x66, "", scanner.session));
  EXPECT_EQ(scanner.ending, Ending::close);
}

TEST_F(EnipObjects, EachWrongRequestGetsItsStatus) {
  for (const auto& [request, status] : std::to_array<std::pair<std::string_view, int>>({
           {"0E 03 2099 2401 3001", 0x05},
           {"0E 03 2071 2405 3001", 0x05},
           {"0E 03 2001 2401 3063", 0x14},
           {"0E 03 2070 2400 3001", 0x14},
           {"0E 03 2001 9101 3001", 0x04},
           {"0E 09 2001", 0x04},
           {"4C 02 2001 2401", 0x08},
           {"01 02 2071 2401", 0x08},
           {"10 03 2001 2401 3001 0000", 0x0E},
           {"10 03 2004 2401 3003 00*9", 0x0E},
           {"10 03 2004 2402 3003 0000", 0x13},
           {"10 03 2004 2402 3003 00000000", 0x15},
           {"10 03 2070 2401 3005 01", 0x09},
           {"54 02 2006 2401 0664", 0x13},
       })) {
    EXPECT_BYTES(formatted("{:02X} 00 {:02X} 00", bytes_of(request)[0] | 0x80, status), scanner.ask(request))
        << request;
  }
}

TEST_F(EnipObjects, WhatIsSetShowsOverModbusAndAFactoryResetUndoesIt) {
  for (const std::string request :
       {"2004 2402 3003 3412 05", "2071 2404 3006 0A", "2071 2402 3009 07000000", "2070 2401 300F 01"})
    EXPECT_BYTES("90 00 00 00", scanner.ask("10 03 " + request));
  rack.expect("03 0800 0002 -> 03 04 1234 000A \n 03 2031 0002 -> 03 04 0007 0000");
  EXPECT_BYTES("90 00 00 00", scanner.ask("10 03 20F5 2401 3005 0501000A 000000FF 0100000A 00*10"));
  EXPECT_EQ(scanner.ending, Ending::close);
  rack.expect("03 1050 0002 -> 03 04 000A 0501");
  EXPECT_BYTES("85 00 00 00", TestScanner(rack).ask("05 02 2001 2401 01"));
  rack.expect("03 1050 0002 -> 03 04 A8C0 6464");
  EXPECT_BYTES("8E 00 00 00 00", TestScanner(rack).ask("0E 03 2070 2401 300F"));
}

TEST_F(EnipObjects, TcpConnectionsAreLimitedAndClosedWhenIdle) {
  std::list<TestScanner> others;
  while (others.size() < 15) others.emplace_back(rack);
  EXPECT_EQ(TestScanner(rack, false).ending, Ending::close);
  rack.advance(119999ms);
  scanner.status();
  EXPECT_FALSE(others.front().ending);
  rack.advance(1ms);
  for (const TestScanner& other : others) EXPECT_EQ(other.ending, Ending::close);
  EXPECT_BYTES("3000", scanner.status());
}

TEST_F(EnipObjects, TheTcpIpObjectAndListIdentityNameOneAddress) {
  EXPECT_THAT(scanner.command(0x63).data, HasSubstr("AF 12 0A 00 00 02"));
  EXPECT_THAT(scanner.ask("0E 03 20F5 2401 3005"), testing::StartsWith("8E 00 00 00 02 00 00 0A"));
  EXPECT_BYTES("90 00 09 00", scanner.ask("10 03 20F5 2401 3005 FE01000A 000000FF 0100000A 00*10"));
}

}  // namespace
}  // namespace crevisim::test
