"""Ten times the work may cost little more than ten times as much."""
import json
import os
import subprocess
import threading

import rig
from rig import table, verdict

FULL_RACK = {"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"] * 31 + ["GT-12DF"]}


def usage_of(*arguments):
    """For rig.interleaved()."""

    def run():
        process = subprocess.Popen([rig.BINARY, *arguments], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return {"seconds": usage.ru_utime + usage.ru_stime}

    return run


def memory_read():
    """For rig.interleaved(). It shows how much of the processor's cache other guests leave us."""
    return {"ns": float(subprocess.check_output(rig.TOOLS / "bench_memory"))}


def peak_mebibytes(*arguments):
    """Read while it waits to write its last lines, because a child's rusage would count our own memory too."""
    with subprocess.Popen([rig.BINARY, *arguments], stdout=subprocess.PIPE) as process:
        size = len(subprocess.run([rig.BINARY, *arguments], stdout=subprocess.PIPE, check=True).stdout)
        process.stdout.read(size - 256 * 1024)
        peak = rig.kibibytes(process.pid, "VmHWM")
        process.stdout.read()
    return peak / 1024


def square(number):
    """Hardly any two of them switch at the same instant."""
    return {"square": {"period_ms": 100 + number * 0.0137}}


def over_racks(count):
    racks = [
        {"name": f"r{n}", "adapter": "GN-9289", "modules": ["GT-12DF"], "signals": {"slot1.in0": square(n)}}
        for n in range(count)
    ]
    return {
        "rack": {"devices": racks},
        "steps": [{"expect": {f"r{n}/slot1.in1": 0 for n in range(count)}, "for": "60s"}],
    }


def with_generators(count):
    signals = {f"slot{n // 16 + 1}.in{n % 16}": square(n) for n in range(count)}
    rack = {"adapter": "GN-9289", "modules": ["GT-12DF"] * -(-count // 16), "signals": signals}
    return {"rack": rack, "steps": [{"wait": "120s"}, {"expect": {"power": 1}}]}


def ratio_row(folder, title, scenario):
    runs = {count: usage_of("test", rig.write_json(folder / f"{count}.json", scenario(count))) for count in (100, 1000)}
    small, large, memory = rig.interleaved({**runs, "memory": memory_read}).values()
    ratio = large["seconds"] / small["seconds"]
    return [title, f"{ratio:.1f} times the processor time", f"{memory['ns']:.0f}", f"12 times: {verdict(ratio < 12)}"]


def stop_for_metrics(folder):
    """The longest that a Modbus client waits in each of 21 scrapes, as their median."""
    with rig.Simulator(folder, {"devices": [{**rig.RACK, "count": 1000}]}) as simulator:
        rig.armed(simulator)
        waits = []
        for _ in range(21):
            scrape = threading.Timer(0.03, simulator.call, ["GET", "/metrics"])
            scrape.start()
            waits.append(rig.load([simulator.port()], seconds=0.15)["max_us"])
            scrape.join()
    return sorted(waits)[10] / 1000


def cells_row(folder):
    cell = json.loads((rig.ROOT / "scenarios/racks/filling-cell-plc.json").read_text())
    cells = {**cell, "name": "cell", "count": 1000, "program": str(rig.ROOT / "scenarios/racks/filling-cell.st")}
    steps = [{"wait": "30s"}, {"expect": {"cell-1000/plc.cans_filled": {"min": 5}}}]
    scenario = rig.write_json(folder / "cells.json", {"rack": {"devices": [cells]}, "steps": steps})
    run, memory = rig.interleaved({"run": usage_of("test", scenario), "memory": memory_read}).values()
    speed, title = 30 / run["seconds"], "1,000 cells with parts and a program, on virtual time"
    return [title, f"{speed:.1f} times real time", f"{memory['ns']:.0f}", f"20 times: {verdict(speed > 20)}"]


def at_ten_times(folder):
    plant = rig.write_json(folder / "full.json", {"devices": [{**FULL_RACK, "count": 1000}]})
    memory = peak_mebibytes("map", plant, "--format", "csv")
    stop = stop_for_metrics(folder)
    rows = [
        ratio_row(folder, "An `expect` over 1,000 racks, against 100", over_racks),
        ratio_row(folder, "1,000 unaligned generators on a rack, against 100", with_generators),
        ["`map` of 1,000 full racks", f"{memory:.0f} MiB", "", f"100 MiB: {verdict(memory < 100)}"],
        [
            "A client's longest wait while `/metrics` is read for 1,000 racks",
            f"{stop:.1f} ms",
            "",
            f"2 ms: {verdict(stop < 2)}",
        ],
        cells_row(folder),
    ]
    table("Growth", ["Work", "Takes", "A scattered read, ns", "Goal"], rows)
