#include "support/bench.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view over_rtu = "rtu:///dev/none";
constexpr std::string_view over_tcp = "tcp://localhost";
constexpr std::string_view over_udp = "udp://localhost";
constexpr bridge::Policy writing{.allow_writes = true};

TEST(BridgeSafety, AnEchoIsNoAcknowledgement) {
  for (const bool echoes_from_the_start : {true, false}) {
    Bench bench(over_rtu, writing);
    bench.passage = [&](ByteView) { return Passage{.echoes = echoes_from_the_start}; };
    bench.start();
    const auto client = bench.connect();
    EXPECT_BYTES("05 1000 FF00", bench.ask(*client, "05 1000 FF00"));
    bench.passage = [](ByteView) { return Passage{.arrives = false, .echoes = true}; };
    for (int attempt = 0; attempt < 20; ++attempt) EXPECT_BYTES("85 0B", bench.ask(*client, "05 1000 0000"));
    EXPECT_EQ(bench.hardware.raw("slot2.out0"), 1);
    EXPECT_EQ(bench.state(), "lost");
  }
}

TEST(BridgeSafety, AnEchoWithNothingBehindItIsNoHardware) {
  for (const std::string_view url : {over_rtu, over_tcp, over_udp}) {
    Bench bench(url, writing);
    bench.passage = [](ByteView) { return Passage{.arrives = false, .echoes = true}; };
    bench.start();
    EXPECT_EQ(bench.state(), "virtual");
  }
}

TEST(BridgeSafety, WithEchoOffAWriteNeedsNoSecondExchange) {
  Bench bench("rtu:///dev/none?echo=off", writing);
  bench.start();
  const auto client = bench.connect();
  const Time before = bench.now();
  EXPECT_BYTES("06 0800 0001", bench.ask(*client, "06 0800 0001"));
  EXPECT_LE(bench.now() - before, 5ms);
}

TEST(BridgeSafety, ASilentClientsOutputsFallSafeWhenTheyWouldWithoutTheBridge) {
  // 0x1041 counts half seconds.
  Bench bench(over_tcp, writing, R"(GN-9289 GT-12DF GT-226F {"registers": {"0x1100": 1, "0x1041": 2}})");
  bench.start();
  const auto client = bench.connect();
  EXPECT_BYTES("06 0800 0001", bench.ask(*client, "06 0800 0001"));
  bench.advance(990ms);
  EXPECT_EQ(bench.hardware.raw("slot2.out0"), 1);
  bench.advance(10ms);
  EXPECT_EQ(bench.hardware.raw("slot2.out0"), 0);
  EXPECT_TRUE(client->ending());
}

TEST(BridgeSafety, TheHardwaresIdleTimeoutCountsAndNotTheFiles) {
  Bench bench(over_tcp, writing);
  bench.hardware.expect("06 1100 0001 -> 06 1100 0001 \n 06 1041 0002 -> 06 1041 0002 \n 08 0001 0000 -> 08 0001 0000");
  bench.start();
  for (const Transport transport : {Transport::tcp, Transport::udp, Transport::rtu}) {
    const auto client = bench.connect(transport);
    EXPECT_BYTES("06 0800 0001", bench.ask(*client, "06 0800 0001"));
    bench.advance(1s + bridge::Protections::slipstream);
    EXPECT_EQ(bench.hardware.raw("slot2.out0"), 0);
    EXPECT_EQ(bench.state(), "real");
  }
}

TEST(BridgeSafety, OneLostDatagramDoesNotPutTheVirtualRackInCharge) {
  for (int lost = 0; lost < 12; ++lost) {
    Bench bench(over_udp, writing);
    bench.passage = [&, sent = 0](ByteView) mutable { return Passage{.arrives = sent++ != lost}; };
    bench.start();
    EXPECT_EQ(bench.state(), "real") << lost;
  }
}

TEST(BridgeSafety, TheVirtualRackWarnsOfEachWriteOrIsNotAllowedToAnswer) {
  for (const bool required : {false, true}) {
    Bench bench(over_tcp, {.allow_writes = true, .require_hardware = required});
    bench.can_open = false;
    bench.start();
    const auto client = bench.connect();
    EXPECT_BYTES(required ? "86 0B" : "06 0800 0001", bench.ask(*client, "06 0800 0001"));
    EXPECT_BYTES(required ? "84 0B" : "04 02 0000", bench.ask(*client, "04 0000 0001"));
    EXPECT_EQ(bench.log.find("no real output has moved") == std::string::npos, required) << bench.log;
    bench.can_open = true;
    bench.advance(1s);
    EXPECT_BYTES("06 0800 0002", bench.ask(*client, "06 0800 0002"));
    EXPECT_EQ(bench.hardware.raw("slot2.out1"), 1);
  }
}

TEST(BridgeSafety, AWriteThatWaitedBehindAProbeIsCheckedAgain) {
  for (const bool client_leaves : {true, false}) {
    Bench bench("rtu:///dev/none?timeout_ms=4000&poll_ms=3600000", writing);
    bench.start();
    auto client = bench.connect();
    bench.passage = [](ByteView) { return Passage{.arrives = false}; };
    EXPECT_BYTES("84 0B", bench.ask(*client, "04 0000 0001"));
    bench.passage = [&](ByteView) { return Passage{.delay = client_leaves ? 1s : 3s}; };
    client->ask("06 0800 0001");
    bench.advance(100ms);
    if (client_leaves) client.reset();
    bench.advance(10s);
    EXPECT_EQ(bench.hardware.raw("slot2.out0"), 0);
    if (client) {
      EXPECT_BYTES("86 06", client->reply());
    }
  }
}

TEST(BridgeSafety, ADeviceThatIgnoresFunction8OutlivesALostFrame) {
  Bench bench(over_rtu, writing);
  bench.start();
  const auto client = bench.connect();
  bench.passage = [lost = false](ByteView pdu) mutable {
    return Passage{.arrives = pdu[0] != 8 && (pdu[0] != 2 || std::exchange(lost, true))};
  };
  EXPECT_BYTES("82 0B", bench.ask(*client, "02 0000 0001"));
  EXPECT_BYTES("02 01 00", bench.ask(*client, "02 0000 0001"));
  EXPECT_EQ(bench.state(), "real");
}

TEST(BridgeSafety, ATripFromBeforeTheBridgeIsShownToTheFirstClient) {
  for (const std::string_view url : {over_rtu, over_tcp, over_udp}) {
    Bench bench(url, {});
    bench.hardware.expect("06 1020 000A -> 06 1020 000A");
    bench.hardware.advance(2s);
    bench.start();
    EXPECT_THAT(bench.log, HasSubstr("watchdog has tripped"));
    const auto client = bench.connect();
    EXPECT_BYTES("03 02 8000", bench.ask(*client, "03 1119 0001"));
    EXPECT_BYTES("03 02 0000", bench.ask(*client, "03 1119 0001"));
  }
}

TEST(BridgeSafety, TheWatchdogTripsNoLaterThanTheSlipstreamAllows) {
  for (const std::string_view url : {over_rtu, over_tcp, over_udp}) {
    Bench bench(url, writing);
    bench.start();
    const auto client = bench.connect();
    bench.ask(*client, "06 1020 0003");
    bench.ask(*client, "06 0800 0001");
    bench.advance(290ms);
    EXPECT_EQ(bench.hardware.raw("slot2.out0"), 1);
    bench.advance(10ms + bridge::Protections::slipstream);
    EXPECT_EQ(bench.hardware.raw("slot2.out0"), 0);
  }
}

}  // namespace
}  // namespace crevisim::test
