// How an adapter comes by its address, and its identity (GL-9084 manual, 2.1 and 2.5.1).
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

TEST(Bootp, WithoutAnAnswerTheNetworkIsSilentFor40SecondsAtEachStart) {
  TestRack rack(R"(GN-9289 {"ip": "10.0.0.7", "signals": {"dip": 256}, "quirks": {"boot_ms": 1000}})");
  for (int start = 0; start < 2; ++start) {
    rack.advance(41s - 1ns);
    EXPECT_THAT(rack.log(), HasSubstr("DIP pole 9 is on, so the network is silent for 40 s"));
    EXPECT_EQ(rack.ask("03 1000 0001"), "silence");
    EXPECT_BYTES("03 02 02E5", rack.connect(Transport::rtu)->ask("03 1000 0001"));
    rack.advance(1ns);
    rack.expect("03 1050 0002 -> 03 04 000A 0700\n 08 0001 0000 -> 08 0001 0000");
  }
}

TEST(Bootp, TheServersAnswerComesToTheNextRequestAndIsKept) {
  TestRack rack(
      R"(GL-9084 {"signals": {"dip": 256}, "bootp": {"ip": "10.1.2.3", "netmask": "255.0.0.0", "after_ms": 2500}})");
  rack.advance(4s - 1ns);
  EXPECT_EQ(rack.ask("03 1000 0001"), "silence");
  rack.advance(1ns);
  rack.expect("03 1050 0002 -> 03 04 010A 0302");
  rack.set("dip", 0);
  rack.harness().act(Action::power_cycle);
  rack.expect("03 1050 0002 -> 03 04 010A 0302\n 03 1051 0002 -> 03 04 00FF 0000");
}

TEST(Bootp, NoAnswerComesWithoutTheCableOrAfterTheLastRequest) {
  TestRack unplugged(R"(GN-9289 {"signals": {"dip": 256, "link": 0}, "bootp": {"ip": "10.1.2.3"}})");
  unplugged.advance(39s);
  unplugged.set("link", 1);
  TestRack late(R"(GN-9289 {"signals": {"dip": 256}, "bootp": {"ip": "10.1.2.3", "after_ms": 38001}})");
  for (TestRack* const rack : {&unplugged, &late}) {
    rack->advance(40s);
    rack->expect("03 1050 0002 -> 03 04 A8C0 6464");
  }
}

TEST(Address, ItsLastOctetTakes1To253) {
  TestRack rack("GN-9289");
  for (const int octet : {0, 254, 255})
    EXPECT_BYTES("90 03", rack.ask(formatted("10 1050 0002 04 000A {:02X}01", octet)));
  rack.expect("03 1050 0002 -> 03 04 A8C0 6464");
  for (const int octet : {1, 253})
    EXPECT_BYTES("10 1050 0002", rack.ask(formatted("10 1050 0002 04 000A {:02X}01", octet)));
}

TEST(Identity, FollowsTheAddressUnlessTheFileGivesIt) {
  TestRack plain("GN-9289");
  plain.firmware().go_by(loopback);
  plain.expect("03 1004 0002 -> 03 04 0001 0000\n 03 1053 0003 -> 03 06 1400 00F7 0100");
  plain.firmware().go_by({{192, 168, 3, 2}});
  plain.expect("03 1004 0002 -> 03 04 0302 BFA8\n 03 1053 0003 -> 03 06 1400 A8F7 0203");
  TestRack given(R"(GN-9289 {"serial_number": 1, "mac": "00:14:F7:00:00:01"})");
  given.firmware().go_by({{192, 168, 3, 2}});
  given.expect("03 1004 0002 -> 03 04 0001 0000\n 03 1053 0003 -> 03 06 1400 00F7 0100");
}

}  // namespace
}  // namespace crevisim::test
