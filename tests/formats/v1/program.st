VAR_GLOBAL RETAIN
  starts : UDINT;
  recipe : ARRAY[1..2] OF Recipe := [(name := 'plain', grams := 250.5)];
END_VAR

TYPE Recipe : STRUCT name : STRING(10); grams : REAL; END_STRUCT END_TYPE

PROGRAM main
  VAR first : BOOL := TRUE; END_VAR
  IF first THEN starts := starts + 1; END_IF
  first := FALSE;
  %MW0 := TO_WORD(starts);
  lamp := NOT button;
END_PROGRAM
