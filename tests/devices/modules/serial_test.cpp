#include "base/core/random.hpp"
#include "support/played.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view rack_with_a_port =
    R"({"adapter": "GN-9289", "modules": [{"model": "GT-5221", "serial": "off"}]})";

class SerialModule : public testing::Test {
 protected:
  /// A port's bytes, in the order of the manual.
  void put(std::string_view bytes, std::size_t first_byte = 0) {
    const Bytes data = bytes_of(bytes);
    rack.ask(formatted("0F {:04X} {:04X} {:02X} {}", 0x1000 + 8 * first_byte, 8 * data.size(), data.size(), hex(data)));
  }
  std::string inputs(std::size_t count, std::size_t first_byte = 0) {
    return rack.ask(formatted("02 {:04X} {:04X}", 8 * first_byte, 8 * count)).substr(6);
  }

  TestRack rack{
      R"(GN-9289 {"modules": [{"model": "GT-5221", "serial": "off"}, {"model": "GT-5232", "serial": "off"}, "GT-5231"]})"};
};

// GT-5 Series manual, page 35
TEST_F(SerialModule, SendsOnePieceForEachToggle) {
  put("00 0E 'ABCDEFGHIJKLMN'");
  EXPECT_EQ(rack.get("slot1.sent0"), "");
  put("02");
  put("02 0E 'ABCDEFGHIJKLMN'");
  EXPECT_EQ(inputs(1), "02");
  put("00 0C 'OPQRSTUVWXYZ' 0000");
  EXPECT_EQ(inputs(1), "00");
  EXPECT_EQ(rack.get("slot1.sent0"), "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  rack.set("slot1.sent0", R"("")");
  put("02 FF");
  EXPECT_EQ(rack.get("slot1.sent0"), std::string("OPQRSTUVWXYZ\0\0", 14));
}

// Pages 38 and 41
TEST_F(SerialModule, OffersEachPieceUntilItIsAcknowledged) {
  rack.set("slot1.receive0", R"("CREVIS")");
  EXPECT_BYTES("04 06 'CREVIS' 00*8", inputs(16));
  rack.set("slot1.receive0", R"("\u0000\u00ff")");
  EXPECT_BYTES("14 06 'CREVIS'", inputs(8));
  put("04");
  EXPECT_BYTES("00 02 00 FF 00*12", inputs(16));
  EXPECT_EQ(rack.get("slot1.receive0"), std::string("\0\xC3\xBF", 3));
  put("00");
  EXPECT_EQ(rack.get("slot1.receive0"), "");
}

TEST_F(SerialModule, TwoPortsHaveSixBytesEach) {
  rack.set("slot2.receive1", R"("1234567")");
  EXPECT_BYTES("00*8 14 06 '123456'", inputs(16, 16));
  put("02 02 'hi'", 24);
  EXPECT_EQ(rack.get("slot2.sent0") + '|' + rack.get("slot2.sent1"), "|hi");
}

TEST_F(SerialModule, AnOverrunShowsUntilTheBufferIsFlushed) {
  rack.set("slot1.receive0", '"' + std::string(1024 + 14, 'a') + '"');
  EXPECT_EQ(rack.raw("slot1.rbo0"), 0);
  rack.set("slot1.receive0", R"("b")");
  put("04");
  EXPECT_EQ(inputs(1), "18");
  EXPECT_EQ(rack.get("slot1.receive0"), std::string(1024, 'a'));
  put("20");
  EXPECT_BYTES("20 00*15", inputs(16));
}

TEST_F(SerialModule, NothingIsSentOrAcknowledgedThatTheClientDidNotAskFor) {
  put("02 01 'x'");
  rack.set("slot1.receive0", R"("y")");
  rack.expect("06 1020 0001 -> 06 1020 0001");
  rack.advance(1s);
  put("02 01 'x'");
  EXPECT_EQ(rack.get("slot1.sent0") + rack.get("slot1.receive0"), "xy");
  put("01");
  rack.set("slot1.receive0", R"("lost")");
  EXPECT_BYTES("01 00", inputs(2));
  put("00");
  rack.set("power", 0);
  rack.set("slot1.receive0", R"("lost")");
  rack.set("power", 1);
  EXPECT_EQ(rack.get("slot1.sent0") + rack.get("slot1.receive0"), "x");
}

TEST_F(SerialModule, AClientThatKeepsToTheHandshakeGetsEveryByteOnce) {
  Random random(5221);
  std::string to_module;
  std::string taken;
  std::string given;
  unsigned control = 0;
  for (int step = 0; step < 600 || !rack.get("slot1.receive0").empty(); ++step) {
    const std::string text = std::to_string(random.below(1'000'000'000'000));
    const std::uint64_t choice = step < 600 ? random.below(4) : 0;
    const Bytes in = bytes_of(inputs(16));
    if (choice == 2) rack.set("slot1.receive0", '"' + text + '"');
    if (choice == 2) to_module += text;
    if (choice == 3) put(formatted("{:02X} {:02X} '{}'", control ^= 2, text.size(), text));
    if (choice == 3) given += text;
    if (choice > 1 || ((in[0] ^ control) & 4) == 0) continue;
    taken += as_text(ByteView(in).subspan(2, in[1]));
    put(formatted("{:02X}", control ^= 4));
  }
  EXPECT_EQ(taken, to_module);
  EXPECT_EQ(rack.get("slot1.sent0"), given);
}

TEST_F(SerialModule, WithoutItsKeyItStaysABlockOfBytes) {
  rack.set("slot3.in0", 0x55);
  put("02 01 41", 32);
  EXPECT_EQ(inputs(1, 32), "55");
  EXPECT_THAT(error_of([&] { rack.set("slot3.receive0", R"("a")"); }),
              HasSubstr(R"(its module needs the key "serial")"));
  EXPECT_THAT(error_of([&] { rack.set("slot1.in0", 1); }), HasSubstr("read-only"));
  EXPECT_THAT(error_of([&] { rack.set("slot1.receive0", R"("\u20ac")"); }), HasSubstr("each character is one byte"));
  EXPECT_THAT(error_of([&] { rack.fault(R"({"kind": "noise", "signal": "slot1.receive0"})"); }),
              HasSubstr("takes no fault"));
  EXPECT_THAT(error_of([&] { rack.fault(R"({"kind": "module_swapped", "slot": 1, "model": "GT-5221"})"); }),
              HasSubstr("already"));
}

TEST_F(SerialModule, ACarelessFileIsRefused) {
  for (const auto& [keys, why] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {R"("model": "GT-12DF", "serial": "pty")", "has no serial port"},
           {R"("model": "GT-5221", "serial": ["pty", "pty"])", "has 1 port, not 2"},
           {R"("model": "GT-5221", "serial": true)", "a device's path"},
           {R"("model": "GT-5221", "serial_line": 9600)", "needs its port"},
           {R"("model": "GT-5221", "serial": "pty", "serial_line": "9600 7E1")", "8N1, 8O1"},
           {R"("model": "GT-5212", "serial": ["pty:a", "pty:a"])",
            "rack/slot1.serial0 and rack/slot1.serial1 both have"},
       }))
    EXPECT_THAT(error_of([text = keys] { rack_of(formatted(R"(GN-9289 {{"modules": [{{{}}}]}})", text)); }),
                HasSubstr(why));
}

TEST_F(SerialModule, AScenarioAssertsOnWhatWasSent) {
  const auto after_sending = [](std::string_view check) {
    return play(
               formatted(
                   R"({{"write": {{"register": "0x0800", "values": ["0x0302", "0x5702", "0x000D"]}}}}, {{"expect": {{"slot1.sent0": {}}}}})",
                   check),
               rack_with_a_port)
        .report();
  };
  EXPECT_EQ(after_sending(R"("\u0002W\r")"), "ok");
  EXPECT_EQ(after_sending(R"({"contains": "W\r"})"), "ok");
  EXPECT_EQ(after_sending(R"({"not": {"contains": "T"}})"), "ok");
  EXPECT_THAT(after_sending(R"({"contains": "T"})"),
              testing::AllOf(HasSubstr(R"(a text that contains "T")"), HasSubstr(R"("\x02W\x0D")")));
  EXPECT_NE(after_sending(R"({"not": {"contains": "W"}})"), "ok");
  EXPECT_THAT(error_of([&] { after_sending(R"({"contains": ""})"); }), HasSubstr("asserts nothing"));
}

}  // namespace
}  // namespace crevisim::test
