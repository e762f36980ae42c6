// A program inside a GN-948x. The switches and the LED are as in sections 2.4.4 and 2.5.3 of its manual.
#include "base/core/random.hpp"
#include "buses/station/station.hpp"
#include "support/played.hpp"
#include "support/programs.hpp"

namespace crevisim::test {
namespace {

using testing::HasSubstr;

const std::string counting_program =
    main_program("n : INT := 100; END_VAR VAR RETAIN kept : INT;", "n := n + 1; kept := kept + 1; lamp := TRUE;");

std::string counts(Plc& plc) {
  return formatted("{} {} {} {}", plc.get("plc.main.n"), plc.get("plc.main.kept"), plc.get("lamp"), plc.leds("RUN"));
}

void press_reset(Plc& plc) {
  plc.set("reset_switch", 1);
  plc.set("reset_switch", 0);
}

TEST(Controller, CountsAddressesInBytesAsCodesysDoes) {
  Plc plc(main_program("x AT %MD1 : REAL := 1.5; t AT %MB8 : STRING(3) := 'ab';",
                       "%QX1.0 := %IX1.1; %QW1 := %IW1; %QD1 := %ID0; %MW0 := %MW1 + 1; %QX0.1 := start;"));
  plc.set("slot1.in9", 1);
  plc.set("start", 1);
  plc.set("level", 0x123);
  plc.expect("10 4001 0001 02 0041 -> 10 4001 0001\n 05 1002 FF00 -> 05 1002 FF00\n 03 0800 0001 -> 03 02 0004");
  plc.advance(10ms);
  plc.expect("03 0800 0004 -> 03 08 0106 0123 0201 0123\n 03 4000 0006 -> 03 0C 0042 0041 0000 3FC0 6261 0000");
  EXPECT_EQ(plc.get("slot2.out8"), "1");
}

TEST(Controller, ReachesTheLastWordOfEachImage) {
  Plc plc(main_program("given AT %MW8190 : INT; halved AT %MW8191 : INT; out AT %QW2047 : INT; in AT %IW2047 : UINT;",
                       "halved := given / 2; out := halved - 1; in := INT_TO_UINT(given) / 2;"));
  plc.expect("06 5FFE FFF6 -> 06 5FFE FFF6");
  plc.advance(10ms);
  plc.expect("03 5FFF 0001 -> 03 02 FFFB\n 03 0FFF 0001 -> 03 02 FFFA\n 03 07FF 0001 -> 03 02 7FFB");
}

TEST(Controller, SeesAllThatOthersDoToItsOutputsAndFlags) {
  Plc plc(main_program("out, flag : WORD; own AT %MW1 : WORD;", "out := %QW0; flag := %MW0; %MW2 := 7; n := n + 1;")
              .insert(0, "VAR_GLOBAL n : DINT; END_VAR "));
  const auto seen = [&] {
    plc.advance(30ms);
    return formatted("{} {} {}", plc.get("plc.main.out"), plc.get("plc.main.flag"), plc.get("plc.main.own"));
  };
  plc.expect("06 0800 0010 -> 06 0800 0010");
  EXPECT_EQ(seen(), "16 0 0");
  plc.expect("05 1001 FF00 -> 05 1001 FF00");
  EXPECT_EQ(seen(), "18 0 0");
  plc.expect("10 4000 0003 06 0003 0004 0005 -> 10 4000 0003");
  EXPECT_EQ(seen(), "18 3 4");
  plc.expect("03 4002 0001 -> 03 02 0007");
  plc.set("plc.main.own", 9);
  EXPECT_EQ(seen(), "18 3 9");
  plc.expect("03 4000 0003 -> 03 06 0003 0009 0007");
  station::Station(plc.firmware()).apply_fault_actions(plc.harness().now());  // As when its EtherCAT master goes.
  plc.harness().gate().settle();
  EXPECT_EQ(seen(), "0 3 9");
  plc.expect("06 0800 0010 -> 06 0800 0010");
  EXPECT_EQ(seen(), "16 3 9");
  plc.harness().act(Action::reset);
  EXPECT_EQ(seen(), "0 0 0");
}

void disturb(TestRack& rack, Random& random) {
  constexpr auto settings = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"slot1.in0", "1"},
      {"slot1.in0", R"({"square": {"period_ms": 34}})"},
      {"slot3.in0", "3000"},
      {"slot3.in0", R"({"sine": {"period_ms": 90}})"},
      {"slot4.in0", R"("700 Hz")"},
      {"slot4.in0", R"("0 Hz")"},
      {"field_power", "0"},
      {"field_power", "1"},
      {"plc.main.cleared", "7"},
      {"plc.main.cleared", R"({"sine": {"period_ms": 70, "min": 1, "max": 900}})"},
  });
  constexpr auto faults = std::to_array<std::string_view>({
      R"({"kind": "noise", "signal": "slot3.in0", "amplitude": 50})",
      R"({"kind": "drift", "signal": "slot3.in0", "per_s": 900})",
      R"({"kind": "wire_break", "signal": "slot3.in0"})",
      R"({"kind": "bounce", "signal": "slot1.in0"})",
      R"({"kind": "stuck", "signal": "slot1.in0", "value": 1})",
  });
  constexpr auto writes = std::to_array<std::string_view>({"06 0800 00", "06 4000 00", "06 4001 00"});
  const std::uint64_t choice = random.below(12);
  if (const auto& [signal, value] = settings[random.below(settings.size())]; choice < 4) rack.set(signal, value);
  if (choice == 4) rack.fault(faults[random.below(faults.size())]);
  if (choice == 5) rack.harness().clear_faults();
  if (choice == 6) rack.ask(formatted("{}{:02X}", writes[random.below(writes.size())], random.below(256)));
  if (choice == 7) rack.harness().act(random.below(4) == 0 ? Action::power_cycle : Action::reset);
}

// A scan copies the images only if they may have changed. The second program reaches as far as the counter.
TEST(Controller, BeginsEveryScanWithTheImagesAsTheyAre) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const std::size_t last = seed % 2 == 0 ? 1 : 5;
    const SourceFile file(
        main_program("first, last, out, flag, blink : WORD; cleared AT %MW1 : INT;",
                     formatted("first := %IW0; last := %IW{}; out := %QW0; flag := %MW0; cleared := 0;"
                               "blink := NOT blink; %MW2 := blink;",
                               last)));
    TestRack rack(formatted(R"(GN-9482 GT-12DF GT-226F GT-3114 GT-5102 {{"program": {}}})", file.json()), seed);
    Random random(seed);
    for (int step = 0; step < 300; ++step) {
      disturb(rack, random);
      rack.advance(10ms);
      std::vector<std::int64_t> seen;
      for (const char* const name : {"first", "last", "out", "flag", "blink"})
        seen.push_back(rack.raw(formatted("plc.main.{}", name)));
      Words flags(3);
      rack.firmware().memory().read(0, flags);
      rack.firmware().rack().refresh(rack.harness().now());
      const Words in = pack_words(rack.firmware().rack().image(rack::Direction::in).first(12));
      const Words out = pack_words(rack.firmware().rack().image(rack::Direction::out).first(2));
      ASSERT_THAT(seen, testing::ElementsAre(in[0], in[last], out[0], flags[0], flags[2]))
          << "seed " << seed << ", step " << step;
      ASSERT_EQ(flags[1], 0) << "seed " << seed << ", step " << step;
    }
  }
}

TEST(Controller, ScansAtZeroAndThenOnceInEachCycle) {
  Plc plc(counting_program);
  EXPECT_EQ(counts(plc), "101 1 1 green");
  plc.advance(1s - 1ns);
  EXPECT_EQ(counts(plc), "200 100 1 green");
  plc.advance(1ns);
  EXPECT_EQ(counts(plc), "201 101 1 green");
}

TEST(Controller, RunsTasksByIntervalAndThenByPriority) {
  Plc plc(R"(
    PROGRAM Note VAR_INPUT letter : STRING; END_VAR VAR_EXTERNAL log : STRING; END_VAR VAR out AT %Q* : BOOL; END_VAR
      log := CONCAT(log, letter); out := TRUE;
    END_PROGRAM
    CONFIGURATION c VAR_GLOBAL log : STRING; END_VAR
      RESOURCE r ON PLC
        TASK often(INTERVAL := T#20ms, PRIORITY := 5); TASK seldom(INTERVAL := T#30ms, PRIORITY := 1);
        PROGRAM a WITH often : Note(letter := 'a'); PROGRAM b WITH seldom : Note;
      END_RESOURCE
      VAR_CONFIG r.a.out AT %QX0.1 : BOOL; r.b.out AT %QX0.2 : BOOL; r.b.letter : STRING := 'b'; END_VAR
    END_CONFIGURATION)");
  plc.advance(60ms);
  EXPECT_EQ(plc.get("plc.log"), "baababa");
  plc.expect("03 0800 0001 -> 03 02 0006");
}

TEST(Controller, StopsAndGoesOnByItsRunSwitch) {
  Plc plc(counting_program);
  plc.set("run_switch", 0);
  plc.advance(1s);
  EXPECT_EQ(counts(plc), "101 1 0 flashing_green");
  plc.set("run_switch", 1);
  EXPECT_EQ(counts(plc), "102 2 1 green");
}

TEST(Controller, KeepsOnlyWhatIsRetainedOverAResetAndAPowerCut) {
  Plc plc(counting_program);
  plc.advance(40ms);
  press_reset(plc);
  plc.advance(1s);
  EXPECT_EQ(counts(plc), "100 5 0 flashing_green");
  plc.harness().act(Action::power_cycle);
  EXPECT_EQ(counts(plc), "101 6 1 green");
  plc.harness().act(Action::factory_reset);
  EXPECT_EQ(counts(plc), "101 1 1 green");
}

TEST(Controller, LosesItsProgramToAFiveSecondPress) {
  Plc plc(counting_program);
  plc.set("reset_switch", 1);
  plc.advance(5s);
  plc.set("power", 0);
  plc.set("reset_switch", 0);
  plc.set("power", 1);
  plc.advance(1s);
  EXPECT_EQ(counts(plc), "100 0 0 off");
  plc.harness().act(Action::reset);
  EXPECT_EQ(counts(plc), "101 1 1 green");
}

TEST(Controller, BeginsWhenItHasBooted) {
  Plc plc(counting_program, R"("quirks": {"boot_ms": 505}, "signals": {"plc.main.n": 7})");
  plc.advance(514ms);
  EXPECT_EQ(counts(plc), "8 1 1 green");
}

TEST(Controller, StopsAtAnErrorAndGoesOnAnswering) {
  for (const auto& [mistake, why] : {std::pair("n := 1 / zero;", ":3:22: division by zero"),
                                     {"x := 1.0 / zero;", "division by zero"},
                                     {"n := a[zero];", "the index 0 is out of the range 1..3"},
                                     {"a[zero + 4] := 1;", "the index 4 is out of the range 1..3"},
                                     {"FOR n := 1 TO 32767 DO ; END_FOR", "has not ended"}}) {
    Plc plc(main_program("n, zero : INT; x : REAL; a : ARRAY[1..3] OF INT;",
                         formatted("lamp := TRUE;\nIF start THEN {} END_IF", mistake)));
    plc.set("start", 1);
    plc.advance(10ms);
    EXPECT_THAT(plc.firmware().runtime()->failure(), HasSubstr(why));
    plc.set("start", 0);
    plc.set("run_switch", 0);
    plc.set("run_switch", 1);
    EXPECT_EQ(plc.leds("RUN") + plc.get("lamp"), "flashing_red0");
    plc.expect("04 0000 0001 -> 04 02 0000");
    plc.harness().act(Action::power_cycle);
    EXPECT_EQ(plc.leds("RUN") + plc.get("lamp"), "green1");
  }
}

TEST(Controller, NamesThePlaceOfAnErrorWithinACalledFunction) {
  Plc plc("FUNCTION Share : INT VAR_INPUT n : INT; END_VAR\nShare := 1 / n; END_FUNCTION " +
          main_program("n : INT;", "n := Share(n);"));
  EXPECT_THAT(plc.firmware().runtime()->failure(), HasSubstr(":2:12: division by zero"));
}

TEST(Controller, MeetsFaults) {
  Plc plc(counting_program);
  const auto fault = plc.fault(R"({"kind": "program_error"})");
  plc.advance(1s);
  EXPECT_EQ(counts(plc), "101 1 0 flashing_red");
  plc.harness().remove_fault(fault);
  plc.fault(R"({"kind": "stuck", "signal": "lamp", "value": 0})");
  plc.advance(1s);
  EXPECT_EQ(counts(plc), "202 102 0 green");
  EXPECT_THAT(error_of([&] { plc.fault(R"({"kind": "stuck", "signal": "plc.main.n", "value": 1})"); }),
              HasSubstr("is a variable"));
}

TEST(Controller, TakesValuesAsTheirTypesHaveThem) {
  Plc plc("TYPE Mode : (Off, On := 5); END_TYPE " +
          main_program(
              "m : Mode; t : TON; s : STRING(4); i : INT(0..9); u : UDINT; x : REAL; a : ARRAY[1..2, 1..2] OF BOOL;"
              "raw AT %IW1 : INT; spare AT %IW9 : INT; END_VAR VAR CONSTANT K : INT := 3;",
              ""));
  const auto after = [&](const std::string& name, std::string_view value) {
    const std::string error = error_of([&] { plc.set("plc.main." + name, value); });
    return error.starts_with("no ") ? plc.get("plc.main." + name) : error;
  };
  EXPECT_EQ(after("m", R"("on")"), "5");
  EXPECT_EQ(after("t.PT", R"("1.5 s")"), "1500");
  EXPECT_EQ(after("T.pt", R"("T#1m")"), "60000");
  EXPECT_EQ(after("s", R"(" äb ")"), " äb ");
  EXPECT_EQ(after("u", R"("16#FFFF_FFFF")"), "4294967295");
  EXPECT_EQ(after("x", "0.1"), "0.1");
  EXPECT_EQ(after("a[2, 1]", "true"), "1");
  EXPECT_EQ(after("spare", "-2"), "-2");
  plc.expect("04 0009 0001 -> 04 02 FFFE");
  EXPECT_THAT(after("m", R"("Of")"), HasSubstr("did you mean \"Off\"?"));
  EXPECT_THAT(after("s", R"("12345")"), HasSubstr("holds 4 characters"));
  EXPECT_THAT(after("i", "10"), HasSubstr("it takes 0 to 9"));
  EXPECT_THAT(after("i", "1.5"), HasSubstr("has a fraction"));
  EXPECT_THAT(after("raw", "1"), HasSubstr("a module supplies it"));
  EXPECT_THAT(after("K", "1"), HasSubstr("it is a constant"));
}

void stir(Plc& plc, std::uint64_t choice, std::uint64_t amount) {
  if (choice == 0) plc.set("start", static_cast<int>(amount % 2));
  if (choice == 1) plc.set("start", formatted(R"({{"square": {{"period_ms": {}}}}})", 20 + 20 * amount));
  if (choice == 2) plc.set("level", amount % 2 == 0 ? "3000" : R"({"sine": {"period_ms": 90}})");
  if (choice == 3) plc.ask(formatted("06 4000 000{}", amount % 2));
  if (choice > 3) plc.advance(5ms * amount);
}

// The second differs only in that it can never sleep.
TEST(Controller, DoesTheSameWhetherOrNotItSleeps) {
  const std::string variables = "t : TON; c : CTU; stamp : TIME; e : R_TRIG; busy : DINT;";
  const std::string body =
      "t(IN := start, PT := T#35ms, Q => lamp); c(CU := level > 2000 XOR %MX0.0);"
      "e(CLK := start); IF e.Q THEN stamp := TIME(); END_IF";
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    Plc sleeper(main_program(variables, body));
    Plc waker(main_program(variables, body + " busy := busy + 1;"));
    for (int step = 0; step < 150; ++step) {
      const std::uint64_t choice = random.below(8);
      const std::uint64_t amount = random.below(12);
      for (Plc* const plc : {&sleeper, &waker}) stir(*plc, choice, amount);
      for (const char* const name : {"lamp", "plc.main.t.ET", "plc.main.c.CV", "plc.main.stamp"})
        ASSERT_EQ(sleeper.get(name), waker.get(name)) << name << ", seed " << seed << ", step " << step;
    }
  }
  Plc idle(main_program(variables, body));
  idle.advance(1s);
  EXPECT_EQ(idle.firmware().runtime()->next_scan(), never);
}

// From 101 racks on, scans and changes fetch their memory ahead.
TEST(Controller, DoesTheSameInALargePlant) {
  const SourceFile file(
      main_program("strokes : INT; out : R_TRIG;",
                   "out(CLK := start); IF out.Q THEN strokes := strokes + 1; END_IF lamp := NOT start;"));
  const std::string plant = formatted(R"({{"devices": [{{"name": "r", "count": 101, "adapter": "GN-9482", "program": {},
      "modules": [{{"model": "GT-12DF", "tags": {{"in0": "start"}}}}, {{"model": "GT-226F", "tags": {{"out0": "lamp"}}}}],
      "parts": [{{"name": "c", "kind": "cylinder", "extend": "lamp", "stroke_ms": 95, "extended": "start"}}]}}]}})",
                                      file.json());
  const std::string one_stroke =
      R"({"wait": "95ms"}, {"expect": {"r-101/plc.main.strokes": 0}}, {"wait": "5ms"}, {"expect": {"r-101/plc.main.strokes": 1}})";
  EXPECT_EQ(play(one_stroke + R"(, {"action": "reset", "device": "r-101"}, )" + one_stroke, plant).report(), "ok");
}

TEST(Controller, FailsAScenarioByAnErrorUnlessThatExpectsIt) {
  const SourceFile file(main_program("n : INT := 3; x : INT;", "n := n - 1; x := 6 / n;"));
  const std::string rack = formatted(R"({{"adapter": "GN-9482", "program": {}}})", file.json());
  const auto verdict = [&](std::string_view steps) {
    const Played played = play(steps, rack);
    return played.failure ? played.failure->mismatch.actual : "passed";
  };
  EXPECT_EQ(verdict(R"({"expect": {"plc.main.x": 3}}, {"wait": "10ms"}, {"expect": {"plc.main.x": 6}})"), "passed");
  EXPECT_THAT(verdict(R"({"expect": {"led.RUN": "green"}}, {"wait": "1s"}, {"expect": {"plc.main.x": 6}})"),
              HasSubstr("division by zero"));
  EXPECT_EQ(verdict(R"({"expect": {"led.RUN": "flashing_red"}, "within": "1s"})"), "passed");
  EXPECT_THAT(flaws_in(R"({"expect": {"plc.main.x": {"max": 40000}}})", false, rack), HasSubstr("can never fail"));
}

}  // namespace
}  // namespace crevisim::test
