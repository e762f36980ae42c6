// What a scenario can never meet or never fail is found before it is played.
#include "support/played.hpp"

namespace crevisim::test {
namespace {

using FlawCase = std::pair<std::string, std::string>;

std::string counting(std::string_view traffic) {
  return formatted(R"({{"expect": {{"traffic": {{{}}}}}, "for": "1s"}})", traffic);
}
std::string dropping(std::string_view match) {
  return formatted(R"({{"fault": {{"kind": "drop", "match": {{{}}}}}}})", match);
}

TEST(Flaws, AMatchThatTheRackCannotMeetGetsItsLikelyCause) {
  for (const auto& [match, cause] : std::vector<FlawCase>{
           {R"("address": 40001)", "if 40001 is a Modicon number, its address is 0"},
           {R"("address": [42049, 42050])", "its address is 2048"},
           {R"("address": 30002)", "its address is 1"},
           {R"("address": 1020)", R"(the 0x is missing: write "0x1020")"},
           {R"("address": 800)", R"(write "0x0800")"},
           {R"("address": "0x0700")", "this rack has no address 1792 (0x0700)"},
           {R"("address": "0x20A0")", "no address 8352"},  // Slot 6
           {R"("address": 0, "function": 5)", "no address 0 (0x0000) that can be written"},
           {R"("address": "0x0800", "function": 4)", "for function 4"},
           {R"("address": 0, "function": 8)", "function 8 has no address"},
           {R"("function": 10)", R"(write "0x10" or 16)"},
           {R"("function": [43, 131])", "no function 43 or 131"},
           {R"("transport": "enip")", "rack serves only tcp, udp and rtu"},
           {R"("transport": "ascii")", "rack serves only"},
           {R"("transport": "rtu", "unit": 2)", "its own unit id reaches this rack, and that is 1"},
           {R"("signal": "slot1.in0", "value": 1)", "slot1.in0 is an input"},
           {R"("signal": "slot2.out0", "function": 2)", "slot2.out0 cannot be reached"},
           {R"("signal": "slot2.out0", "address": "0x0801")", "slot2.out0 cannot be reached"},
       }) {
    EXPECT_THAT(flaws_in(dropping(match), true), HasSubstr(cause));
    EXPECT_THAT(flaws_in(counting(R"("requests": 0, "match": {)" + match + '}'), true), HasSubstr(cause));
  }
}

TEST(Flaws, AMatchThatTheRackCanMeetHasNone) {
  for (const std::string_view match :
       {R"("address": 0)", R"("address": "0x0800")", R"("address": "0x100F", "function": 5)", R"("address": "0x1020")",
        R"("address": ["0x0700", "0x0900"])", R"("address": "0x202B")", R"("function": [16, 22])", R"("unit": 7)",
        R"("transport": "serial")", R"("signal": "slot4.out1", "value": "12 mA")",
        R"("signal": "slot1.in3", "function": 4)"}) {
    EXPECT_EQ(flaws_in(dropping(match), true), "none");
  }
}

TEST(Flaws, ACheckThatCannotFailOrCannotHold) {
  for (const auto& [steps, cause] : std::vector<FlawCase>{
           {R"({"expect": {"traffic": {"writes": 0}}, "within": "5s"})", R"(write "for": "5 s")"},
           {R"({"expect": {"traffic": {"gap_ms": {"max": 50}, "retries": {"max": 2}}}, "within": "5s"})",
            R"x(write "for")x"},
           {R"({"fault": {"kind": "drop", "name": "f"}}, {"expect": {"fired": {"f": 0}}, "within": "1s"})",
            R"x(write "for")x"},
           {counting(R"("requests": {"min": 0})"), "can never fail"},
           {counting(R"("gap_ms": {"min": 0})"), "can never fail"},
           {counting(R"("since": "now", "gap_ms": {"max": 1000})"), R"(a longer "for")"},
           {counting(R"("since": "now", "requests": {"min": 1})"), R"(give it time with "within")"},
           {R"({"wait": "1s"}, {"expect": {"traffic": {"since": "now", "writes": 0}}})", R"(give it time with "for")"},
           {R"({"expect": {"traffic": {"writes": 0}}}, {"wait": "1s"})", "before the client's first request"},
           {counting(R"("match": {"function": 3}, "writes": 0)"), "function 3 writes nothing"},
           {counting(R"("match": {"address": 0}, "writes": 0)"), "that can be written"},
           {counting(R"("match": {"transport": "udp"}, "reconnections": 0)"), "no connections to count on udp"},
           {R"({"expect": {"slot2.out0": {"max": 1}}})", "can never fail"},
           {R"({"expect": {"slot4.out0": {"max": "25 mA"}}})", "can never fail, because it stays within 0..20 mA"},
           {R"({"expect": {"slot4.out0": {"not": "30 mA"}}})", "can never fail"},
           {R"({"expect": {"slot4.out0": {"min": "2 A"}}, "within": "1h"})", "can never hold"},
           {R"({"expect": {"led.LINK": {"not": "red"}}})", "led.LINK is never red"},
           {R"({"fault": {"kind": "drop", "name": "f", "count": 2}}, {"expect": {"fired": {"f": {"max": 2}}}})",
            "can never fail"},
           {R"({"fault": {"kind": "drop", "name": "f", "count": 2}}, {"expect": {"fired": {"f": 3}}, "within": "1s"})",
            "can never hold"},
           {R"({"fault": {"kind": "firmware_fault", "name": "f"}}, {"expect": {"fired": {"f": 1}}})", "fires once"},
           {R"({"fault": {"kind": "drop", "probability": 0}})", "can never fire"},
           {R"({"wait": "1s"}, {"name": "Start", "wait": "1s"},)" + counting(R"("since": "start", "writes": 0)"),
            "rename that step"},
           {R"({"name": "now", "wait": "1s"},)" + counting(R"("since": "now", "writes": 0)"), "rename that step"},
           {R"({"fault": {"kind": "drop", "name": "all"}}, {"fault": {"kind": "pad"}}, {"clear": "all"})",
            "rename that fault"},
           {R"({"frame": "00", "client": "plc"}, {"frame": "", "client": "pcl", "expect": "silence"})",
            "can hear only silence"},
           {R"({"connect": "a"}, {"disconnect": "b"})", R"("b" has not connected)"},
       }) {
    EXPECT_THAT(flaws_in(steps, true), HasSubstr(cause)) << steps;
  }
}

TEST(Flaws, WhatOnlyLooksLikeOneIsNone) {
  for (const std::string& steps : std::vector<std::string>{
           R"({"expect": {"slot2.out0": 1, "traffic": {"exceptions": 0}}, "within": "5s"})",
           R"({"expect": {"traffic": {"open": 0}}, "within": "5s"})",
           R"({"expect": {"traffic": {"writes": 0}}, "within": "5s", "for": "1s"})",
           R"({"expect": {"traffic": {"requests": 0}}})",
           R"({"repeat": 3, "steps": [{"expect": {"traffic": {"writes": 0}}}, {"wait": "1s"}]})",
           R"({"expect": {"slot3.in0": {"max": "25 mA"}}})",  // An input can be overdriven.
           R"({"wait": "1s"}, {"name": "start", "wait": "1s"}, {"expect": {"power": 1}})",
           R"({"name": "start", "wait": "1s"},)" + counting(R"("since": "start", "writes": 0)"),
           counting(R"("match": {"address": [0, "0x07FF"]}, "writes": 0)"),
           R"({"expect": {"traffic": {"match": {"address": "0x20A0"}, "exceptions": {"min": 1}}}, "within": "1s"})",
           R"({"fault": {"kind": "module_swapped", "slot": 2, "model": "GT-4118"}},)" +
               dropping(R"("address": "0x080B")"),
           dropping(R"("address": 40001)") + R"(, {"read": {"register": 40001}, "expect": "silence"})",
       }) {
    EXPECT_EQ(flaws_in(steps, true), "none") << steps;
  }
}

TEST(Flaws, AloneThereIsOnlyTheTrafficOfTheSteps) {
  EXPECT_THAT(flaws_in(counting(R"("writes": 0)"), false), HasSubstr("no step sends a request"));
  EXPECT_EQ(flaws_in(R"({"read": {"register": 0}}, {"expect": {"traffic": {"writes": 0}}})", false), "none");
  EXPECT_THAT(flaws_in(dropping(R"("transport": "enip")"), false), HasSubstr("needs your own master"));
}

TEST(Flaws, EachKindOfDeviceHasItsOwnAddresses) {
  constexpr std::string_view plc = R"({"adapter": "GN-9482", "modules": ["GT-226F"]})";
  EXPECT_EQ(flaws_in(dropping(R"("address": "0x5FFF")"), true, plc), "none");
  EXPECT_THAT(flaws_in(counting(R"("match": {"address": 800}, "writes": 0)"), true, plc), HasSubstr("0x is missing"));
  constexpr std::string_view master = R"({"adapter": "GD-ILM16C-MLP"})";
  EXPECT_THAT(flaws_in(dropping(R"("address": 40091)"), true, master), HasSubstr("its address is 90"));
  EXPECT_THAT(flaws_in(dropping(R"("function": 4)"), true, master), HasSubstr("only 3, 6, 16 and 23"));
}

TEST(Flaws, TheLimitOfFaultsIsPassedOnlyByThoseThatStay) {
  const auto repeated = [](int times, std::string_view steps) {
    return flaws_in(formatted(R"({{"repeat": {}, "steps": [{}]}})", times, steps), true);
  };
  EXPECT_EQ(repeated(256, R"({"fault": {"kind": "drop"}})"), "none");
  EXPECT_THAT(repeated(257, R"({"fault": {"kind": "drop"}}, {"wait": "1s"})"), HasSubstr("limit of 256 faults"));
  EXPECT_THAT(repeated(257, R"({"fault": {"kind": "drop", "count": 1}})"), HasSubstr("limit of 256 faults"));
  EXPECT_EQ(repeated(999, R"({"fault": {"kind": "drop", "count": 1}}, {"wait": "1s"})"), "none");
  EXPECT_EQ(repeated(999, R"({"fault": {"kind": "drop", "name": "f"}}, {"clear": "F"})"), "none");
  EXPECT_EQ(repeated(999, R"({"fault": {"kind": "drop"}}, {"action": "reset"})"), "none");
}

}  // namespace
}  // namespace crevisim::test
