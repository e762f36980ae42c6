// Expected values are from IEC 61131-3's tables, or worked out by hand from the rules in
// docs/reference/structured-text.md.
#include "devices/device/user_units.hpp"
#include "support/programs.hpp"

namespace crevisim::test {
namespace {

/// As a user reads it: the name of a time or of an enumeration's value, or else the number or the string.
std::string shown(TestRack& rack, const std::string& variable) {
  const SignalId signal = signal_named(rack.harness().signals(), "plc." + variable);
  const SignalInfo info = rack.harness().signals().signal_info(signal);
  const Reading reading = rack.harness().read(signal);
  if (const std::string named = scaled_text(info, reading); !named.empty()) return named;
  return reading.is_text() ? std::string(reading.text) : to_string(info, reading);
}

std::string result_of(std::string_view variables, std::string_view body, std::string_view before = "") {
  Plc plc(std::string(before) + ' ' + main_program(variables, body));
  return shown(plc, "main.r");
}

struct Worked {
  std::string_view type;
  std::string_view expression;
  std::string_view value;
};

/// Once with constants, which the compiler works out, and once with variables.
void expect_values(std::initializer_list<Worked> all) {
  for (const std::string_view section : {"VAR CONSTANT", "VAR"}) {
    std::string variables;
    std::string body;
    for (const Worked& each : all) {
      variables += formatted("r{} : {};\n", &each - all.begin(), each.type);
      body += formatted("r{} := {};\n", &each - all.begin(), each.expression);
    }
    Plc plc(main_program(variables + formatted(R"(END_VAR {} one : INT := 1; seven : INT := 7; top : INT := 32767;
        b : BYTE := 16#C9; w : WORD := 65535; half : REAL := 0.5; yes : BOOL := TRUE; s : STRING := 'ASTR';
        second : TIME := T#1s; big : ULINT := 16#FFFF_FFFF_FFFF_FFFF; moment : DT := DT#2024-02-29-23:59:30;)",
                                               section),
                         body));
    for (const Worked& each : all)
      EXPECT_EQ(shown(plc, formatted("main.r{}", &each - all.begin())), each.value)
          << each.expression << ", " << section;
  }
}

TEST(Language, ReadsLiterals) {
  expect_values({{"INT", "16#FF + 2#1010_0000 + 8#17", "430"},
                 {"INT", "16#FFFF", "-1"},
                 {"DINT", "DINT#-1_000", "-1000"},
                 {"WORD", "WORD#16#AFFE", "45054"},
                 {"REAL", "1.5E3 + 1e-1", "1500.1"},
                 {"BOOL", "BOOL#1", "1"},
                 {"TIME", "T#1d_2h3m4s5ms", "T#1d2h3m4s5ms"},
                 {"TIME", "time#1.5S", "T#1s500ms"},
                 {"TIME", "t#90m", "T#1h30m"},
                 {"LTIME", "LTIME#1ms500us", "LTIME#1ms500us"},
                 {"DATE", "D#2024-02-29", "D#2024-02-29"},
                 {"TOD", "TIME_OF_DAY#15:36:55.36", "TOD#15:36:55.360"},
                 {"STRING", "'it$'s $$5$21'", "it's $5!"},
                 {"INT", "LEN('Größe$N')", "6"},
                 {"WSTRING", "\"충전 $0041\"", "충전 A"}});
}

TEST(Language, BindsOperatorsAsTheStandardDoes) {
  expect_values({{"INT", "one + 2 * 3 - seven / 2", "4"},
                 {"INT", "seven - 2 - one", "4"},
                 {"INT", "-seven / 2", "-3"},
                 {"INT", "-seven MOD 4", "-3"},
                 {"INT", "seven MOD (one - 1)", "0"},
                 {"REAL", "-2 ** (one + 1)", "-4"},
                 {"REAL", "4.0 ** -half", "0.5"},
                 {"BOOL", "yes OR yes AND FALSE", "1"},
                 {"BOOL", "yes XOR yes & FALSE", "1"},
                 {"BOOL", "NOT yes = FALSE", "1"},
                 {"BOOL", "one < 2 = seven > 3", "1"},
                 {"BYTE", "NOT b", "54"},
                 {"WORD", "w AND NOT 16#8000", "32767"}});
}

TEST(Language, WidensAndOverflowsAsCodesysDoes) {
  expect_values({{"INT", "top + one", "-32768"},
                 {"DINT", "top + one", "32768"},
                 {"DWORD", "w + 1", "65536"},
                 {"BOOL", "w + 1 = 0", "0"},
                 {"BOOL", "TO_WORD(w + 1) = 0", "1"},
                 {"INT", "top * 100 / 200", "16383"},
                 {"REAL", "seven / 2", "3"},
                 {"REAL", "seven / 2.0", "3.5"},
                 {"REAL", "seven * half", "3.5"},
                 {"REAL", "16777216.0 * one + half * 2", "16777216"},
                 {"LREAL", "one / 3.0", "0.333333333333333"},
                 {"WORD", "b * 256 + b", "51657"},
                 {"BOOL", "big > 1", "1"},
                 {"ULINT", "big / 16#1_0000_0000_0000", "65535"}});
}

TEST(Language, Converts) {
  expect_values({{"INT", "REAL_TO_INT(2 + half)", "3"},
                 {"INT", "TO_INT(-1 - half)", "-2"},
                 {"INT", "REAL_TO_INT(half)", "1"},
                 {"INT", "LREAL_TO_INT(0.49999999999999994)", "0"},
                 {"LINT", "LREAL_TO_LINT(2251799813685248.5)", "2251799813685249"},
                 {"DINT", "TRUNC(-1.4 - half)", "-1"},
                 {"SINT", "INT_TO_SINT(4223 * one)", "127"},
                 {"BOOL", "REAL_TO_BOOL(half)", "1"},
                 {"DINT", "TIME_TO_DINT(second)", "1000"},
                 {"TIME", "REAL_TO_TIME(1500 * half)", "T#750ms"},
                 {"STRING", "INT_TO_STRING(-seven)", "-7"},
                 {"STRING", "REAL_TO_STRING(half * 4)", "2.0"},
                 {"STRING", "TIME_TO_STRING(second * 61)", "T#1m1s"},
                 {"STRING", "BOOL_TO_STRING(yes)", "TRUE"},
                 {"INT", "STRING_TO_INT('12abc') + STRING_TO_INT(s)", "12"},
                 {"TIME", "STRING_TO_TIME('T#2s')", "T#2s"},
                 {"WSTRING", "STRING_TO_WSTRING(s)", "ASTR"},
                 {"UINT", "WORD_BCD_TO_UINT(w AND 16#1234)", "1234"},
                 {"WORD", "INT_TO_BCD(seven * 6)", "66"},
                 {"TOD", "DT_TO_TOD(moment)", "TOD#23:59:30"},
                 {"DATE", "DT_TO_DATE(moment + second * 30)", "D#2024-03-01"},
                 {"TIME", "moment - DT#2024-02-28-23:59:30", "T#1d"},
                 {"DT", "CONCAT_DATE_TOD(D#1999-12-31, DT_TO_TOD(moment))", "DT#1999-12-31-23:59:30"}});
}

TEST(Language, HasTheStandardFunctions) {
  expect_values({{"BYTE", "SHL(b, 3)", "72"},
                 {"BYTE", "SHR(IN := b, N := 3)", "25"},
                 {"BYTE", "ROL(b, 3)", "78"},
                 {"BYTE", "ROR(b, 3)", "57"},
                 {"DWORD", "SHL(1, 24 + seven)", "2147483648"},
                 {"INT", "ADD(one, 2, seven) * MUL(2, 2, one)", "40"},
                 {"INT", "LIMIT(MN := 2, MX := 5, IN := seven)", "5"},
                 {"REAL", "MAX(one, half, 3) + MIN(seven, half)", "3.5"},
                 {"INT", "MUX(one, 10, 20, 30) + MUX(seven, 1, 2, 3)", "23"},
                 {"STRING", "SEL(yes, 'no', s)", "ASTR"},
                 {"BOOL", "GT(seven, 5, one) AND NOT EQ(one, 1, 2) AND NE(one, 2)", "1"},
                 {"DINT", "ABS(-top - one)", "32768"},
                 {"REAL", "SQRT(seven + 9) + LOG(100) + LN(EXP(one)) + COS(0) + EXPT(half, 2)", "8.25"},
                 {"STRING", "CONCAT(LEFT(s, 3), RIGHT(s, 3), MID(s, 2, 2))", "ASTSTRST"},
                 {"STRING", "INSERT('ABC', 'XY', one + 1)", "ABXYC"},
                 {"STRING", "DELETE('ABXYC', 2, one + 2)", "ABC"},
                 {"STRING", "REPLACE('ABCDE', 'X', 2, one + 2)", "ABXE"},
                 {"STRING", "REPLACE(s, 'XYZ', one, 2)", "AXYZTR"},
                 {"INT", "FIND('ABCBC', 'BC') + FIND(s, 'x')", "2"},
                 {"STRING", "CONCAT(LEFT(s, -one), MID(s, 9, 9), RIGHT(s, top))", "ASTR"},
                 {"STRING(3)", "s", "AST"},
                 {"BOOL", "s < 'B' AND 'AS' < s", "1"},
                 {"TIME", "second * 86400 * 30", "T#30d"},
                 {"TIME", "second * half + second / 4", "T#750ms"},
                 {"BOOL", "b.0 AND b.7 AND NOT b.1", "1"}});
}

TEST(Language, RunsLoopsAndBranches) {
  const auto after = [](std::string_view body) { return result_of("r, i, j : INT; back : INT := -3;", body); };
  EXPECT_EQ(after("FOR i := 4 TO 4 DO r := r + 1; END_FOR"), "1");
  EXPECT_EQ(after("FOR i := 5 TO 4 DO r := r + 1; END_FOR"), "0");
  EXPECT_EQ(after("FOR r := 1 TO 5 DO ; END_FOR;"), "6");
  EXPECT_EQ(after("FOR i := 10 TO 1 BY back DO r := r + i; END_FOR"), "22");
  EXPECT_EQ(after("FOR i := 1 TO 3 DO FOR j := 1 TO 3 DO IF j = 2 THEN EXIT; END_IF r := r + j; END_FOR END_FOR"), "3");
  EXPECT_EQ(after("WHILE i < 5 DO i := i + 1; IF i MOD 2 = 0 THEN CONTINUE; END_IF r := r + i; END_WHILE"), "9");
  EXPECT_EQ(after("REPEAT r := r + 1; CONTINUE; UNTIL r > 2 END_REPEAT"), "3");
  EXPECT_EQ(after("r := 1; RETURN; r := 2;"), "1");
  EXPECT_EQ(after("FOR i := -2 TO 6 DO CASE i OF -2..-1, 5: r := r + 1; 0: ; 1, 2: r := r + 10; ELSE r := r + 100; "
                  "END_CASE END_FOR"),
            "323");
  EXPECT_EQ(after("r := i := 4; r.15 := TRUE; r.2 := FALSE;"), "-32768");
  EXPECT_EQ(after("IF j <> 0 AND_THEN 5 / j > 1 THEN r := 1; ELSE r := SEL(j = 0, 5 / j, 2); END_IF"), "2");
  EXPECT_EQ(result_of("r, other : BOOL;", "r S= TRUE; r R= other; r S= FALSE;"), "1");
}

TEST(Language, FindsTheBranchOfACaseWhereverItsLabelsLie) {
  const auto digits = [](std::string_view first, std::string_view branches) {
    return result_of(
        "r : DINT; i : INT; n : LINT;",
        formatted("FOR i := 0 TO 7 DO n := {}; r := r * 10; CASE n + i OF {} END_CASE END_FOR", first, branches));
  };
  EXPECT_EQ(digits("-3", "2: r := r + 1; -2..-1: r := r + 2; 3, 0: r := r + 3; ELSE r := r + 9;"), "92239139");
  EXPECT_EQ(digits("0", "0: r := r + 1; 2: r := r + 2; 3: ; 6: r := r + 3;"), "10200030");
  EXPECT_EQ(digits("0", "0: r := r + 1; 2: r := r + 2; 7..1000000: r := r + 3;"), "10200003");
  EXPECT_EQ(
      digits("9223372036854775800",
             "9223372036854775800: r := r + 1; 9223372036854775802: r := r + 2; 9223372036854775807: r := r + 3;"),
      "10200003");
  EXPECT_EQ(digits("0", "-9223372036854775807: r := r + 1; 0: r := r + 2; 9223372036854775807: r := r + 3;"),
            "20000000");
  EXPECT_EQ(digits("0", "0: r := r + 1; 1..3: CASE i OF 1: r := r + 4; 2: r := r + 5; 4: ; END_CASE 4: EXIT;"),
            "14500");
}

// Outside a loop, the compiler puts a copy of a short block in the place of its call.
TEST(Language, RunsABlockAlikeWhereverItIsCalledAndDeclared) {
  const std::string blocks = R"(
    FUNCTION Twice : INT VAR_INPUT n : INT; END_VAR Twice := n; IF n > 50 THEN RETURN; END_IF Twice := 2 * n; END_FUNCTION
    FUNCTION_BLOCK Sum VAR_INPUT n : INT; END_VAR VAR_IN_OUT calls : INT; END_VAR VAR_OUTPUT all : INT; END_VAR VAR i : INT; END_VAR
      calls := calls + 1;
      CASE n OF 0: RETURN; 1: all := all + 1; 2: all := all + Twice(10); ELSE FOR i := 1 TO n DO all := all + 100; END_FOR END_CASE
      all := all + 1000;
    END_FUNCTION_BLOCK )";
  const std::string calls =
      "a(n := 0, calls := c); a(n := 1, calls := c); b(n := 2, calls := c); a(n := 3, calls := c);";
  for (const std::string& body : {calls, "FOR i := 1 TO 1 DO " + calls + " END_FOR"}) {
    const std::string program = main_program("a, b : Sum; i, c, r : INT;", body + " r := Twice(Twice(30)) + Twice(1);");
    for (const std::string& source : {blocks + program, program + blocks}) {
      Plc plc(source);
      EXPECT_EQ(formatted("{} {} {} {}", plc.get("plc.main.a.all"), plc.get("plc.main.b.all"), plc.get("plc.main.c"),
                          plc.get("plc.main.r")),
                "2301 1020 4 62")
          << source;
    }
  }
}

TEST(Language, StoresAConditionInOneBitOfAnImage) {
  Plc plc(main_program("yes : BOOL := TRUE; no : BOOL; n : INT := -1;", R"(%QB0 := 16#0F;
      %QX0.0 := yes AND no; %QX0.1 := no OR no; %QX0.2 := n = 1; %QX0.3 := yes XOR yes;
      %QX0.4 := yes AND yes; %QX0.5 := no OR yes; %QX0.6 := n = -1; %QX1.7 := %QX0.7 := n <> 1;)"));
  plc.expect("03 0800 0001 -> 03 02 80F0");
}

TEST(Language, BuildsTypesFromTypesInAnyOrder) {
  constexpr std::string_view types = R"(
    TYPE Line : STRUCT ends : ARRAY[1..ENDS] OF Point := [(x := 1), (y := 5)]; name : STRING(8) := 'line'; END_STRUCT
         Point : STRUCT x : SINT; y : LREAL := 2; END_STRUCT;
         Colour : (Red := 3, Green, Blue := 8) := Green; Light : (Off, Red); Percent : INT(10..100); END_TYPE
    VAR_GLOBAL CONSTANT ENDS : INT := 1 + 1; END_VAR)";
  EXPECT_EQ(result_of("r : LREAL; a, b : Line;",
                      "b.ends[1].x := 7; a := b; r := a.ends[1].x + a.ends[1].y + a.ends[ENDS].y;", types),
            "14");
  EXPECT_EQ(result_of("r : Colour;", "", types), "Green");
  EXPECT_EQ(result_of("r : Colour;", "IF r = Colour#Green AND r < Colour.Blue THEN r := Red; END_IF", types), "Red");
  EXPECT_EQ(result_of("r : Percent;", "", types), "10");
  EXPECT_EQ(result_of("r : INT; i : INT := 1; m : ARRAY[0..1, -1..1] OF INT := [1, 2(7), 2(), 9];",
                      "r := m[i, i] * 100 + m[0, i] * 10 + m[i, 0];"),
            "970");
  EXPECT_EQ(result_of("r : INT;", "r := SIZEOF(Point);", types), "16");
}

TEST(Language, PassesArgumentsInEveryWay) {
  constexpr std::string_view pous = R"(
    FUNCTION scale : INT
      VAR_INPUT x : INT; by : INT := 10; END_VAR VAR_OUTPUT odd : BOOL; END_VAR VAR calls : INT; END_VAR
      calls := calls + 1; odd := x.0; scale := x * by * calls;
    END_FUNCTION
    FUNCTION twice : STRING VAR_INPUT s : STRING; END_VAR twice := CONCAT(s, s); END_FUNCTION
    FUNCTION bump VAR_IN_OUT n : INT; END_VAR n := n + 1; END_FUNCTION
    FUNCTION_BLOCK Sum
      VAR_INPUT step : INT := 1; pulse : BOOL R_EDGE; END_VAR VAR_OUTPUT total, edges : INT; END_VAR
      VAR_TEMP fresh : INT := 1; END_VAR
      total := total + step * fresh; fresh := 0; edges := edges + BOOL_TO_INT(pulse);
    END_FUNCTION_BLOCK)";
  const auto after = [&](std::string_view body) {
    return result_of("r : INT; ok : BOOL; a : ARRAY[1..2] OF INT; s : Sum := (step := 2); many : ARRAY[1..2] OF Sum;",
                     body, pous);
  };
  EXPECT_EQ(after("r := scale(2, scale(1, 3)) + scale(x := 4);"), "46");
  EXPECT_EQ(after("scale(x := 2, NOT odd => ok); r := TO_INT(ok);"), "1");
  EXPECT_EQ(after("r := FIND(CONCAT(twice('ab'), twice('c')), 'bcc');"), "4");
  EXPECT_EQ(after("bump(r); bump(n := a[r + 1]); r := r + a[2];"), "2");
  EXPECT_EQ(after("s(); s(step := 5, edges => ); s(total => r);"), "12");
  EXPECT_EQ(after("s(pulse := TRUE); s(); s(pulse := FALSE); s(pulse := TRUE); r := s.edges;"), "2");
  EXPECT_EQ(after("many[r + 2](step := 4); many[1](); r := many[2].total * 10 + many[1].total;"), "41");
  EXPECT_EQ(after("s(EN := FALSE, ENO => ok); r := s.total + TO_INT(ok); s(EN := TRUE); r := r + TO_INT(s.ENO) * 10;"),
            "10");
  EXPECT_EQ(after("r := 5; r := DIV(EN := a[1] <> 0, IN1 := 9, IN2 := a[1], ENO => ok) + TO_INT(ok);"), "0");
  EXPECT_EQ(after("r := scale(EN := TRUE, x := 1) + scale(EN := FALSE, x := 1);"), "10");
}

TEST(Language, HasCodesysHabits) {
  EXPECT_EQ(result_of("{attribute 'hide'} r : int; Größe : Int := 2; t : Standard.TON;",
                      "// one\r(* a (* nested *) comment *) if GRößE = 2 then R := gvl.limit; end_if /* done */",
                      "\xEF\xBB\xBF{attribute 'qualified_only'} var_global limit : INT := 9; end_var\r\n"),
            "9");
  EXPECT_EQ(result_of("r : INT; t : TON;", "t(); r := t.own;",
                      "FUNCTION_BLOCK TON VAR_OUTPUT own : INT := 3; END_VAR END_FUNCTION_BLOCK "),
            "3");
}

/// One letter for each scan of 10 ms: the input's, and then the output's.
std::string answers(std::string_view variables, std::string_view body, std::string_view inputs) {
  Plc plc(main_program(formatted("r : INT; q : BOOL; {}", variables), formatted("{} IF q THEN r := 1; END_IF", body)));
  std::string outputs;
  for (const char input : inputs) {
    plc.set("start", input - '0');
    plc.set("plc.main.r", 0);
    plc.advance(10ms);
    outputs += plc.get("plc.main.r");
  }
  return outputs;
}

TEST(StandardBlocks, TimeAsInTheStandardsDiagrams) {
  EXPECT_EQ(answers("t : TON;", "t(IN := start, PT := T#30ms, Q => q);", "0111110111011110"), "0000110000000010");
  EXPECT_EQ(answers("t : TOF;", "t(IN := start, PT := T#30ms, Q => q);", "0110000101000001"), "0111110111111001");
  EXPECT_EQ(answers("t : TP;", "t(IN := start, PT := T#30ms, Q => q);", "0111110101000100"), "0111000111000111");
  EXPECT_EQ(answers("t : TON;", "t(IN := start, Q => q);", "0110"), "0110");
}

TEST(StandardBlocks, CountAndLatchUnderBothSetsOfPinNames) {
  EXPECT_EQ(answers("f : F_TRIG; n : INT;", "f(CLK := start); n := n + TO_INT(f.Q); r := n;", "0110010"), "0001112");
  EXPECT_EQ(answers("c : CTU;", "c(CU := start, RESET := c.CV = 3, PV := 2); r := c.CV;", "101010101"), "112230112");
  EXPECT_EQ(answers("c : CTD;", "c(CD := start, LOAD := TIME() = T#0s, PV := 2); r := c.CV;", "0101010"), "2110000");
  EXPECT_EQ(
      answers("c : CTUD;", "c(CU := start, CD := start, LD := TIME() = T#0s, R := FALSE, PV := 4); r := c.CV;", "0101"),
      "4444");
  EXPECT_EQ(answers("l : SR;", "l(SET1 := start, RESET := TRUE, Q1 => q);", "010"), "010");
  EXPECT_EQ(answers("l : RS;", "l(SET := TRUE, RESET1 := start, Q1 => q);", "010"), "101");
}

}  // namespace
}  // namespace crevisim::test
