// Class 1 and class 3 connections.
#include "support/test_scanner.hpp"

namespace crevisim::test {
namespace {

class EnipConnections : public testing::Test {
 protected:
  TestBus rack{enip_rack, Transport::enip};
  TestScanner scanner{rack};
};

TEST_F(EnipConnections, TheFirstPacketMayTakeTenSecondsAndIoOutlivesItsTcpConnection) {
  scanner.open({.interval_us = {10000, 1000000}});
  scanner.disconnect();
  rack.advance(9999ms);
  scanner.send_outputs("0100 00");
  EXPECT_EQ(rack.raw("slot2.out0"), 1);
}

TEST_F(EnipConnections, StaleForeignAndMisshapenPacketsAreDropped) {
  scanner.open();
  const auto send = [&](std::uint32_t sequence, std::string_view data,
                        const IpAddress& from = TestBus::master_address) {
    scanner.next_sequence = sequence;
    scanner.send_outputs(data, 1, from);
    return rack.ask("03 0800 0001");
  };
  EXPECT_BYTES("03 02 0001", send(0xFFFFFFFF, "0100 00"));
  EXPECT_BYTES("03 02 0001", send(0xFFFFFFFE, "0200 00"));
  EXPECT_BYTES("03 02 0001", send(1, "0200"));
  EXPECT_BYTES("03 02 0001", send(1, "0200 00", {{10, 0, 0, 7}}));
  EXPECT_BYTES("03 02 0002", send(0, "0200 00"));
}

TEST(EnipOutputs, HoldOnIdleOrCloseUnlessTheyAreToReset) {
  for (const int resets : {0, 1}) {
    for (const bool closes : {false, true}) {
      TestBus rack(enip_rack, Transport::enip);
      TestScanner scanner(rack);
      scanner.ask(formatted("10 03 2070 2401 300F 0{}", resets));
      scanner.open();
      scanner.send_outputs("0400 00");
      if (closes) {
        EXPECT_BYTES("CE 00 00 00 0100 7707 EFCDAB00 0000", scanner.close());
      } else {
        scanner.send_outputs("0800 00", 0);
      }
      EXPECT_EQ(rack.raw("slot2.out2"), 1 - resets);
      EXPECT_EQ(rack.raw("slot2.out3"), 0);
      EXPECT_BYTES(closes ? "3000" : "7100", scanner.status());
    }
  }
}

TEST_F(EnipConnections, EachBadForwardOpenGetsItsExtendedStatus) {
  const auto refused = [&](std::string_view extended, const ForwardOpen& open) {
    EXPECT_BYTES(formatted("D4 00 01 0{} {} ??00 7707 EFCDAB00 0000", split(extended, ' ').size(), extended),
                 scanner.ask(request_for(open)));
  };
  const std::string io = " 20 04 24 64 2C 02 2C 01";
  refused("0301", {.transport = 0x02});
  refused("0301", {.transport = 0x11});
  refused("1101", {.interval_us = {999, 10000}});
  refused("1101", {.interval_us = {10000, 10000001}});
  refused("1401", {.path = "3404 0100 0000 0000 0000" + io});
  refused("1401", {.path = "3404 E502 0C00 0190 0000" + io});
  refused("1501", {.path = "3404 E502 0700 0090 0000" + io});
  refused("1601", {.path = "3404 E502 0C00 0090 0201" + io});
  refused("1601", {.path = "3404 E502 0C00 0090 8102" + io});
  refused("2301", {.types = {1, 2}});
  refused("2401", {.types = {2, 0}});
  refused("2601 0000", {.path = io + " 8001 0000"});
  refused("2701 0900", {.sizes = {10, 11}});
  refused("2801 0B00", {.sizes = {9, 12}});
  refused("2701 0900", {.sizes = {5, 11}});
  refused("2801 0B00", {.sizes = {9, 1}});
  refused("2A01", {.path = "20 04 24 64 2C 96 2C 01"});
  refused("2B01", {.path = "20 04 24 64 2C 02 2C 64"});
  refused("1503", {.path = "20 04 24 64 91 02 2C 01"});
  scanner.open({.path = "3404 E502 0C00 0090 8101 4305 20 04 2500 9701 2C 02 2C 01"});
  refused("0001", {});
  refused("0601", {.serial = 9});
  const std::string input_only = "20 04 24 64 2C C6 2C 01";
  for (unsigned serial = 10; serial < 25; ++serial)
    scanner.open({.sizes = {std::array{0U, 2U, 6U}[serial % 3], 11}, .path = input_only, .serial = serial});
  refused("1301", {.sizes = {2, 11}, .path = input_only, .serial = 9});
  EXPECT_THAT(scanner.close(9), testing::StartsWith("CE 00 01 01 07 01"));
}

TEST_F(EnipConnections, Class3RepeatsItsLastReplyAndTimesOut) {
  scanner.open({.sizes = {100, 100}, .path = "20 02 24 01", .interval_us = {2000000, 2000000}, .transport = 0xA3});
  EXPECT_BYTES("8E 00 00 00 01", scanner.ask_connected(1, "0E 03 2071 2401 3005"));
  rack.set("slot1.in1", 1);
  EXPECT_BYTES("8E 00 00 00 01", scanner.ask_connected(1, "0E 03 2071 2401 3005"));
  EXPECT_BYTES("8E 00 00 00 03", scanner.ask_connected(2, "0E 03 2071 2401 3005"));
  EXPECT_BYTES("8E 00 11 00", scanner.ask_connected(3, "0E 03 2070 2401 3004"));
  rack.advance(8s);
  EXPECT_THAT(scanner.close(), testing::StartsWith("CE 00 01 01 07 01"));
}

TEST_F(EnipConnections, Class3NeedsRoomForAReply) {
  ForwardOpen open{.sizes = {100, 5}, .path = "20 02 24 01", .transport = 0xA3};
  EXPECT_THAT(scanner.ask(request_for(open)), testing::StartsWith("D4 00 01 01 09 01"));
  open.sizes[1] = 6;
  EXPECT_THAT(scanner.ask(request_for(open)), testing::StartsWith("D4 00 00 00"));
}

TEST_F(EnipConnections, MeetFaultsAPulledCableAndAPowerCut) {
  scanner.open({.multiplier = 2});
  rack.fault(R"({"kind": "drop_reply", "count": 1, "match": {"transport": "enip"}})");
  rack.fault(R"({"kind": "delay", "ms": 15, "count": 1})");
  rack.advance(24ms);
  EXPECT_EQ(rack.take(), "silence");
  rack.advance(1ms);
  for (const int sequence : {2, 3}) EXPECT_EQ(bytes_of(rack.take())[10], sequence);
  rack.fault(R"({"kind": "drop", "count": 1})");
  for (const int output : {0, 1}) {
    scanner.send_outputs("0400 00");
    EXPECT_EQ(rack.raw("slot2.out2"), output);
  }
  rack.set("link", 0);
  rack.advance(160ms);
  EXPECT_EQ(rack.take(), "silence");
  EXPECT_EQ(rack.raw("slot2.out2"), 0);
  rack.set("link", 1);
  rack.fault(R"({"kind": "module_removed", "slot": 1})");
  EXPECT_BYTES("5004", scanner.status());
  EXPECT_BYTES("8E 00 00 00 02", scanner.ask("0E 03 2070 2401 300A"));
  EXPECT_BYTES("8E 00 00 00 08", scanner.ask("0E 03 2001 2401 3064"));
  rack.set("power", 0);
  rack.advance(200s);
  EXPECT_FALSE(scanner.ending) << "without power it does not even close an idle connection";
  rack.set("power", 1);
  EXPECT_EQ(scanner.ending, Ending::reset);
}

TEST_F(EnipConnections, ASmallerOneCarriesTheStartOfEachImageAndIsLogged) {
  rack.expect("06 0801 0003 -> 06 0801 0003");
  scanner.open({.sizes = {1 + 6, 3 + 2}});
  const std::string log = rack.log();
  EXPECT_THAT(log, HasSubstr("only the first 3 of the rack's 9 input bytes; the size 11 would carry all"));
  EXPECT_THAT(log, HasSubstr("only the first 1 of the rack's 3 output bytes; the size 9 would carry all"));
  rack.advance(1ms);
  EXPECT_THAT(rack.take(), testing::EndsWith("B1 00 05 00 01 00 01 23 01"));
  scanner.send_outputs("81");
  rack.expect("03 0800 0002 -> 03 04 0081 0003");
}

TEST_F(EnipConnections, AMulticastIsSharedOnlyAtItsOwnSize) {
  scanner.open({.sizes = {9, 5}, .types = {2, 1}});
  ForwardOpen listener{.sizes = {2, 11}, .path = "20 04 24 64 2C C7 2C 01", .types = {2, 1}, .serial = 2};
  EXPECT_THAT(scanner.ask(request_for(listener)), testing::StartsWith("D4 00 01 02 28 01 05 00"));
  listener.sizes[1] = 5;
  EXPECT_THAT(scanner.ask(request_for(listener)), testing::StartsWith("D4 00 00 00"));
}

TEST(EnipLimits, ARackThatNoConnectionHoldsIsAnnouncedAndServedInPart) {
  for (const int slots : {45, 46}) {
    std::string description = "GN-9289";
    for (int slot = 0; slot < slots; ++slot) description += " GT-311F";
    TestBus rack(description, Transport::enip);
    EXPECT_EQ(rack.log().find("can carry only the first 1452 of its 1472 input bytes") != std::string::npos,
              slots == 46);
    EXPECT_THAT(TestScanner(rack).ask(request_for({.sizes = {6, 1442}, .large = true})),
                testing::StartsWith("DB 00 00"));
  }
}

TEST_F(EnipConnections, UnderAFirmwareFaultTheIdentityShowsItAndNothingIsAcknowledged) {
  scanner.open();
  rack.fault(R"({"kind": "firmware_fault"})");
  EXPECT_BYTES("8E 00 00 00 80", scanner.ask("0E 03 2001 2401 3064"));
  EXPECT_BYTES("5108", scanner.status());
  EXPECT_THAT(scanner.command(0x63).data, testing::EndsWith("05"));
  scanner.send_outputs("0400 00");
  rack.advance(10s);
  EXPECT_EQ(rack.take(), "silence");
  EXPECT_BYTES("90 00 10 00", scanner.ask("10 03 2004 2402 3003 0400 00"));
  EXPECT_BYTES("D4 00 10 00", scanner.ask(request_for({})));
  rack.harness().clear_faults();
  EXPECT_EQ(rack.raw("slot2.out2"), 0);
  EXPECT_BYTES("8E 00 00 00 00", scanner.ask("0E 03 2001 2401 3064"));
}

}  // namespace
}  // namespace crevisim::test
