// The standard function blocks. A timer reads the clock only while it runs, so that an idle program can sleep.
#include "base/core/format.hpp"
#include "files/st/standard.hpp"

namespace crevisim::st {
namespace {

constexpr std::string_view edges_and_latches = R"(
FUNCTION_BLOCK R_TRIG
  VAR_INPUT CLK : BOOL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR VAR M : BOOL; END_VAR
  Q := CLK > M;
  M := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK F_TRIG
  VAR_INPUT CLK : BOOL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR VAR M : BOOL; END_VAR
  Q := CLK < M;
  M := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK SR
  VAR_INPUT S1, R : BOOL; END_VAR VAR_OUTPUT Q1 : BOOL; END_VAR
  Q1 := S1 OR Q1 > R;
END_FUNCTION_BLOCK

FUNCTION_BLOCK RS
  VAR_INPUT S, R1 : BOOL; END_VAR VAR_OUTPUT Q1 : BOOL; END_VAR
  Q1 := (S OR Q1) > R1;
END_FUNCTION_BLOCK
)";

constexpr std::string_view timers = R"(
FUNCTION_BLOCK TON
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR VAR M : BOOL; began : TIME; END_VAR
  IF IN > Q THEN
    IF M = FALSE THEN began := TIME(); END_IF
    ET := TIME() - began;
    IF ET >= PT THEN Q := TRUE; ET := PT; END_IF
  ELSIF IN < M THEN
    Q := FALSE; ET := T#0s;
  END_IF
  M := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TOF
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR VAR M : BOOL; began : TIME; END_VAR
  IF IN THEN
    Q := TRUE; ET := T#0s;
  ELSIF Q THEN
    IF M THEN began := TIME(); END_IF
    ET := TIME() - began;
    IF ET >= PT THEN Q := FALSE; ET := PT; END_IF
  END_IF
  M := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TP
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR VAR M : BOOL; began : TIME; END_VAR
  IF IN > (M OR Q) THEN Q := TRUE; began := TIME(); END_IF
  IF Q THEN
    ET := TIME() - began;
    IF ET >= PT THEN Q := FALSE; ET := PT; END_IF
  END_IF
  IF (IN OR Q) = FALSE THEN ET := T#0s; END_IF
  M := IN;
END_FUNCTION_BLOCK
)";

/// With the name's ending, the type, and its highest value.
constexpr std::string_view counters = R"(
FUNCTION_BLOCK CTU{0}
  VAR_INPUT CU, R : BOOL; PV : {1}; END_VAR VAR_OUTPUT Q : BOOL; CV : {1}; END_VAR VAR M : BOOL; END_VAR
  IF R THEN CV := 0; ELSIF CU > M AND_THEN CV < {2} THEN CV := CV + 1; END_IF
  Q := CV >= PV;
  M := CU;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD{0}
  VAR_INPUT CD, LD : BOOL; PV : {1}; END_VAR VAR_OUTPUT Q : BOOL; CV : {1}; END_VAR VAR M : BOOL; END_VAR
  IF LD THEN CV := PV; ELSIF CD > M AND_THEN CV > 0 THEN CV := CV - 1; END_IF
  Q := CV <= 0;
  M := CD;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD{0}
  VAR_INPUT CU, CD, R, LD : BOOL; PV : {1}; END_VAR VAR_OUTPUT QU, QD : BOOL; CV : {1}; END_VAR VAR MU, MD : BOOL; END_VAR
  IF R THEN CV := 0;
  ELSIF LD THEN CV := PV;
  ELSIF (CU > MU) > (CD > MD) AND CV < {2} THEN CV := CV + 1;
  ELSIF (CU > MU) < (CD > MD) AND CV > 0 THEN CV := CV - 1;
  END_IF
  QU := CV >= PV;
  QD := CV <= 0;
  MU := CU;
  MD := CD;
END_FUNCTION_BLOCK
)";

/// The editors of OpenPLC and Beremiz offer these beside the standard's. They count time in seconds.
constexpr std::string_view editors_blocks = R"(
FUNCTION_BLOCK SEMA
  VAR_INPUT CLAIM, RELEASE : BOOL; END_VAR VAR_OUTPUT BUSY : BOOL; END_VAR
  BUSY := CLAIM OR BUSY > RELEASE;
END_FUNCTION_BLOCK

FUNCTION_BLOCK HYSTERESIS
  VAR_INPUT XIN1, XIN2, EPS : REAL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR
  Q := SEL(Q, XIN1 > XIN2 + EPS, XIN1 >= XIN2 - EPS);
END_FUNCTION_BLOCK

FUNCTION_BLOCK INTEGRAL
  VAR_INPUT RUN, R1 : BOOL; XIN, X0 : REAL; CYCLE : TIME; END_VAR VAR_OUTPUT Q : BOOL; XOUT : REAL; END_VAR
  Q := NOT R1;
  XOUT := SEL(R1, SEL(RUN, XOUT, XOUT + XIN * (TO_REAL(CYCLE) / 1000)), X0);
END_FUNCTION_BLOCK

FUNCTION_BLOCK DERIVATIVE
  VAR_INPUT RUN : BOOL; XIN : REAL; CYCLE : TIME; END_VAR VAR_OUTPUT XOUT : REAL; END_VAR VAR past : ARRAY[1..3] OF REAL; END_VAR
  XOUT := SEL(RUN, 0, (3 * (XIN - past[3]) + past[1] - past[2]) / (10 * (TO_REAL(CYCLE) / 1000)));
  past[3] := SEL(RUN, XIN, past[2]);
  past[2] := SEL(RUN, XIN, past[1]);
  past[1] := XIN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK PID
  VAR_INPUT AUTO : BOOL; PV, SP, X0, KP, TR, TD : REAL; CYCLE : TIME; END_VAR VAR_OUTPUT XOUT : REAL; END_VAR
  VAR sum : INTEGRAL; slope : DERIVATIVE; END_VAR
  sum(AUTO, NOT AUTO, PV - SP, TR * (X0 - (PV - SP)), CYCLE);
  slope(AUTO, PV - SP, CYCLE);
  XOUT := KP * (PV - SP + sum.XOUT / TR + slope.XOUT * TD);
END_FUNCTION_BLOCK

FUNCTION_BLOCK RAMP
  VAR_INPUT RUN : BOOL; X0, X1 : REAL; TR, CYCLE : TIME; END_VAR VAR_OUTPUT BUSY : BOOL; XOUT : REAL; END_VAR
  VAR origin : REAL; passed : TIME; END_VAR
  BUSY := RUN AND passed < TR;
  IF BUSY THEN
    XOUT := origin + (X1 - origin) * (TO_REAL(passed) / 1000) / (TO_REAL(TR) / 1000);
    passed := passed + CYCLE;
  ELSIF RUN THEN
    XOUT := X1;
  ELSE
    XOUT := origin := X0;
    passed := T#0s;
  END_IF
END_FUNCTION_BLOCK
)";

}  // namespace

std::string standard_blocks() {
  return std::string(edges_and_latches).append(timers).append(editors_blocks) +
         formatted(counters, "", "WORD", UINT16_MAX) + formatted(counters, "_DINT", "DINT", INT32_MAX) +
         formatted(counters, "_UDINT", "UDINT", UINT32_MAX) + formatted(counters, "_LINT", "LINT", INT64_MAX) +
         formatted(counters, "_ULINT", "ULINT", UINT64_MAX);
}

}  // namespace crevisim::st
