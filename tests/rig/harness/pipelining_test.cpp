// Many requests in one read are served in a row. The client must not be able to tell that from one at a time.
#include "base/core/random.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view looped_rack = R"(GN-9289 GT-12DF GT-226F GT-311F GT-5102 {"signals": {"slot4.in0": "1 kHz"},
    "wires": [{"from": "slot2.out0", "to": "slot1.in0"}, {"from": "slot2.out1", "to": "field_power", "invert": true}]})";

Bytes frame_of(std::size_t transaction, std::string_view pdu, int protocol = 0) {
  return bytes_of(formatted("{:04X} {:04X} {:04X} 01 {}", transaction, protocol, 1 + bytes_of(pdu).size(), pdu));
}

Bytes random_frame(Random& random) {
  const std::size_t transaction = random.below(0x40);
  switch (random.below(24)) {
    case 0: return frame_of(transaction, formatted("06 0800 {:04X}", random.below(4)));
    case 1: return frame_of(transaction, formatted("05 1000 {}", random.below(2) == 0 ? "0000" : "FF00"));
    case 2: return frame_of(transaction, formatted("06 1020 {:04X}", random.below(3)));
    case 3: return frame_of(transaction, "03 1119 0001");
    case 4: return frame_of(transaction, "08 000B 0000");
    case 5: return frame_of(transaction, "2B 0E 01 00");
    case 6: return frame_of(transaction, "03 0000 0001", 1);
    case 7: return frame_of(transaction, "02 0000 0010");
    case 8: return frame_of(transaction, formatted("0{} 0800 0001", 3 + random.below(2)));
    default:
      return frame_of(transaction,
                      formatted("0{} {:04X} {:04X}", 3 + random.below(2), random.below(3), random.below(23)));
  }
}

TEST(Pipelining, GivesTheSameRepliesAsOneRequestAtATime) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    TestRack single(looped_rack);
    TestRack crowded(looped_rack);
    const auto patient = single.connect();
    const auto hasty = crowded.connect();
    for (int round = 0; round < 10; ++round) {
      Bytes all;
      for (std::uint64_t left = 1 + random.below(60); left > 0; --left) {
        const Bytes frame = random_frame(random);
        patient->transmit(frame);
        all.insert(all.end(), frame.begin(), frame.end());
      }
      const std::size_t cut = random.below(all.size());
      hasty->transmit(ByteView(all).first(cut));
      hasty->transmit(ByteView(all).subspan(cut));
      ASSERT_EQ(hex(hasty->take()), hex(patient->take())) << "seed " << seed;
      const Duration pause = 60ms * random.below(4);
      single.advance(pause);
      crowded.advance(pause);
    }
    EXPECT_EQ(crowded.harness().statistics().requests, single.harness().statistics().requests);
    EXPECT_EQ(crowded.harness().statistics().exceptions, single.harness().statistics().exceptions);
  }
}

TEST(Pipelining, AnswersMoreThanFitsInOneWrite) {
  TestRack rack("GN-9482");
  const auto client = rack.connect();
  Bytes requests;
  Bytes replies;
  for (std::size_t transaction = 0; transaction < 100; ++transaction) {
    std::ranges::copy(frame_of(transaction, "04 0000 007D"), std::back_inserter(requests));
    std::ranges::copy(frame_of(transaction, "04 FA 00*250"), std::back_inserter(replies));
  }
  client->transmit(requests);
  EXPECT_EQ(client->take(), replies);
}

TEST(Pipelining, AnswersUpToARestartAndNothingAfterIt) {
  TestRack rack("GN-9289 GT-12DF");
  const auto client = rack.connect();
  EXPECT_BYTES("04 02 0000", client->ask("04 0000 0001"));
  client->transmit(
      bytes_of("0001 0000 0006 01 04 0000 0001  0002 0000 0006 01 08 0001 0000  0003 0000 0006 01 04 0000 0001"));
  EXPECT_BYTES("0001 0000 0005 01 04 02 0000  0002 0000 0006 01 08 0001 0000", hex(client->take()));
  EXPECT_EQ(client->ending(), Ending::close);
}

}  // namespace
}  // namespace crevisim::test
