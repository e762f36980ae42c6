// The verdicts on faults and traffic, and the reports.
#include "support/played.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view reads_an_input = R"({"read": {"input_register": 0}})";

TEST(Player, AFaultThatNeverFiredFailsAndSaysWhatCame) {
  for (const auto& [keys, why] : std::vector<std::pair<std::string_view, std::string_view>>{
           {R"("match": {"function": 3})", "it matches function 3, and the client sent only function 4"},
           {R"("match": {"unit": [2, 3]})", "it matches unit 2 or 3, and the client sent only unit 1"},
           {R"("match": {"address": 1})", "it matches address 0x0001, and the client sent only function 4 at 0x0000"},
           {R"("match": {"signal": "slot2.out0", "value": 1})", "it matches a write of 1 to slot2.out0"},
           {R"("skip": 1)", "it matched only 1 request, and skips the first 1"},
           {R"("probability": 0.000001)", "never came up"},
           {R"("duration_ms": 5)", "no request came while it was in force; it ran out at 5 ms"},
       }) {
    const std::string steps = formatted(
        R"({{"fault": {{"kind": "drop", {}, "optional": {{}}}}}}, {{"wait": "1s"}}, {})", keys, reads_an_input);
    const auto with_optional = [&](std::string_view value) {
      return std::string(steps).replace(steps.find("{}"), 2, value);
    };
    EXPECT_THAT(play(with_optional("false")).report(), AllOf(testing::StartsWith("steps[0]"), HasSubstr(why)));
    EXPECT_EQ(play(with_optional("true")).report(), "ok");
  }
}

TEST(Player, AFaultThatAnOlderOneShutsOutHasNotFired) {
  EXPECT_THAT(
      play(R"({"fault": {"kind": "drop"}}, {"fault": {"kind": "pad"}}, {"read": {"register": 0}, "expect": "silence"})")
          .report(),
      HasSubstr("another fault took each request"));
}

TEST(Player, FiredExcusesOnlyTheLatestFaultOfItsName) {
  constexpr std::string_view fault = R"({"fault": {"kind": "drop", "name": "f"}}, {"clear": "all"})";
  constexpr std::string_view check = R"({"expect": {"fired": {"F": 0}}})";
  EXPECT_EQ(play(formatted("{}, {}", fault, check)).report(), "ok");
  EXPECT_THAT(play(formatted("{0}, {0}, {1}", fault, check)).report(), testing::StartsWith("steps[0]"));
}

TEST(Player, FiredIsAboutTheStepsOwnDeviceInAPlant) {
  constexpr std::string_view plant =
      R"({"devices": [{"name": "r", "count": 2, "adapter": "GN-9289", "modules": ["GT-12DF"]}]})";
  EXPECT_EQ(
      play(
          R"({"device": "r-1", "fault": {"kind": "drop", "name": "f"}}, {"device": "r-2", "fault": {"kind": "drop", "name": "f"}},
                    {"device": "r-1", "read": {"register": 0}, "expect": "silence"},
                    {"device": "r-1", "expect": {"fired": {"f": 1}}}, {"expect": {"fired": {"f": 0}}})",
          plant)
          .report(),
      "ok");
}

TEST(Player, SinceCanNameAFault) {
  EXPECT_EQ(play(formatted(R"({0}, {{"fault": {{"kind": "delay", "ms": 1, "name": "slow"}}}}, {0},
                               {{"expect": {{"traffic": {{"since": "slow", "requests": 1}}}}}})",
                           reads_an_input))
                .report(),
            "ok");
}

/// How many of the requests the match takes, and how many of those as writes.
std::string matches(std::string_view match, std::string_view request, std::string_view rack = usual_rack) {
  const auto count = [&](std::string_view tally) {
    return play(formatted(R"({{"modbus": "{}", "unit": 9}}, {{"expect": {{"traffic": {{"match": {{{}}}, "{}": 1}}}}}})",
                          request, match, tally),
                rack)
                   .failure
               ? 0
               : 1;
  };
  return std::array{"no", "read", "write"}[count("requests") + count("writes")];
}

TEST(Match, ASignalIsReachedByEveryWayThatLeadsToItsChannel) {
  constexpr std::string_view lamp = R"("signal": "slot2.out9")";
  constexpr std::string_view lamp_on = R"("signal": "slot2.out9", "value": 1)";
  for (const std::string_view on : {"05 1009 FF00", "0F 1008 0002 01 02", "06 0800 0200", "10 0800 0001 02 0200",
                                    "06 202B 0200", "17 0000 0001 0800 0001 02 0200"}) {
    EXPECT_EQ(matches(lamp_on, on), "write") << on;
  }
  for (const std::string_view off : {"05 1009 0000", "0F 1008 0002 01 01", "06 0800 FDFF", "06 202B 0002"}) {
    EXPECT_EQ(matches(lamp_on, off), "no") << off;
    EXPECT_EQ(matches(lamp, off), "write") << off;
  }
  for (const std::string_view read : {"01 1000 0010", "03 0800 0001", "17 0800 0001 0801 0001 02 0000"})
    EXPECT_EQ(matches(lamp, read), "read") << read;
  for (const std::string_view other : {"05 1008 FF00", "06 0801 0200", "03 1000 0001", "02 0009 0001"})
    EXPECT_EQ(matches(lamp, other), "no") << other;
  EXPECT_EQ(matches(R"("signal": "slot1.in9")", "02 0009 0001"), "read");
  EXPECT_EQ(matches(R"("signal": "slot1.in9")", "04 200A 0001"), "read");
}

TEST(Match, AValueMayBeAQuantityAndMayStraddleTwoRegisters) {
  // 12 mA of 0 to 20 mA is 2457 of 4095, or 0x0999.
  EXPECT_EQ(matches(R"("signal": "slot4.out1", "value": "12 mA")", "06 0802 0999"), "write");
  EXPECT_EQ(matches(R"("signal": "slot4.out1", "value": "12 mA")", "06 0802 0A00"), "no");
  constexpr std::string_view odd = R"({"adapter": "GN-9289", "modules": ["GT-2318", "GT-4114"]})";
  EXPECT_EQ(matches(R"("signal": "slot2.out0", "value": "0x0999")", "10 0800 0002 04 9900 0009", odd), "write");
  EXPECT_EQ(matches(R"("signal": "slot2.out0", "value": "0x0900")", "06 0801 0009", odd), "write");
}

TEST(Match, ByUnit) {
  EXPECT_EQ(matches(R"("unit": [8, 9])", "04 0000 0001"), "read");
  EXPECT_EQ(matches(R"("unit": 1)", "04 0000 0001"), "no");
}

TEST(Gap, IsTheLongestTimeBetweenTwoRequestsOrSinceTheLast) {
  const auto after_polling = [](std::string_view check) {
    return play(
               formatted(
                   R"({{"wait": "9s"}}, {0}, {{"wait": "80ms"}}, {{"name": "second", "wait": "20ms"}}, {0}, {{"wait": "30ms"}}, {0}, {1})",
                   reads_an_input, check))
        .report();
  };
  EXPECT_EQ(after_polling(R"({"expect": {"traffic": {"gap_ms": {"max": 100}}}, "for": "100ms"})"), "ok");
  EXPECT_THAT(after_polling(R"({"expect": {"traffic": {"gap_ms": {"max": 99.9}}}})"),
              HasSubstr("a gap of 100 ms between two"));
  EXPECT_THAT(after_polling(R"({"expect": {"traffic": {"gap_ms": {"max": 100}}}, "for": "1s"})"),
              HasSubstr("still open after 100 ms"));
  EXPECT_EQ(after_polling(R"({"expect": {"traffic": {"since": "second", "gap_ms": {"min": 30, "max": 30}}}})"), "ok");
  EXPECT_THAT(after_polling(R"({"expect": {"traffic": {"match": {"function": 3}, "gap_ms": {"max": 9000}}}})"),
              HasSubstr("no matching request came"));
}

TEST(Player, ARetryIsKnownAfterManyOtherFailures) {
  std::string steps = R"({"fault": {"kind": "drop"}})";
  for (int address = 0; address <= 100; ++address)
    steps += formatted(R"(, {{"read": {{"register": {}}}, "over": "udp", "expect": "silence"}})", address % 100);
  EXPECT_EQ(play(steps + R"(, {"expect": {"traffic": {"retries": 1}}})").report(), "ok");
}

TEST(Player, AReportShowsEventsAmongTheExchangesHoweverManyThoseAre) {
  const std::string report =
      play(R"({"write": {"register": "0x1020", "value": 5}}, {"wait": "1.2345678ms"}, {"set": {"link": 0}},
      {"wait": "1s"}, {"set": {"link": 1}}, {"repeat": 50, "steps": [{"read": {"register": 0}}]}, {"expect": {"slot2.out0": 1}})")
          .report();
  std::size_t at = 0;
  for (const char* const next : {"at:       1.001 s of", "0.001 s  rack ** cable pulled",
                                 "0.500 s  rack ** the watchdog tripped", "1.001 s  rack ** cable plugged in", "FC3"}) {
    at = report.find(next, at);
    ASSERT_NE(at, std::string::npos) << next << " is missing or out of order in\n" << report;
  }
}

}  // namespace
}  // namespace crevisim::test
