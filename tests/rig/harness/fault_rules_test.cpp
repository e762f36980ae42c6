#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

/// One letter for each of `count` reads: '.' answered, 'x' not.
std::string losses(TestRack& rack, std::size_t count, std::string_view pdu = "03 1000 0001") {
  std::string pattern;
  while (pattern.size() < count) pattern += rack.ask(pdu) == "silence" ? 'x' : '.';
  return pattern;
}

}  // namespace

TEST(FaultRules, SkipAndCountGoByMatchingRequestsOnly) {
  TestRack rack("GN-9289 GT-226F");
  const auto id = rack.fault(R"({"kind": "drop", "match": {"function": [3, 4]}, "skip": 2, "count": 3})");
  EXPECT_EQ(losses(rack, 4, "06 0800 0000"), "....");
  EXPECT_EQ(losses(rack, 7), "..xxx..");
  EXPECT_EQ(rack.harness().find_fault(id).fired, 3U);
  EXPECT_FALSE(rack.harness().find_fault(id).active);
}

TEST(FaultRules, AnAddressMatchesAnyRequestThatTouchesIt) {
  TestRack rack("GN-9482");
  rack.fault(R"({"kind": "drop", "match": {"address": ["0x0802", "0x0803"], "transport": "udp"}})");
  std::string pattern;
  for (const char* const pdu : {"03 0800 0002", "03 0800 0003", "03 0803 0005", "03 0804 0001",
                                "17 0000 0001 0802 0001 02 0000", "08 0000 0802"})
    pattern += losses(rack, 1, pdu);
  EXPECT_EQ(pattern, ".xx.x.");
  EXPECT_EQ(rack.connect()->ask("03 0802 0001"), "03 02 00 00");
}

TEST(FaultRules, ADurationEndsOnTheMillisecond) {
  TestRack rack("GN-9289");
  rack.fault(R"({"kind": "drop", "duration_ms": 250})");
  rack.advance(249ms);
  EXPECT_EQ(losses(rack, 1), "x");
  rack.advance(1ms);
  EXPECT_EQ(losses(rack, 1), ".");
}

TEST(FaultRules, AProbabilityFollowsTheSeedAndStartsAgainAfterAReset) {
  constexpr std::string_view flaky = R"({"kind": "drop", "probability": 0.25})";
  TestRack rack("GN-9289", 7);
  rack.fault(flaky);
  const std::string pattern = losses(rack, 2000);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(pattern, 'x')), 500, 80);  // Four standard deviations
  rack.harness().act(Action::reset);
  rack.fault(flaky);
  EXPECT_EQ(losses(rack, 2000), pattern);
  TestRack other("GN-9289", 8);
  other.fault(flaky);
  EXPECT_NE(losses(other, 2000), pattern);
}

TEST(FaultRules, WhatNeverReachesTheDeviceNeitherFeedsItsWatchdogNorMeetsLaterFaults) {
  TestRack rack("GN-9289 GT-226F");
  rack.ask("06 1020 0001");
  const auto late = rack.fault(R"({"kind": "delay", "ms": 5})");
  rack.fault(R"({"kind": "drop"})");
  rack.advance(99ms);
  rack.ask("03 1000 0001");
  rack.advance(1ms);
  EXPECT_EQ(rack.leds("MOD"), "green_red");
  EXPECT_EQ(rack.harness().find_fault(late).fired, 0U);
}

TEST(FaultRules, JitteredRepliesKeepTheirOrder) {
  TestRack rack("GN-9289");
  rack.fault(R"({"kind": "delay", "ms": 10, "jitter_ms": 50})");
  const auto client = rack.connect();
  std::string expected;
  for (int id = 0; id < 50; ++id) {
    client->transmit(bytes_of(formatted("{:04X} 0000 0006 01 03 1001 0001", id)));
    expected += formatted("{:04X} 0000 0005 01 03 02 000C", id);
  }
  rack.advance(9ms);
  EXPECT_TRUE(client->take().empty());
  rack.advance(51ms);
  EXPECT_EQ(client->take(), bytes_of(expected));
}

TEST(FaultRules, ALateReplyToARestartStillComesBeforeTheClose) {
  TestRack rack("GN-9289");
  rack.fault(R"({"kind": "delay", "ms": 10})");
  const auto client = rack.connect();
  EXPECT_EQ(client->ask("08 0001 0000"), "silence");
  rack.advance(10ms);
  EXPECT_EQ(client->take(), bytes_of("0001 0000 0006 01 08 0001 0000"));
  EXPECT_EQ(client->ending(), Ending::close);
}

TEST(FaultRules, ALateReplyIsLostWithThePowerOrTheCable) {
  for (const char* const signal : {"power", "link"}) {
    TestRack rack("GN-9289");
    rack.fault(R"({"kind": "delay", "ms": 10})");
    const auto client = rack.connect();
    client->ask("03 1000 0001");
    rack.set(signal, 0);
    rack.advance(10ms);
    EXPECT_TRUE(client->take().empty()) << signal;
  }
}

TEST(FaultRules, ClearingAMergeReleasesWhatItHolds) {
  TestRack rack("GN-9289");
  rack.fault(R"({"kind": "merge", "replies": 3, "count": 1})");
  const auto client = rack.connect();
  client->ask("03 1001 0001");
  rack.fault(R"({"kind": "eeprom_checksum"})");
  EXPECT_EQ(client->ask("03 1001 0001"), "silence");
  rack.harness().clear_faults();
  EXPECT_EQ(client->take().size(), 22U);
}

TEST(FaultRules, EndedFaultsMakeRoomAndActiveOnesHaveALimit) {
  TestRack rack("GN-9289");
  rack.fault(R"({"kind": "drop", "count": 1})");
  rack.ask("03 1000 0001");
  for (int i = 0; i < 256; ++i) rack.fault(R"({"kind": "pad"})");
  EXPECT_THAT(error_of([&] { rack.fault(R"({"kind": "pad"})"); }), HasSubstr("256 faults are active"));
}

}  // namespace crevisim::test
