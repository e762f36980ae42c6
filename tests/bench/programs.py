"""Structured Text: a 200-line program that is never idle. With MATIEC=FOLDER, a built matiec is measured beside it."""
import os
import subprocess

import footprint
import rig
from rig import table, verdict

PROGRAM = rig.ROOT / "tests/files/st/recorded/packing-line.st"
SCANS_IN_AN_HOUR = 360_000
# What a controller's data sheet calls an instruction: each of these lines is a load, an operation and a store.
THIRTY_LINES = "a := b AND c; i := j + k; c := a OR b; j := i - k; b := i > j;" * 6
HOUR_IN_C = """
#include "iec_std_lib.h"
TIME __CURRENT_TIME;
BOOL __DEBUG;
#define __LOCATED_VAR(type, name, ...) type name##_value, *name = &name##_value;
#include "LOCATED_VARIABLES.h"
void config_init__(void), config_run__(unsigned long);
int main(void) {
  config_init__();
  for (long scan = 0; scan <= 360000; ++scan) {
    __CURRENT_TIME = (TIME){scan / 100, scan % 100 * 10000000};
    config_run__(scan);
  }
}
"""


def scans_for(span, program, folder):
    rack = {"adapter": "GN-9482", "modules": ["GT-12DF", "GT-226F"], "program": str(program)}
    steps = [{"wait": span}, {"expect": {"led.RUN": "green"}}]
    return rig.timed(
        rig.BINARY, "test", rig.write_json(folder / f"{program.stem}-{span}.json", {"rack": rack, "steps": steps})
    )


def hour_in_c(folder, matiec):
    subprocess.run([f"{matiec}/iec2c", "-I", f"{matiec}/lib", PROGRAM], cwd=folder, check=True, capture_output=True)
    (folder / "hour.c").write_text(HOUR_IN_C)
    sources = ["hour.c", "Config0.c", "Res0.c"]
    subprocess.run(["gcc", "-O2", "-w", "-I", f"{matiec}/lib/C", *sources, "-lm"], cwd=folder, check=True)
    return rig.timed(folder / "a.out")


def allocations_in_an_hour(folder):
    environment, count = footprint.allocation_counter(folder)
    rack = {"adapter": "GN-9482", "modules": ["GT-12DF", "GT-226F"], "program": str(PROGRAM)}
    with rig.Simulator(folder, rack, "--clock", "manual", env=environment) as simulator:
        before = count()
        simulator.advance(3_600_000)
        return count() - before


def scans(folder):
    plain = folder / "plain.st"
    plain.write_text(f"PROGRAM p VAR a, b, c : BOOL; i, j, k : INT; END_VAR k := k + 1; {THIRTY_LINES} END_PROGRAM")
    runs = {
        "start": scans_for("10ms", PROGRAM, folder),
        "hour": scans_for("1h", PROGRAM, folder),
        "plain": scans_for("1h", plain, folder),
    }
    if matiec := os.environ.get("MATIEC"):
        runs["matiec"] = hour_in_c(folder, matiec)
    took = {name: result["ms"] for name, result in rig.interleaved(runs).items()}
    ours, plain = (1e6 * (took[name] - took["start"]) / SCANS_IN_AN_HOUR for name in ("hour", "plain"))
    rows = [
        ["An hour of a 200-line program at 10 ms", f"{took['hour']:.0f} ms", f"1 s: {verdict(took['hour'] < 1000)}"],
        ["One scan of it", f"{ours:.0f} ns", ""],
    ]
    if matiec:
        in_c = 1e6 * took["matiec"] / SCANS_IN_AN_HOUR
        goal = f"10 times: {ours / in_c:.1f}, {verdict(ours < 10 * in_c)}"
        rows.append(["The same scan as matiec's C at `-O2`", f"{in_c:.0f} ns", goal])
    rows.append(["A scan of 30 plain assignments", f"{plain:.0f} ns", f"the GN-9481's 1 µs: {verdict(plain < 1000)}"])
    count = allocations_in_an_hour(folder)
    rows.append(["Allocations in a request for 360,000 scans", count, f"none for a scan: {verdict(count < 1000)}"])
    table("Structured Text", ["Work", "Takes", "Goal"], rows)
