#include "rig/harness/echo_filter.hpp"
#include "rig/harness/paced_line.hpp"
#include "support/test_rack.hpp"
#include "wire/modbus/rtu.hpp"

namespace crevisim::test {
namespace {

/// The master's end of a serial line to a rack.
class LineToRack final : public Wire {
 public:
  LineToRack(bool echoes, bool is_pty) : echoes_(echoes), is_pty_(is_pty) {
    near_end_ = std::make_unique<harness::EchoFilter>(*this, time_, settings_, Echo::automatic, session(), [] {});
  }
  explicit LineToRack(std::uint32_t baud) : settings_{.baud = baud} {
    near_end_ = std::make_unique<harness::PacedLine>(*this, time_, settings_, session());
  }

  void send(ByteView bytes) override {
    heard.insert(heard.end(), bytes.begin(), bytes.end());
    if (echoes_) echo_.insert(echo_.end(), bytes.begin(), bytes.end());
  }
  [[nodiscard]] bool is_timeless() const override { return is_pty_; }

  static Bytes frame_of(std::string_view pdu) {
    modbus::FrameBytes frame;
    modbus::put_rtu_frame(frame, 1, bytes_of(pdu));
    return {frame.view().begin(), frame.view().end()};
  }

  void post(std::string_view pdu) {
    heard.clear();
    near_end_->receive(frame_of(pdu));
  }

  /// An echo comes back three bytes at a time.
  void wait(Duration span) {
    for (const Time end = time_.now() + span; time_.now() < end;) {
      time_.advance_to(time_.now() + 100us);
      const auto part_end = echo_.begin() + std::min<std::ptrdiff_t>(3, std::ssize(echo_));
      const Bytes part(echo_.begin(), part_end);
      echo_.erase(echo_.begin(), part_end);
      if (!part.empty()) near_end_->receive(part);
    }
  }

  /// As a master does, it goes on as soon as the reply is whole and the line has been silent.
  void exchange(std::string_view request, std::string_view reply) {
    post(request);
    for (int step = 0; step < 1000 && heard.size() < frame_of(reply).size(); ++step) wait(1ms);
    wait(2ms);
    EXPECT_EQ(hex(heard), hex(frame_of(reply))) << request;
  }

  TestRack rack{"GN-9289 GT-12DF GT-226F"};
  Bytes heard;

 private:
  Accept session() {
    return [this](Wire& wire) {
      return std::make_unique<harness::Session>(std::vector{&rack.harness()}, Transport::rtu, wire);
    };
  }

  Scheduler time_;
  LineSettings settings_;
  bool echoes_ = false;
  bool is_pty_ = true;
  Bytes echo_;
  std::unique_ptr<Receiver> near_end_;
};

TEST(SerialEcho, EachRequestGetsOneReplyWhateverTheLineAndTheFirstRequest) {
  const std::vector<std::pair<std::string_view, std::string_view>> exchanges{
      {"06 0800 0001", "06 0800 0001"}, {"05 1000 FF00", "05 1000 FF00"}, {"08 0000 1234", "08 0000 1234"},
      {"03 1000 0001", "03 02 02E5"},   {"03 7000 0001", "83 02"},        {"10 0800 0001 02 0001", "10 0800 0001"}};
  for (const auto& [echoes, is_pty] : {std::pair(true, true), std::pair(true, false), std::pair(false, true)}) {
    for (const auto& [first, first_reply] : exchanges) {
      LineToRack line(echoes, is_pty);
      line.exchange(first, first_reply);
      for (const auto& [request, reply] : exchanges) {
        for (int again = 0; again < 2; ++again) line.exchange(request, reply);
      }
      line.heard.clear();
      line.wait(1s);
      EXPECT_TRUE(line.heard.empty());
      EXPECT_BYTES("08 000E 000E", line.rack.ask("08 000E 0000"));  // 13 requests, and this one
    }
  }
}

TEST(SerialEcho, ARealPortThatDoesNotEchoTakesTheSameWriteAgainOnceThatIsKnown) {
  LineToRack line(false, false);
  line.exchange("06 0800 0001", "06 0800 0001");
  line.wait(2 * harness::EchoFilter::time_for_an_echo);
  for (int again = 0; again < 5; ++again) line.exchange("06 0800 0001", "06 0800 0001");
}

TEST(LineSpeed, AnExchangeTakesItsBytesAndOneGap) {
  // At 9600 baud, 8 + 7 bytes of 10 bits take 15.63 ms, and 3.5 characters of 11 bits 4.01 ms.
  LineToRack line(9600);
  line.post("03 1000 0001");
  line.wait(19600us);
  EXPECT_EQ(line.heard.size(), 6U);
  line.wait(100us);
  EXPECT_EQ(line.heard, LineToRack::frame_of("03 02 02E5"));
}

TEST(ResponseTime, EveryReplyWaitsForIt) {
  TestRack rack(R"(GN-9289 GT-12DF {"quirks": {"response_us": 1500}})");
  for (const Transport transport : {Transport::tcp, Transport::udp, Transport::rtu}) {
    const auto client = rack.connect(transport);
    EXPECT_EQ(client->ask("03 1000 0001"), "silence");
    rack.advance(1499us);
    EXPECT_EQ(client->reply(), "silence");
    rack.advance(1us);
    EXPECT_BYTES("03 02 02E5", client->reply());
  }
}

TEST(StoredSettings, ARackIsDeliveredWithThem) {
  TestRack controller(R"(GN-9481 GT-226F {"registers": {"0x1606": 3}})");
  EXPECT_EQ(controller.harness().device().presence().serial.line.baud, 9600U);
  TestRack rack(R"(GN-9289 GT-226F {"registers": {"0x1020": 10}})");
  rack.expect("06 0800 0001 -> 06 0800 0001");
  rack.advance(999ms);
  EXPECT_EQ(rack.raw("slot1.out0"), 1);
  rack.advance(1ms);
  EXPECT_EQ(rack.raw("slot1.out0"), 0);
}

TEST(StoredSettings, AWrongOneIsExplained) {
  const auto error_for = [](std::string_view registers) {
    return error_of([&] { rack_of(formatted(R"(GN-9481 GT-226F {{"registers": {}}})", registers)); });
  };
  EXPECT_THAT(error_for(R"({"0x1606": 9600})"), HasSubstr("the code for 9600 baud is 3"));
  EXPECT_THAT(error_for(R"({"0x1021": 1})"), HasSubstr("its settings are 0x1600"));
  EXPECT_THAT(error_for(R"({"0x2011": 1})"), HasSubstr("parameters"));
}

}  // namespace
}  // namespace crevisim::test
