// Runs the filling cell: a can rides to the nozzle, gets its dose and leaves, while a pump keeps the tank up.
// nozzle_up, belt_on and the other undeclared names are the rack's tags.

TYPE
  Phase : (Release, Leave, Arrive, Lower, Fill, Raise, Stopped);
  Cause : (None, NoCan, NozzleStuck, LevelLost);
END_TYPE

// What an HMI reads and writes, from register 0x4000 on.
VAR_GLOBAL
  hmi_phase   AT %MW0 : Phase;
  hmi_cause   AT %MW1 : Cause;
  hmi_litres  AT %MW2 : INT;
  dose_ms     AT %MW3 : UINT := 1000;   // The valve gives 20 l/s.
  acknowledge AT %MX8.0 : BOOL;         // Bit 0 of %MW4
END_VAR

VAR_GLOBAL RETAIN
  cans_filled AT %MD3 : UDINT;          // %MW6 and %MW7
END_VAR

FUNCTION Litres : REAL
  VAR_INPUT raw : INT; END_VAR
  Litres := raw * 2000.0 / 4095;
END_FUNCTION

FUNCTION_BLOCK TopUp
  VAR_INPUT litres : REAL; full : BOOL; END_VAR
  VAR_OUTPUT pumping : BOOL; END_VAR
  VAR CONSTANT START_AT : REAL := 900; STOP_AT : REAL := 1000; END_VAR
  pumping := litres < SEL(pumping, START_AT, STOP_AT) AND NOT full;
END_FUNCTION_BLOCK

PROGRAM Cell
  VAR
    phase, last : Phase;
    cause : Cause;
    in_phase : TON;
    tank : TopUp;
  END_VAR

  in_phase(IN := phase = last AND phase <> Stopped, PT := T#1m);
  last := phase;

  CASE phase OF
    Release:
      IF in_phase.ET >= T#10ms THEN phase := Leave; END_IF
    Leave:
      IF NOT can_in_place THEN phase := Arrive; ELSIF in_phase.ET > T#3s THEN cause := NoCan; END_IF
    Arrive:
      IF can_in_place THEN phase := Lower; ELSIF in_phase.ET > T#3s THEN cause := NoCan; END_IF
    Lower:
      IF nozzle_down THEN phase := Fill; ELSIF in_phase.ET > T#1s THEN cause := NozzleStuck; END_IF
    Fill:
      // The timer starts two scans after the valve has opened.
      IF in_phase.ET + T#20ms >= UINT_TO_TIME(dose_ms) THEN
        cans_filled := cans_filled + 1;
        phase := Raise;
      END_IF
    Raise:
      IF nozzle_up THEN phase := Release; ELSIF in_phase.ET > T#1s THEN cause := NozzleStuck; END_IF
    Stopped:
      IF acknowledge THEN
        cause := None;
        phase := Raise;
      END_IF
  END_CASE
  acknowledge := FALSE;

  // A broken wire reads as an empty tank, which the pump would then overfill.
  IF level = 0 THEN cause := LevelLost; END_IF
  IF cause <> None THEN phase := Stopped; END_IF
  tank(litres := Litres(level), full := tank_high);

  release_can := phase = Release;
  belt_on := phase = Release OR phase = Leave OR phase = Arrive;
  lower_nozzle := phase = Lower OR phase = Fill;
  filling := phase = Fill;
  pump := tank.pumping AND phase <> Stopped;
  alarm := phase = Stopped;

  hmi_phase := phase;
  hmi_cause := cause;
  hmi_litres := REAL_TO_INT(tank.litres);
END_PROGRAM
