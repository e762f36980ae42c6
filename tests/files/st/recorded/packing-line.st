(* A packing line that plays its own machine, so that every scan has work. The benchmarks run it too. *)
TYPE
  Phase : (Waiting, Feeding, Weighing, Sealing, Ejecting);
  Batch : STRUCT
    good : DINT;
    rejected : DINT;
    grams : REAL;
  END_STRUCT;
END_TYPE

FUNCTION NextRandom : UDINT
  VAR_INPUT seed : UDINT; END_VAR
  NextRandom := (seed * 75 + 74) MOD 65537;
END_FUNCTION

FUNCTION Scale : REAL
  VAR_INPUT raw : INT; low, high : REAL; END_VAR
  Scale := low + (high - low) * INT_TO_REAL(LIMIT(0, raw, 4095)) / 4096.0;
END_FUNCTION

FUNCTION_BLOCK Debounce
  VAR_INPUT raw : BOOL; END_VAR
  VAR_OUTPUT clean : BOOL; END_VAR
  VAR rising : TON; falling : TOF; END_VAR
  rising(IN := raw, PT := T#20ms);
  falling(IN := rising.Q, PT := T#20ms);
  clean := falling.Q;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Average
  VAR_INPUT sample : REAL; END_VAR
  VAR_OUTPUT mean, spread : REAL; END_VAR
  VAR window : ARRAY[0..7] OF REAL; next, i : INT; END_VAR
  VAR_TEMP sum, lowest, highest : REAL; END_VAR
  window[next] := sample;
  next := (next + 1) MOD 8;
  lowest := sample;
  highest := sample;
  i := 0;
  WHILE i < 8 DO
    sum := sum + window[i];
    lowest := MIN(lowest, window[i]);
    highest := MAX(highest, window[i]);
    i := i + 1;
  END_WHILE;
  mean := sum / 8.0;
  spread := highest - lowest;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Heater
  VAR_INPUT wanted, measured : REAL; enabled : BOOL; END_VAR
  VAR_OUTPUT power : REAL; END_VAR
  VAR summed, offset : REAL; END_VAR
  offset := wanted - measured;
  IF enabled THEN
    summed := LIMIT(0.0, summed + offset * 0.0625, 100.0);
    power := LIMIT(0.0, offset * 4.0 + summed, 100.0);
  ELSE
    summed := 0.0;
    power := 0.0;
  END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Cylinder
  VAR_INPUT valve : BOOL; END_VAR
  VAR_OUTPUT extended, retracted : BOOL; END_VAR
  VAR position : INT; END_VAR
  IF valve THEN
    position := MIN(position + 25, 100);
  ELSE
    position := MAX(position - 25, 0);
  END_IF;
  extended := position = 100;
  retracted := position = 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Station
  VAR_INPUT ready, present : BOOL; grams : REAL; END_VAR
  VAR_OUTPUT belt, sealer, pusher, done, heavy, late : BOOL; END_VAR
  VAR_IN_OUT totals : Batch; END_VAR
  VAR now : Phase; dwell, watch : TON; jaw, ram : Cylinder; END_VAR
  done := FALSE;
  CASE now OF
    Waiting:
      IF ready AND jaw.retracted AND ram.retracted THEN
        now := Feeding;
      END_IF;
    Feeding:
      IF present THEN
        now := Weighing;
      ELSIF NOT ready THEN
        now := Waiting;
      END_IF;
    Weighing:
      IF dwell.Q THEN
        heavy := grams > 280.0;
        now := Sealing;
      END_IF;
    Sealing:
      IF jaw.extended THEN
        now := Ejecting;
      END_IF;
    Ejecting:
      IF ram.extended THEN
        IF heavy THEN
          totals.rejected := totals.rejected + 1;
        ELSE
          totals.good := totals.good + 1;
          totals.grams := totals.grams + grams;
        END_IF;
        done := TRUE;
        now := Waiting;
      END_IF;
  END_CASE;
  belt := now = Feeding;
  sealer := now = Sealing;
  pusher := now = Ejecting;
  dwell(IN := now = Weighing, PT := T#30ms);
  watch(IN := belt, PT := T#2s, Q => late);
  jaw(valve := sealer);
  ram(valve := pusher);
END_FUNCTION_BLOCK

PROGRAM line
  VAR
    in_stop AT %IX0.0 : BOOL;
    in_door AT %IX0.1 : BOOL;
    in_trim AT %IW1 : INT;
    outputs AT %QW0 : WORD;
    shown_count AT %MD0 : DINT;
    shown_rejects AT %MD1 : DINT;
  END_VAR
  VAR
    seed : UDINT := 1;
    noise : INT;
    barrier : Debounce;
    weight : Average;
    jaws : Heater;
    celsius : REAL := 150.0;
    running : RS;
    first, second : Station;
    totals : Batch;
    carton : CTU;
    horn : TP;
    blink : TON;
    lamp, alarm : BOOL;
    bits : WORD;
    history : ARRAY[1..4] OF BOOL;
    slot, heavy_ones : INT;
  END_VAR

  (* The machine *)
  seed := NextRandom(seed);
  noise := UDINT_TO_INT(seed MOD 4096);
  celsius := celsius + (jaws.power * 2.5 - celsius) * 0.03125;

  (* Inputs *)
  barrier(raw := noise > 1000);
  weight(sample := Scale(noise + in_trim MOD 64, 0.0, 512.0));
  running(S := NOT in_door, R1 := in_stop OR alarm);
  jaws(wanted := 160.0, measured := celsius, enabled := running.Q1);

  (* Stations *)
  first(ready := running.Q1, present := barrier.clean, grams := weight.mean, totals := totals);
  second(ready := running.Q1 AND NOT first.belt, present := barrier.clean, grams := weight.spread, totals := totals);
  carton(CU := first.done OR second.done, R := carton.Q, PV := 3);
  horn(IN := carton.Q, PT := T#50ms);
  IF first.done THEN
    heavy_ones := 0;
    slot := 4;
    REPEAT
      history[slot] := history[slot - 1];
      heavy_ones := heavy_ones + BOOL_TO_INT(history[slot]);
      slot := slot - 1;
    UNTIL slot = 1 END_REPEAT;
    history[1] := first.heavy;
  END_IF;
  alarm := first.late OR second.late OR celsius > 240.0;

  (* Outputs *)
  blink(IN := NOT blink.Q, PT := T#100ms);
  IF blink.Q THEN
    lamp := NOT lamp;
  END_IF;
  bits := BOOL_TO_WORD(first.belt OR second.belt);
  bits := bits OR SHL(BOOL_TO_WORD(first.sealer), 1);
  bits := bits OR SHL(BOOL_TO_WORD(first.pusher), 2);
  bits := bits OR SHL(BOOL_TO_WORD(second.sealer), 3);
  bits := bits OR SHL(BOOL_TO_WORD(second.pusher), 4);
  bits := bits OR SHL(BOOL_TO_WORD(horn.Q), 5);
  bits := bits OR SHL(BOOL_TO_WORD(lamp AND (alarm OR heavy_ones > 2)), 6);
  outputs := bits;
  shown_count := totals.good;
  shown_rejects := totals.rejected;
END_PROGRAM

CONFIGURATION Config0
  RESOURCE Res0 ON PLC
    TASK task0(INTERVAL := T#10ms, PRIORITY := 0);
    PROGRAM p WITH task0 : line;
  END_RESOURCE
END_CONFIGURATION
