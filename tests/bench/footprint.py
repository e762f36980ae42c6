"""Start-up time, memory, allocations and idle cost, for one rack and for plants."""
import resource
import subprocess
import sys
import time

import rig
from rig import table, verdict

TYPICAL = {"adapter": "GN-9289", "modules": ["GT-12DF", "GT-12DF", "GT-226F", "GT-226F", "GT-3114", "GT-4114"]}


def start(folder, content, *options):
    """From before the fork until the ready file is there."""
    file, ready = rig.write_json(folder / "start.json", content), folder / "start.ready"
    began = time.perf_counter()
    with subprocess.Popen(
        [rig.BINARY, "run", file, "--http", "0", "--ready-file", ready, *options],
        stdout=subprocess.DEVNULL,
        env=rig.ENVIRONMENT,
    ) as process:
        while not ready.exists():
            assert process.poll() is None
            time.sleep(0.0002)
        result = {"ms": 1e3 * (time.perf_counter() - began)}
        time.sleep(0.3)
        used = rig.cpu_seconds(process.pid)
        time.sleep(1)
        result.update(idle=100 * (rig.cpu_seconds(process.pid) - used), kib=rig.kibibytes(process.pid, "VmHWM"))
        process.terminate()
    return result


def plant(count):
    return {"devices": [{**TYPICAL, "count": count, "step": "address", "listen": {"bind": "127.0.1.1"}}]}


def start_up(folder):
    free = ("--tcp", "0", "--udp", "0")
    # By itself, because the kernel is still clearing up for a while after a big plant.
    one = rig.interleaved({"one": lambda: start(folder, TYPICAL, *free)})["one"]
    runs = {1000: lambda: start(folder, plant(1000), *free)}
    if resource.getrlimit(resource.RLIMIT_NOFILE)[1] > 10100:
        runs[10000] = lambda: start(folder, plant(10000), "--tcp", "0", "--udp", "off")
    results = rig.interleaved(runs)
    rows = [
        [
            "1 rack",
            f"{one['ms']:.1f} ms",
            f"{one['kib'] / 1024:.1f} MiB",
            f"{one['idle']:.2f} %",
            f"20 ms, 10 MiB: {verdict(one['ms'] < 20 and one['kib'] < 10240)}",
        ]
    ]
    for count, each in results.items():
        scale, per_rack = count // 1000, (each["kib"] - one["kib"]) / count
        holds = each["ms"] < 1000 * scale and each["kib"] <= 32 * count and each["idle"] < scale
        rows.append(
            [
                f"{count:,} racks" + (", TCP only" if scale > 1 else ""),
                f"{each['ms']:.0f} ms",
                f"{each['kib'] / 1024:.1f} MiB, {per_rack:.1f} KiB a rack",
                f"{each['idle']:.2f} %",
                f"{scale} s, 32 KiB a rack, {scale} %: {verdict(holds)}",
            ]
        )
    table("Start-up and memory", ["Plant", "Ready after", "Peak memory", "Of a core, idle", "Goal"], rows)


def allocation_counter(folder):
    """A simulator's environment, and what reads its count."""
    count_file = folder / "allocations"
    count_file.write_bytes(bytes(8))
    environment = {
        "LD_PRELOAD": str(rig.TOOLS / "libbench_count_allocations.so"),
        "ALLOCATION_COUNT_FILE": str(count_file),
    }
    return environment, lambda: int.from_bytes(count_file.read_bytes(), "little")


def allocations(folder):
    environment, count = allocation_counter(folder)
    mix = [
        ("03 0000 0002", "03 04 0001 0002"),
        ("06 0800 0001", None),
        ("05 1000 0000", None),
        ("02 0000 0008", "02 01 01"),
        ("10 0800 0001 02 00FF", "10 0800 0001"),
        ("03 1119 0001", "03 02 0000"),
    ]
    rows = []
    with rig.Simulator(folder, rig.RACK, "--serial", "pty", env=environment) as simulator:
        rig.armed(simulator)
        for transport, repeats in (("tcp", 2000), ("udp", 2000), ("rtu", 50)):
            line = simulator.connect(transport)
            counts = []
            for _ in range(2):  # The first pass sets up the connection and its buffers.
                for request, reply in mix * repeats:
                    line.ask(request, reply)
                counts.append(count())
            assert counts[0] > 0, "the counter is not working"
            rows.append(
                [transport, f"{len(mix) * repeats:,}", counts[1] - counts[0], f"0: {verdict(counts[0] == counts[1])}"]
            )
    table("Heap allocations", ["Transport", "Reads and writes", "Allocations", "Goal"], rows)


def virtual_time(folder):
    scenario = rig.write_json(
        folder / "hour.json",
        {
            "rack": {**TYPICAL, "links": [{"from": "slot3.out0", "to": "slot5.in1", "lag_ms": 60000}]},
            "steps": [
                {"set": {"slot1.in0": {"square": {"period_ms": 100}}, "slot5.in0": {"sine": {"period_ms": 1000}}}},
                {"write": {"register": "0x1020", "value": 5}},
                {"repeat": 36000, "steps": [{"write": {"coil": 4096, "value": 1}, "expect": "ok"}, {"wait": "100ms"}]},
            ],
        },
    )

    took = rig.interleaved({"hour": rig.timed(rig.BINARY, "test", scenario)})["hour"]["ms"]
    table(
        "Virtual time",
        ["Scenario", "Takes", "Goal"],
        [
            [
                "An hour with two generators, a lag, and a write every 100 ms",
                f"{took:.0f} ms",
                f"1 s: {verdict(took < 1000)}",
            ]
        ],
    )


def fresh_racks(folder):
    def took(body):
        (folder / "test_many.py").write_text(
            f"import pytest\n@pytest.mark.parametrize('n', range(100))\ndef test({body}"
        )
        environment = {**rig.ENVIRONMENT, **rig.WITH_PACKAGE, "CREVISIM_BINARY": rig.BINARY}
        run = rig.timed(
            "env", *(f"{key}={value}" for key, value in environment.items()), sys.executable, "-m", "pytest", folder
        )
        return rig.interleaved({"run": run}, 3)["run"]["ms"] / 100

    each = took(f"n, crevisim):\n    crevisim.start({TYPICAL}).expect({{'slot1.in0': 0}})") - took("n): pass")
    table(
        "pytest",
        ["Work", "Takes", "Goal"],
        [["A test with a fresh rack", f"{each:.0f} ms", f"50 ms: {verdict(each < 50)}"]],
    )
