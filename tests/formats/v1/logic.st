PROGRAM finger
  VAR delay : TON; END_VAR
  delay(IN := lamp OR delay.Q, PT := T#100ms, Q => button);
END_PROGRAM
