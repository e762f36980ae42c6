"""What the benchmarks share: servers, the load generator, and a process's vital signs."""
import contextlib
import json
import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from events import Events  # noqa: E402, F401
from simulator import BINARY, ENVIRONMENT, ROOT, WITH_PACKAGE, Simulator, eventually, write_json  # noqa: E402, F401
from vitals import cpu_seconds, descriptors, kibibytes  # noqa: E402, F401

PYTHON = sys.executable
TOOLS = Path(BINARY).parent / "tests/bench"
SERVER_CORE, LOAD_CORE = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
ROUNDS, SECONDS = 5, 1.0
# Input register n holds n + 1, as the load generator expects.
RACK = {
    "adapter": "GN-9289",
    "modules": ["GT-311F", "GT-226F"],
    "signals": {f"slot1.in{n}": n + 1 for n in range(16)},
    "quirks": {"max_connections": 32},
}

resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)


def table(title, head, rows):
    print(f"\n### {title}\n")
    for row in (head, ["---"] * len(head), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def verdict(holds):
    return "met" if holds else "MISSED"


def load(ports, in_flight=1, protocol="tcp", seconds=SECONDS, period_ms=0):
    command = ["taskset", "-c", LOAD_CORE, TOOLS / "bench_load", protocol, seconds, in_flight, period_ms, *ports]
    return json.loads(
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, timeout=seconds + 30).stdout
    )


def rounds_of(runs, rounds):
    """For each name in `runs`, what its function returns in each round. The functions take turns."""
    results = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            results[name].append(run())
    return results


def medians(results):
    return {key: statistics.median(each[key] for each in results) for key in results[0]}


def interleaved(runs, rounds=ROUNDS):
    return {name: medians(results) for name, results in rounds_of(runs, rounds).items()}


@contextlib.contextmanager
def other_server(*command):
    """The port of a server that prints it."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            port = int(process.stdout.readline())
            os.sched_setaffinity(process.pid, {SERVER_CORE})
            time.sleep(0.5)
            yield port
        finally:
            process.kill()


def armed(simulator, tenths=600):
    """On the servers' core, with the watchdog of every rack running."""
    os.sched_setaffinity(simulator.process.pid, {SERVER_CORE})
    for device in range(len(simulator.ready["devices"])):
        line = simulator.connect(device=device)
        line.ask(f"06 1020 {tenths:04X}")
        line.close()
    return simulator


def timed(*command):
    """For interleaved()."""

    def run():
        began = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return {"ms": 1e3 * (time.perf_counter() - began)}

    return run
