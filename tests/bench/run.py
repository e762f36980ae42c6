"""Runs the benchmarks that are named, or all, and prints their tables as Markdown."""
import os
import re
import sys
import tempfile
from pathlib import Path

import buses
import footprint
import growth
import machines
import plants
import programs
import tenfold
import throughput

BENCHMARKS = {
    "throughput": throughput.against_others,
    "size": throughput.by_size,
    "panel": throughput.with_panel,
    "bridge": throughput.through_bridge,
    "plant": plants.polled,
    "growth": growth.at_ten_times,
    "tenfold": tenfold.ratios,
    "buses": buses.cycles,
    "start": footprint.start_up,
    "allocations": footprint.allocations,
    "virtual": footprint.virtual_time,
    "pytest": footprint.fresh_racks,
    "machines": machines.parts,
    "programs": programs.scans,
}


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text() + "model name: unknown")[1]
    print(f"{os.cpu_count()} cores of {processor}, Linux {os.uname().release.split('-')[0]}")
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
