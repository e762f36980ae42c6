#include "files/st/compile.hpp"
#include "support/programs.hpp"

namespace crevisim::test {
namespace {

using testing::HasSubstr;

std::string refusal_of(const std::string& text) {
  return error_of([&] { st::compile({{"a.st", text}}, {}); });
}

std::string times(std::size_t count, std::string_view text) {
  std::string all;
  for (std::size_t index = 0; index < count; ++index) all += formatted(fmt::runtime(text), index, index + 1);
  return all;
}

using RefusedTexts = std::initializer_list<std::pair<std::string, std::string_view>>;

void expect_refused(RefusedTexts files) {
  for (const auto& [text, why] : files) EXPECT_THAT(refusal_of(text), HasSubstr(why)) << text.substr(0, 200);
}

void expect_bodies_refused(RefusedTexts bodies) {
  for (const auto& [body, why] : bodies) {
    expect_refused(
        {{main_program("speed : INT; wide : DINT; x : REAL; on : BOOL; t : TON; s : STRING; a : ARRAY[1..3] OF INT; "
                       "END_VAR VAR CONSTANT K : INT := 1;",
                       body),
          why}});
  }
}

TEST(Mistakes, GiveTheFileLineAndColumnTheLineItselfAndTheNearestName) {
  EXPECT_EQ(refusal_of("PROGRAM p\r\nVAR größe, speed : INT; END_VAR\r\n\tgröße := sped + 1;\r\nEND_PROGRAM"),
            "a.st:3:11: unknown variable \"sped\"; did you mean \"speed\"?\n     größe := sped + 1;\n              ^");
}

TEST(Mistakes, OfSyntaxSayWhatWouldBeRight) {
  expect_bodies_refused({{"speed := 1\nspeed := 2;", "2:11: a \";\" is missing at the end of this line"},
                         {"IF on THEN speed := 1;", "expected END_IF for the IF at a.st:2:1"},
                         {"IF on THEN ; ENDIF;", "did you mean END_IF?"},
                         {"IF on THEN ; ELSEIF on THEN ; END_IF", "did you mean ELSIF?"},
                         {"IF on THEN ; ELSE IF on THEN ; END_IF", "ELSE IF opens another IF"},
                         {"s := \"a\";", "'single' quotes"},
                         {"speed = 1;", "expected \":=\""},
                         {"IF speed == 1 THEN ; END_IF", "write \"=\""},
                         {"IF speed != 1 THEN ; END_IF", "write \"<>\""},
                         {"IF on && on THEN ; END_IF", "write \"AND\""},
                         {"speed := speed % 2;", "write \"MOD\""},
                         {"(* open (* inner *)", "2:1: this comment has no *)"},
                         {"s := 'open;", "this string has no '"},
                         {"t(PT := T#5);", "this is no TIME"},
                         {"t(PT := 500ms);", "T#500ms"},
                         {"speed := 0xFF;", "16#FF"},
                         {"late : INT;", "belongs between VAR and END_VAR"}});
}

TEST(Mistakes, OfTypesAreRefusedAsInCodesys) {
  expect_bodies_refused({{"speed := wide;", "expected INT, but this is DINT; convert it with TO_INT"},
                         {"speed := x;", "expected INT, but this is REAL"},
                         {"speed := 1.5;", "a number with a fraction"},
                         {"speed := 40000;", "40000 does not fit INT"},
                         {"on := speed;", "expected BOOL"},
                         {"on := 2;", "2 does not fit BOOL"},
                         {"IF speed THEN ; END_IF", "a condition is a BOOL"},
                         {"t(PT := 500);", "write a time like T#500ms"},
                         {"on := t.ET > 500;", "> does not apply to TIME and a number"},
                         {"s := s + 'x';", "use CONCAT"},
                         {"x := x MOD 2;", "MOD does not apply"},
                         {"speed := a[4];", "the index 4 is out of the range 1..3"},
                         {"speed := a[1, 1];", "takes 1 number"},
                         {"on := speed.16;", "the bits 0 to 15"},
                         {"speed := 1 / (K - 1);", "division by zero"},
                         {"K := 2;", "is a constant"},
                         {"t.Q := TRUE;", "is no input of TON"},
                         {"t(Q := on);", "take an output with =>"},
                         {"t(INN := on);", "did you mean \"IN\"?"},
                         {"t(IN := on, IN := on);", "given twice"},
                         {"on := t(IN := on);", "has no result"},
                         {"TON(IN := on);", "declare an instance"},
                         {"speed := LIMIT(1, 2);", "LIMIT takes 3 inputs: MN, IN, MX"},
                         {"speed := REAL_TO_IN(x);", "did you mean \"REAL_TO_INT\"?"},
                         {"CASE speed OF 1..5: ; 3: ; END_CASE", "a branch for 3 already"},
                         {"CASE speed OF wide: ; END_CASE", "expected INT"},
                         {"FOR speed := 1 TO 2 BY 0 DO ; END_FOR", "never ends"},
                         {"EXIT;", "belongs in a FOR"}});
}

TEST(Mistakes, OfDeclarationsNameTheCause) {
  expect_refused(
      {{main_program("a : INT; A : BOOL;", ""), "declared twice"},
       {main_program("a : INTT;", ""), "did you mean \"INT\"?"},
       {main_program("mod : INT;", ""), "MOD is a keyword"},
       {main_program("a AT %IX0.8 : BOOL;", ""), "its bit is 0 to 7"},
       {main_program("a AT %IX0.0 : INT;", ""), "is one bit"},
       {main_program("a AT %MD4096 : DINT;", ""), "past the end of %M"},
       {main_program("a AT %I* : INT;", ""), "has no address"},
       {main_program("a : ARRAY[1..2] OF INT := [1, 2, 3];", ""), "more values than"},
       {main_program("n : INT := 2; a : ARRAY[1..n] OF INT;", ""), "must be constant"},
       {main_program("a : INT(1..5) := 6;", ""), "out of the range 1..5"},
       {main_program("END_VAR VAR_EXTERNAL g : INT;", ""), "unknown global variable"},
       {main_program("END_VAR VAR RETAIN a : ARRAY[0..8192] OF INT;", ""), "past the 16384 bytes"},
       {"TYPE A : (X, Y); B : (X, Z); END_TYPE " + main_program("i : INT;", "i := X;"), "write A.X or B.X"},
       {"CONFIGURATION c PROGRAM p WITH t : main; END_CONFIGURATION " + main_program("", ""), "unknown task"}});
}

TEST(Mistakes, NameWhatIsUnsupported) {
  constexpr std::string_view classes = "methods and interfaces are not supported";
  constexpr std::string_view pointers = "pointers and references are not supported";
  expect_refused({{"CLASS Motor END_CLASS", classes},
                  {"INTERFACE I END_INTERFACE", classes},
                  {"FUNCTION_BLOCK B EXTENDS A END_FUNCTION_BLOCK", classes},
                  {"FUNCTION_BLOCK B VAR END_VAR METHOD PUBLIC Run : BOOL END_METHOD END_FUNCTION_BLOCK", classes},
                  {"FUNCTION_BLOCK B END_FUNCTION_BLOCK METHOD Run END_METHOD", classes},
                  {main_program("p : POINTER TO INT;", ""), pointers},
                  {main_program("p : REFERENCE TO INT;", ""), pointers},
                  {main_program("p : REF_TO INT;", ""), pointers},
                  {main_program("b : BLINK;", ""), "Vendor libraries are not supported"},
                  {main_program("b : Util.BLINK;", ""), "Vendor libraries are not supported"},
                  {"TYPE U : UNION a : INT; END_UNION END_TYPE", "unions are not supported"},
                  {"<?xml version='1.0'?><project/>", "XML projects are not supported"},
                  {"CONFIGURATION c TASK t(SINGLE := go); END_CONFIGURATION", "event tasks are not supported"}});
  expect_bodies_refused({{"wide := ADR(speed);", pointers},
                         {"speed := wide^;", pointers},
                         {"THIS^.speed := 1;", classes},
                         {"t.Reset();", "methods are not supported"},
                         {"INITIAL_STEP Idle: END_STEP", "(SFC) is not supported"},
                         {"LD on\nST on", "(IL) is not supported"},
                         {"again: LD on", "Instruction List"},
                         {"wide := SysTimeGetMs();", "Vendor libraries are not supported"},
                         {"{IF defined(X)} on := 1; {END_IF}", "conditional compilation is not supported"}});
}

TEST(Mistakes, OfRecursionAndSizeMeetAStatedLimit) {
  expect_refused(
      {{"FUNCTION f : INT f := g(); END_FUNCTION FUNCTION g : INT g := f(); END_FUNCTION",
        "recursion is not allowed: f calls g calls f"},
       {"FUNCTION_BLOCK B VAR inner : B; END_VAR END_FUNCTION_BLOCK", "contains itself"},
       {"TYPE S : STRUCT a : ARRAY[1..2] OF S; END_STRUCT END_TYPE", "contains itself"},
       {"VAR_GLOBAL CONSTANT a : INT := b; b : INT := a; END_VAR", "depends on itself"},
       {times(70, "FUNCTION f{} f{}(); END_FUNCTION ") + "FUNCTION f70 END_FUNCTION", "limit of 64 levels"},
       {"TYPE " + times(40, "T{} : STRUCT a : T{}; END_STRUCT ") + "T40 : INT; END_TYPE", "limit of 32 levels"},
       {"VAR_GLOBAL CONSTANT " + times(2000, "c{} : INT := c{}; ") + "END_VAR", "limit of 1500 levels"},
       {main_program("a : ARRAY[0..99999, 0..99999] OF LINT;", ""), "limit of 16 MiB"},
       {main_program("a, b : ARRAY[1..9000000] OF BYTE;", ""), "limit of 16 MiB"}});
  expect_bodies_refused({{"speed := " + std::string(5000, '(') + "1;", "limit of 200 levels"},
                         {times(300, "IF on THEN "), "limit of 200 levels"},
                         {"speed := 1" + times(5000, " + speed") + ";", "limit of 1000 operators"}});
  EXPECT_EQ(Plc(main_program("r : INT := 1;", "r := r" + times(990, " + 1") + ";")).get("plc.main.r"), "991");
}

TEST(Mistakes, DoNotIncludeMemoryThatOnlyTheEngineNeeds) {
  // With the 24 KiB of the images, this leaves 4 KiB of the limit.
  Plc plc(
      main_program(formatted("a : ARRAY[1..{}] OF BYTE; m AT %MW0 : ARRAY[1..8000] OF WORD;", (16 << 20) - (28 << 10)),
                   "m[8000] := 7;"));
  plc.expect("03 5F3F 0001 -> 03 02 0007");
}

TEST(Mistakes, ThatAreAllowedGetAWarning) {
  const auto warnings = [](const std::string& text) {
    return joined(rack_of(Plc::description(SourceFile(text))).warnings(), "\n");
  };
  EXPECT_THAT(warnings(main_program("start : BOOL;", "lamp := start;")), HasSubstr("\"start\" is not the tag"));
  EXPECT_EQ(warnings(main_program("start AT %IX0.0 : BOOL; END_VAR VAR_EXTERNAL lamp : BOOL;", "lamp := start;")), "");
  EXPECT_THAT(
      warnings(main_program("", "") + "PROGRAM other END_PROGRAM CONFIGURATION c PROGRAM p : main; END_CONFIGURATION"),
      HasSubstr("\"other\" never runs"));
  EXPECT_THAT(warnings("FUNCTION f VAR_IN_OUT n : INT; END_VAR n := 1; END_FUNCTION " + main_program("", "f();")),
              HasSubstr("leaves the VAR_IN_OUT \"n\" unconnected"));
}

}  // namespace
}  // namespace crevisim::test
