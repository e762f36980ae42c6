PROGRAM main
  VAR parts : INT := 4; share AT %MW0 : INT; note : STRING; END_VAR
  share := 100 / parts;
END_PROGRAM
