"""Requests a second and their latency: beside other servers, by the size of the rack, and with things attached."""
import contextlib
import os
import signal
import statistics
import subprocess
import time
from pathlib import Path

import rig
from rig import load, table, verdict

HERE = Path(__file__).parent
# Many short turns, because the machine changes its speed from second to second.
ROUNDS, SECONDS = 31, 0.2
COLUMNS = ["Requests/s", "p50, µs", "p99, µs"]


def figures(result):
    assert result["lost"] == 0
    return [f"{result['rate']:,.0f}", f"{result['p50_us']:,.0f}", f"{result['p99_us']:,.0f}"]


def against_others(folder):
    with contextlib.ExitStack() as stack:
        start = stack.enter_context
        plain = rig.armed(start(rig.Simulator(folder, rig.RACK)))
        ports = {
            "crevisim": plain.port(),
            "floor": start(rig.other_server(rig.TOOLS / "bench_floor")),
            "libmodbus": start(rig.other_server(rig.TOOLS / "bench_libmodbus_server")),
            "pymodbus": start(rig.other_server(rig.PYTHON, HERE / "pymodbus_server.py")),
        }
        busy = rig.armed(start(rig.Simulator(folder, rig.RACK, "--busy-poll")))

        def spinning_floor():
            with rig.other_server(rig.TOOLS / "bench_floor", "spin") as port:
                return load([port], seconds=SECONDS)

        def compare(connections, in_flight, more):
            runs = {
                name: lambda port=port: load([port] * connections, in_flight, seconds=SECONDS)
                for name, port in ports.items()
            }
            return rig.rounds_of({**runs, **more}, ROUNDS)

        def over_udp(peers):
            return {"crevisim, UDP": lambda: load([plain.port("udp")] * peers, protocol="udp", seconds=SECONDS)}

        spinning = {
            "crevisim --busy-poll": lambda: rested(load([busy.port()], seconds=SECONDS)),
            "floor, spinning": spinning_floor,
        }
        results = {
            "1 × 1": compare(1, 1, {**over_udp(1), **spinning}),
            "10 × 1": compare(10, 1, over_udp(10)),
            "10 × 16": compare(10, 16, {}),
        }
    # The peer of each of our rows, and the least ratio to it that is wanted.
    peers = {
        ("1 × 1", "crevisim"): ("floor", None),
        ("1 × 1", "crevisim, UDP"): ("crevisim", None),
        ("1 × 1", "crevisim --busy-poll"): ("floor, spinning", None),
        ("10 × 1", "crevisim"): ("floor", 0.95),
        ("10 × 1", "crevisim, UDP"): ("crevisim", 1),
        ("10 × 16", "crevisim"): ("floor", 0.9),
    }
    rows = []
    for shape, servers in results.items():
        for name, rounds in servers.items():
            rows.append([shape, name, *figures(rig.medians(rounds)), "", ""])
            if (shape, name) in peers:
                other, least = peers[shape, name]
                ratio = statistics.median(ours["rate"] / theirs["rate"] for ours, theirs in zip(rounds, servers[other]))
                rows[-1][-2:] = f"{ratio:.2f} × {other}", f"{least}: {verdict(ratio >= least)}" if least else ""
    table("Throughput", ["Connections × in flight", "Server", *COLUMNS, "Against its peer", "Goal"], rows)


def rested(result):
    """A simulator that busy-polls spins on for 200 ms, which must not fall into the next server's turn."""
    time.sleep(0.25)
    return result


def by_size(folder):
    full = {**rig.RACK, "modules": rig.RACK["modules"] + ["GT-1238", "GT-2328"] * 30 + ["GT-1238"]}
    sizes = {
        "2 slots": rig.RACK,
        "63 slots": full,
        "2 slots, one of 1,000 racks": {"devices": [{**rig.RACK, "count": 1000}]},
    }
    with contextlib.ExitStack() as stack:
        simulators = {name: rig.armed(stack.enter_context(rig.Simulator(folder, rack))) for name, rack in sizes.items()}

        def cost(simulator):
            before = rig.cpu_seconds(simulator.process.pid)
            rate = load([simulator.port()] * 10, 16)["rate"]
            return {"rate": rate, "ns": 1e9 * (rig.cpu_seconds(simulator.process.pid) - before) / rate / rig.SECONDS}

        results = rig.interleaved({name: lambda each=each: cost(each) for name, each in simulators.items()})
    table(
        "A request's cost, at 10 × 16",
        ["Rack", "Requests/s", "Processor time for each"],
        [[name, f"{each['rate']:,.0f}", f"{each['ns']:.0f} ns"] for name, each in results.items()],
    )


def with_panel(folder):
    """Two simulators take turns. The browser is frozen during the turns of the one that it does not watch."""
    with rig.Simulator(folder, rig.RACK) as watched, rig.Simulator(folder, rig.RACK) as alone:
        command = ["node", HERE / "watch_panel.js", watched.url, folder / "browser"]
        browser = subprocess.Popen(command, start_new_session=True)
        ports = {"open": rig.armed(watched).port(), "close": rig.armed(alone).port()}

        def run(order, in_flight):
            os.killpg(browser.pid, signal.SIGCONT if order == "open" else signal.SIGSTOP)
            before = rig.cpu_seconds(watched.process.pid)
            time.sleep(0.5)
            # Otherwise no panel is asking.
            rig.eventually(lambda: order != "open" or rig.cpu_seconds(watched.process.pid) > before + 1e-3)
            load([ports[order]] * 10, in_flight, seconds=0.5)  # The panel takes a moment to stand back.
            return load([ports[order]] * 10, in_flight)

        try:
            time.sleep(8)  # A browser's start keeps it busy.
            turns = [(order, in_flight) for in_flight in (1, 16) for order in ports]
            results = rig.interleaved({turn: lambda turn=turn: run(*turn) for turn in turns})
        finally:
            os.killpg(browser.pid, signal.SIGKILL)
            browser.wait()
    rows = []
    for in_flight in (1, 16):
        closed, opened = (results[order, in_flight]["rate"] for order in ("close", "open"))
        rows.append(
            [
                f"10 × {in_flight}",
                f"{closed:,.0f}",
                f"{opened:,.0f}",
                f"under 10 %: {100 * (1 - opened / closed):.1f} %, {verdict(opened > 0.9 * closed)}",
            ]
        )
    table("An open panel", ["Load", "Requests/s without", "With", "Goal"], rows)


def through_bridge(folder):
    with rig.Simulator(folder, rig.RACK) as hardware, rig.Simulator(
        folder, rig.RACK, "--bridge", "tcp://" + hardware.endpoints["tcp"]
    ) as bridge:
        rig.eventually(lambda: bridge.get("bridge") == "real")
        direct, bridged = rig.interleaved(
            {"direct": lambda: load([hardware.port()]), "bridged": lambda: load([bridge.port()])}
        ).values()
    added = bridged["p50_us"] - direct["p50_us"]
    table(
        "The bridge",
        ["Way", *COLUMNS, "Goal"],
        [
            ["Straight to a second simulator", *figures(direct), ""],
            ["Through the bridge", *figures(bridged), f"adds under 200 µs: {added:.0f} µs, {verdict(added < 200)}"],
        ],
    )
