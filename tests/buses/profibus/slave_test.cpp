// Master 2 and slave 8, as in a captured start-up of pyprofibus.

#include <numeric>

#include "base/core/format.hpp"
#include "base/core/random.hpp"
#include "host/wiring/profibus_segment.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

/// A telegram of variable length around its addresses, control byte and data.
std::string telegram(std::string_view body) {
  const Bytes bytes = bytes_of(body);
  return formatted("68 {0:02X} {0:02X} 68 {1} {2:02X} 16", bytes.size(), hex(bytes),
                   std::accumulate(bytes.begin(), bytes.end(), 0) % 256);
}

class DpLine {
 public:
  DpLine(std::initializer_list<std::string_view> descriptions) {
    std::vector<wiring::BusStation> stations;
    for (const std::string_view description : descriptions) {
      TestRack& added = racks.emplace_back(description);
      stations.push_back(added.on_bus());
    }
    segment.emplace(stations, [this](ByteView bytes) { heard_.insert(heard_.end(), bytes.begin(), bytes.end()); });
  }

  std::string heard() { return hex(std::exchange(heard_, {})); }
  std::string send(std::string_view bytes) {
    segment->receive(bytes_of(bytes));
    return heard();
  }
  /// Outside the frame count.
  std::string service(std::string_view sap, std::string_view data = "", std::string_view master = "82") {
    return send(telegram(formatted("88 {} 4D {} 3E {}", master, sap, data)));
  }
  std::string exchange(std::string_view outputs) { return send(telegram(formatted("08 02 4D {}", outputs))); }
  std::string record(std::string_view data) { return send(telegram(formatted("88 82 4D 33 33 {}", data))); }
  void control(std::string_view data) { EXPECT_EQ(send(telegram(formatted("FF 82 46 3A 3E {}", data))), ""); }
  std::string diagnosis() {
    const std::string reply = service("3C");
    return reply.substr(27, reply.size() - 33);
  }

  std::deque<TestRack> racks;
  std::optional<wiring::ProfibusSegment> segment;

 private:
  Bytes heard_;
};

class Profibus : public testing::Test {
 protected:
  /// Output 1 has the fault value 1.
  static constexpr std::string_view slot_parameters = "0000  00 02  000000000000";

  /// A watchdog of 300 ms, in group 1.
  void start(std::string_view user = "800000 01 00 00") {
    ASSERT_EQ(line.service("3D", formatted("B8 1E 01 00 9222 01 {} {}", user, slot_parameters)), "E5");
    ASSERT_EQ(line.service("3E", "10 20 53"), "E5");
    ASSERT_EQ(line.diagnosis(), "00 0C 00 02 92 22");
  }
  static std::string inputs(std::string_view data, std::string_view control = "08") {
    return telegram(formatted("02 08 {} {} 000000000000", control, data));
  }
  std::string outputs() { return rack.get("slot2.out0") + rack.get("slot2.out1"); }

  static constexpr std::string_view not_active = "10 02 08 03 0D 16";
  DpLine line{R"(M9222 M1238 M2328 M3114 {"signals": {"dip": 8, "slot1.in2": 1, "slot3.in0": 291}})"};
  TestRack& rack = line.racks.front();
};

TEST(ProfibusCapture, AStartUpOfAnIndependentMasterIsAnsweredAsItExpects) {
  DpLine line{
      R"(M9222 {"signals": {"dip": 8}, "native_bus": {"ident_number": "0x4224"}, "modules": ["M222F", "M12DF"]})"};
  EXPECT_EQ(line.send("10 08 02 49 53 16"), "10 02 08 00 0A 16");
  EXPECT_EQ(line.send("68 05 05 68 88 82 6D 3C 3E F1 16"), "68 0B 0B 68 82 88 08 3E 3C 02 05 00 FF 42 24 F8 16");
  EXPECT_EQ(line.send(telegram("88 82 5D 3D 3E B8 1E 01 00 4224 01 000000 010000 00000000 0000")), "E5");
  EXPECT_EQ(line.send(telegram("88 82 7D 3E 3E 21 11")), "E5");
  EXPECT_EQ(line.send("68 05 05 68 88 82 5D 3C 3E E1 16"), telegram("82 88 08 3E 3C 00 0C 00 02 4224"));
  for (int bit = 0; bit < 16; ++bit) line.racks[0].set(formatted("slot2.in{}", bit), 0xDBBD >> bit & 1);
  EXPECT_EQ(line.send("68 05 05 68 08 02 7D 42 24 ED 16"), "68 05 05 68 02 08 08 BD DB AA 16");
  line.racks[0].expect("03 0800 0001 -> 03 02 2442");
}

TEST_F(Profibus, TheLedsFollowTheWayToDataExchange) {
  EXPECT_EQ(rack.leds("NET DIA IOS"), "flashing_green off flashing_green");
  EXPECT_EQ(line.exchange("01"), not_active);
  EXPECT_EQ(line.service("38"), not_active);
  EXPECT_EQ(line.service("3B"), telegram("82 88 08 3E 3B 10 20 53"));
  start();
  EXPECT_EQ(line.exchange("01"), inputs("04 0123"));
  EXPECT_EQ(outputs() + rack.leds("NET DIA IOS"), "10green off green");
  EXPECT_EQ(line.service("39", "", "83"), telegram("83 88 08 3E 39 01"));
  EXPECT_EQ(line.service("38", "", "83"), telegram("83 88 08 3E 38 04 0123 000000000000"));
  EXPECT_EQ(line.service("37", "09 9222 00"), not_active);
  rack.expect("03 2031 0001 -> 03 02 0200");
}

TEST_F(Profibus, WrongParametersAreAcknowledgedAndShowInTheDiagnosis) {
  for (const auto& [data, first_byte] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {"B8 1E 01 00 4224 01 000000 010000", "42"},
           {"B8 1E 01 00 9222 01 000000 0100", "42"},
           {"B8 00 01 00 9222 01 000000 010000", "42"},
           {"B8 1E 01 00 9222 01 000000 020000", "42"},
           {"B9 1E 01 00 9222 01 000000 010000", "12"},
           {"B8 1E 01 00 9222 01 002000 010000", "12"},
           {"B8 1E 01 00 9222 01 000010 010000", "12"},
       })) {
    start();
    line.exchange("01");
    EXPECT_EQ(line.service("3D", formatted("{} {}", data, slot_parameters)), "E5");
    EXPECT_EQ(line.diagnosis() + outputs(), formatted("{} 05 00 FF 92 2201", first_byte)) << data;
  }
}

TEST_F(Profibus, TheConfigurationMustGiveEachSlotItsSizes) {
  for (const auto* const wrong : {"10 20", "10 20 53 00", "20 10 53", "10 20 52", "10 20 40"}) {
    start();
    EXPECT_EQ(line.service("3E", wrong), "E5");
    EXPECT_EQ(line.diagnosis(), "06 05 00 FF 92 22") << wrong;
  }
  start();
  line.service("3E", "42 00 1238  A0  17");
  EXPECT_EQ(line.diagnosis(), "00 0C 00 02 92 22");
}

TEST_F(Profibus, OnlyTheLockingMasterIsServedUntilItUnlocks) {
  start();
  EXPECT_EQ(line.service("3D", "40 01 01 00 9222 00", "83"), "E5");
  EXPECT_EQ(line.service("3E", "00", "83"), "E5");
  EXPECT_EQ(line.send(telegram("08 03 4D 01")), "10 03 08 03 0E 16");
  line.service("3D", "00 01 01 30 9222 00");
  EXPECT_EQ(line.segment->response_delay(), 0x30);
  EXPECT_EQ(line.exchange("01"), inputs("04 0123"));
  line.service("3D", "40 01 01 00 9222 00");
  EXPECT_EQ(line.diagnosis() + outputs(), "02 05 00 FF 92 2201");
}

TEST_F(Profibus, OutputsOfTheWrongLengthEndTheExchange) {
  start();
  EXPECT_EQ(line.exchange("01 00"), not_active);
  EXPECT_EQ(line.diagnosis() + outputs(), "02 05 00 FF 92 2201");
}

TEST_F(Profibus, ARetryGetsTheStoredReplyAndIsNotCarriedOutAgain) {
  start();
  rack.fault(R"({"kind": "drop_reply", "count": 1})");
  EXPECT_EQ(line.send(telegram("08 02 6D 01")), "");
  rack.set("slot1.in0", 1);
  EXPECT_EQ(line.send("10 08 02 49 53 16"), "10 02 08 00 0A 16");
  EXPECT_EQ(line.send(telegram("08 02 7D 02")), inputs("04 0123"));
  EXPECT_EQ(outputs(), "10");
  EXPECT_EQ(line.send(telegram("08 02 5D 02")), inputs("05 0123"));
  EXPECT_EQ(outputs(), "01");
}

TEST_F(Profibus, TheWatchdogRunsOutAfterExactlyItsTime) {
  start();
  line.exchange("01");
  rack.advance(300ms - 1ns);
  line.service("3C", "", "83");
  EXPECT_EQ(outputs(), "10");
  rack.advance(1ns);
  EXPECT_EQ(outputs() + rack.leds("NET"), "01flashing_red");
  EXPECT_EQ(line.exchange("01"), not_active);

  start("040000 01 00 01");  // A base of 1 ms, and hold
  line.exchange("01");
  rack.set("link", 0);
  EXPECT_EQ(line.exchange("00"), "");
  rack.advance(30ms);
  EXPECT_EQ(outputs() + rack.leds("NET"), "10flashing_red");
}

TEST(ProfibusParameters, AMasterMayLeaveOutThoseThatAnEarlierGsdLacks) {
  DpLine line{R"(M9222 M3804 M1238 {"signals": {"dip": 8}})"};
  for (const auto& [of_slots, stored] :
       {std::pair("0007", "0000 0700"), {"01 00*7 0009", "0001 0900"}, {"00 0003", "0001 0900"}}) {
    line.service("3D", formatted("80 01 01 00 9222 00 000000 01 00 00 {}", of_slots));
    EXPECT_BYTES(stored, line.racks[0].ask("03 2011 0001").substr(6) + line.racks[0].ask("03 2031 0001").substr(6));
  }
}

TEST(ProfibusWords, AreMotorolasUnlessTheParameterSaysIntel) {
  DpLine line{R"(M9222 M5112 M4534 {"signals": {"dip": 8, "slot1.in0": "0x01020304"}})"};
  EXPECT_EQ(line.service("3B"), telegram("82 88 08 3E 3B  C0 01 43  63"));
  for (const bool motorola : {true, false}) {
    line.service("3D", formatted("80 01 01 00 9222 00 000000 0{:d} 00 00 0000", motorola));
    line.service("3E", "C0 01 43 63");
    EXPECT_EQ(line.exchange("0100 0102 000000000000"),
              telegram(motorola ? "02 08 08 01020304 00000000" : "02 08 08 04030201 00000000"));
    line.racks[0].expect(motorola ? "03 0800 0002 -> 03 04 0001 0102" : "03 0800 0002 -> 03 04 0001 0201");
  }
}

TEST_F(Profibus, FreezeHoldsASampleOfTheInputs) {
  start();
  line.control("08 02");
  EXPECT_EQ(line.diagnosis(), "00 0C 00 02 92 22");
  line.control("08 03");
  rack.set("slot1.in0", 1);
  EXPECT_EQ(line.exchange("00"), inputs("04 0123"));
  EXPECT_EQ(line.diagnosis(), "00 1C 00 02 92 22");
  line.control("08 00");
  rack.set("slot1.in1", 1);
  EXPECT_EQ(line.exchange("00"), inputs("05 0123"));
  line.control("0C 00");
  EXPECT_EQ(line.exchange("00"), inputs("07 0123"));
}

TEST_F(Profibus, SyncAppliesTheLastOutputsAndHoldsThem) {
  start();
  line.control("20 00");
  line.exchange("01");
  EXPECT_EQ(outputs() + line.diagnosis(), "0000 2C 00 02 92 22");
  line.control("20 01");
  line.exchange("02");
  EXPECT_EQ(outputs(), "10");
  line.control("30 00");
  line.exchange("03");
  EXPECT_EQ(outputs(), "11");
}

TEST_F(Profibus, ClearAndFailSafeMakeTheOutputsSafe) {
  start();
  line.exchange("01");
  line.control("02 00");
  EXPECT_EQ(line.exchange("01"), inputs("04 0123"));
  EXPECT_EQ(outputs(), "01");
  line.control("00 00");
  line.exchange("01");
  EXPECT_EQ(outputs(), "10");
  EXPECT_EQ(line.send("10 08 02 4D 57 16"), inputs("04 0123"));
  EXPECT_EQ(outputs(), "01");
}

TEST_F(Profibus, APulledModuleIsAnnouncedUntilItsDiagnosisIsRead) {
  start();
  rack.fault(R"({"kind": "module_removed", "slot": 3})");
  for (int cycle = 0; cycle < 2; ++cycle) EXPECT_EQ(line.exchange("01"), inputs("04 0000", "0A"));
  EXPECT_BYTES("08 0C 00 02 9222  49 04 00000000000000", line.diagnosis());
  EXPECT_EQ(line.exchange("01"), inputs("04 0000"));
  EXPECT_EQ(outputs() + rack.leds("NET DIA IOS"), "10green flashing_red red");
  rack.harness().clear_faults();
  EXPECT_EQ(line.exchange("01"), inputs("04 0123", "0A"));
  EXPECT_EQ(line.diagnosis(), "00 0C 00 02 92 22");
}

TEST_F(Profibus, TheVendorsFormStartsWithTheAdapterAndShiftsTheDiagnosis) {
  const auto configured = [&](std::string_view identifiers) {
    line.service("3D", formatted("B8 1E 01 00 9222 01 800000 010000 {}", slot_parameters));
    line.service("3E", identifiers);
    return line.diagnosis().starts_with("00");
  };
  for (const std::string_view wrong : {"00 42001238 82002328", "00 42001238 82002318 42433114", "00 00 10 20 53",
                                       "10 20 53 00", "00 42001238 82002328 424331"})
    EXPECT_FALSE(configured(wrong)) << wrong;
  for (const std::string_view right : {"42001238 82002328 42433114", "00 10 20 53", "00 42001238 82002328 42433114"})
    EXPECT_TRUE(configured(right)) << right;
  EXPECT_EQ(line.service("3B"), telegram("82 88 08 3E 3B 00 42001238 82002328 42433114"));
  rack.fault(R"({"kind": "module_removed", "slot": 3})");
  EXPECT_BYTES("08 0C 00 02 9222  49 08 00000000000000", line.diagnosis());
}

TEST(ProfibusVendorFiles, AGn9222HasTheIdentAndTheIdentifiersOfItsGsd) {
  DpLine line{R"(GN-9222 GT-12DF GT-227F GT-3154 GT-4254 {"signals": {"dip": 8, "slot1.in0": 1}})"};
  const std::string identifiers = "00 420112DF 8201227F 42433154 82434254";
  EXPECT_EQ(line.service("3B"), telegram("82 88 08 3E 3B " + identifiers));
  line.service("3D", "B8 1E 01 00 114E 01 800000 010000 00*16");
  line.service("3E", identifiers);
  EXPECT_EQ(line.diagnosis(), "00 0C 00 02 11 4E");
  EXPECT_EQ(line.exchange("0200 00*8"), telegram("02 08 08 0100 00*8"));
  EXPECT_EQ(line.racks[0].get("slot2.out1"), "1");
}

TEST(ProfibusVendorFiles, AFirstModuleWithoutDataIsNotTakenForTheAdapter) {
  for (const std::string_view identifiers : {"00 11", "00 00 11", "00 027641 420112DF"}) {
    DpLine line{R"(GN-9222 GT-7641 GT-12DF {"signals": {"dip": 8}})"};
    line.service("3D", "B8 1E 01 00 114E 01 800000 010000 0000");
    line.service("3E", identifiers);
    EXPECT_EQ(line.diagnosis(), "00 0C 00 02 11 4E") << identifiers;
  }
}

TEST_F(Profibus, TheStatusIsMasterFaultWhileTheMasterIsLost) {
  rack.expect("03 1119 0001 -> 03 02 0003");
  start();
  rack.advance(300ms);
  rack.expect("03 1119 0001 -> 03 02 0009\n 08 0064 0000 -> 08 0064 0009");
  start();
  rack.expect("03 1119 0001 -> 03 02 0003");
}

TEST_F(Profibus, WithHotSwapOffAPulledModuleStopsTheRack) {
  start("000000 01 01 00");
  rack.expect("03 1060 0001 -> 03 02 0001");
  line.exchange("01");
  rack.fault(R"({"kind": "module_removed", "slot": 1})");
  EXPECT_BYTES("08 0E 00 02 9222  49 01 00000000000000  05 81 00 00 05", line.diagnosis());
  EXPECT_EQ(outputs(), "01");
}

TEST_F(Profibus, RecordsAreTheManuals) {
  EXPECT_EQ(line.record("5E 00 FD 04"), not_active);
  start("000000 01 00 00");
  EXPECT_EQ(line.record("5E 00 FD 04"), not_active);
  start();
  for (const auto& [request, reply] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {"5E 00 FD 80", "5E 00 FD 04 00000101"},
           {"5E 00 FD 02", "5E 00 FD 02 0000"},
           {"5F 00 FE 05 AEBECEDE 07", "5F 00 FE 05"},
           {"5E 00 FE 01", "5E 00 FE 01 07"},
           {"5E 01 FD 04", "DE 80 B2 00"},
           {"5E 00 FF 04", "DE 80 B0 00"},
           {"5E 00 FD 81", "DE 80 B7 00"},
           {"5F 00 FE 01 07", "DF 80 B1 00"},
           {"5F 00 FD 04 00000000", "DF 80 B6 00"},
           {"5F 00 FE 05 00000000 07", "DF 80 B8 00"},
           {"5C 00 00 00", "DC 80 A9 00"},
       })) {
    EXPECT_EQ(line.record(request), "E5");
    EXPECT_EQ(line.record(""), telegram(formatted("82 88 08 33 33 {}", reply)));
    EXPECT_EQ(line.record(""), "E5");
  }
}

TEST_F(Profibus, TheAddressIsReadAtTheStart) {
  rack.set("dip", 0);
  EXPECT_EQ(line.send("10 08 02 49 53 16"), "10 02 08 00 0A 16");
  rack.harness().act(Action::power_cycle);
  EXPECT_EQ(line.send("10 08 02 49 53 16  10 01 02 49 4C 16"), "10 02 01 00 03 16");
  rack.set("dip", 126);
  rack.harness().act(Action::power_cycle);
  EXPECT_EQ(line.send("10 7E 02 49 C9 16") + rack.leds("NET"), "red");
}

TEST_F(Profibus, AFirmwareFaultSilencesItAndADelayHoldsItsReply) {
  start();
  rack.fault(R"({"kind": "firmware_fault", "duration_ms": 5})");
  EXPECT_EQ(line.exchange("01"), "");
  rack.advance(5ms);
  rack.fault(R"({"kind": "delay", "ms": 7, "match": {"transport": "profibus"}})");
  EXPECT_EQ(line.exchange("01"), "");
  rack.advance(7ms);
  EXPECT_EQ(line.heard(), not_active);
}

TEST_F(Profibus, TelegramsOfEveryFormMayArriveInAnyPieces) {
  const Bytes traffic = bytes_of(
      "DC 02 02  E5  10 02 09 00 0B 16  10 09 02 49 54 16  10 08 02 49 53 16"
      "A2 88 82 4D 3B 3E 000000000000 D0 16");
  Random random(5);
  for (int round = 0; round < 100; ++round) {
    for (ByteView rest = traffic; !rest.empty();) {
      const std::size_t size = 1 + random.below(rest.size());
      line.segment->receive(std::exchange(rest, rest.subspan(size)).first(size));
    }
    EXPECT_EQ(line.heard(), "10 02 08 00 0A 16 " + telegram("82 88 08 3E 3B 10 20 53"));
  }
}

TEST_F(Profibus, AfterDamageTheNextGoodTelegramIsAnswered) {
  for (const auto* const damaged :
       {"10 08 02 49 54 16", "10 08 02 49 53 17", "68 05 06 68 88 82 6D 3C 3E F1 16", "FF DC", "10 08"})
    EXPECT_EQ(line.send(formatted("{} 10 08 02 49 53 16", damaged)), "10 02 08 00 0A 16") << damaged;
  EXPECT_EQ(line.send("68 F0 F0 68  10 08 02 49 53 16"), "");
  rack.advance(30ms);
  EXPECT_EQ(line.heard(), "10 02 08 00 0A 16");
}

TEST(ProfibusLine, EachStationAnswersForItselfAndAllHearABroadcast) {
  DpLine line{R"(M9222 M2328 {"signals": {"dip": 8}})", R"(M9222 M2328 {"signals": {"dip": 9}})"};
  for (const char station : {'8', '9'}) {
    line.send(telegram(formatted("8{} 82 4D 3D 3E A0 01 01 00 9222 00 000000 010000 0000", station)));
    line.send(telegram(formatted("8{} 82 4D 3E 3E 20", station)));
  }
  line.control("20 00");
  EXPECT_EQ(line.send(telegram("08 02 4D 01") + telegram("09 02 4D 02")), "E5 E5");
  line.racks[1].expect("03 0800 0001 -> 03 02 0000");
  line.control("20 00");
  line.racks[0].expect("03 0800 0001 -> 03 02 0001");
  line.racks[1].expect("03 0800 0001 -> 03 02 0002");
}

}  // namespace
}  // namespace crevisim::test
