(* In the form in which a ladder editor writes its rungs out. *)
PROGRAM rungs
  VAR
    in_start AT %IX0.0 : BOOL;
    in_stop AT %IX0.1 : BOOL;
    in_part AT %IX0.2 : BOOL;
    in_raw AT %IW1 : INT;
    motor AT %QX0.0 : BOOL;
    lamp AT %QX0.1 : BOOL;
    speed AT %QW1 : INT;
  END_VAR
  VAR
    TON0 : TON;
    TOF0 : TOF;
    TP0 : TP;
    CTU0 : CTU;
    CTD0 : CTD;
    SEMA0 : SEMA;
    HYSTERESIS0 : HYSTERESIS;
    RAMP0 : RAMP;
    PID0 : PID;
    R_TRIG1 : R_TRIG;
    _TMP_GT4_ENO : BOOL;
    _TMP_GT4_OUT : BOOL;
    _TMP_DIV5_ENO : BOOL;
    _TMP_DIV5_OUT : INT;
    _TMP_MOVE6_ENO : BOOL;
    _TMP_MOVE6_OUT : INT;
    _TMP_INT_TO_REAL7_OUT : REAL;
  END_VAR

  motor := NOT(in_stop) AND (motor OR in_start);
  TON0(IN := motor, PT := T#30ms);
  TOF0(EN := NOT(in_part), IN := TON0.Q, PT := T#50ms);
  R_TRIG1(CLK := in_part);
  CTU0(CU := R_TRIG1.Q, R := CTU0.Q, PV := 3);
  CTD0(CD := in_part, LD := in_stop, PV := 2);
  TP0(IN := CTU0.Q, PT := T#40ms);
  IF TP0.Q THEN
    lamp := TRUE; (*set*)
  END_IF;
  IF AND(TOF0.ENO, NOT(TOF0.Q)) THEN
    lamp := FALSE; (*reset*)
  END_IF;
  _TMP_GT4_OUT := GT(EN := motor, IN1 := in_raw, IN2 := 0, ENO => _TMP_GT4_ENO);
  _TMP_DIV5_OUT := DIV(EN := _TMP_GT4_OUT, IN1 := 30000, IN2 := in_raw, ENO => _TMP_DIV5_ENO);
  _TMP_MOVE6_OUT := MOVE(EN := _TMP_DIV5_ENO, IN := _TMP_DIV5_OUT, ENO => _TMP_MOVE6_ENO);
  IF _TMP_MOVE6_ENO THEN
      speed := _TMP_MOVE6_OUT;
  END_IF;
  _TMP_INT_TO_REAL7_OUT := INT_TO_REAL(in_raw MOD 100);
  SEMA0(CLAIM := in_start, RELEASE := in_stop);
  HYSTERESIS0(XIN1 := _TMP_INT_TO_REAL7_OUT, XIN2 := 20.0, EPS := 12.0);
  RAMP0(RUN := NOT(in_stop), X0 := 1.0, X1 := 9.0, TR := T#40ms, CYCLE := T#10ms);
  PID0(AUTO := NOT(in_stop), PV := _TMP_INT_TO_REAL7_OUT, SP := 50.0, X0 := 5.0, KP := 2.0, TR := 4.0, TD := 0.25, CYCLE := T#250ms);
END_PROGRAM


CONFIGURATION Config0

  RESOURCE Res0 ON PLC
    TASK task0(INTERVAL := T#10ms,PRIORITY := 0);
    PROGRAM p WITH task0 : rungs;
  END_RESOURCE
END_CONFIGURATION
