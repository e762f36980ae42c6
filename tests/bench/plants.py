"""A thousand racks that are polled as a PLC polls, and a watchdog that trips among them."""
import contextlib
import re
import statistics
import threading
import time

import rig
from rig import table, verdict

RACKS, PERIOD_MS, SECONDS = 1000, 20, 4


class Bystander(threading.Thread):
    """Lets one more rack's 100 ms watchdog trip again and again, and notes how late each trip is heard of."""

    def __init__(self, simulator):
        super().__init__()
        self.simulator, self.late_ms, self.stopping = simulator, [], False

    def run(self):
        line = self.simulator.connect(device=RACKS)
        with rig.Events(self.simulator, "?device=bystander&types=led") as events:
            while not self.stopping:
                sent = time.perf_counter()
                line.ask("06 1020 0001")
                events.until("led", name="led.MOD", value="green_red")
                self.late_ms.append(1e3 * (time.perf_counter() - sent) - 100)
        line.close()


def trips(simulator):
    counts = re.findall(r'^crevisim_watchdog_trips{device="rack.*} (\d+)', simulator.call("GET", "/metrics"), re.M)
    assert len(counts) == RACKS
    return sum(map(int, counts))


def polled(folder):
    plant = {"devices": [{**rig.RACK, "count": RACKS}, {**rig.RACK, "name": "bystander"}]}
    with contextlib.ExitStack() as stack:
        simulator = stack.enter_context(rig.Simulator(folder, plant))
        floor = stack.enter_context(rig.other_server(rig.TOOLS / "bench_floor"))
        ports = [device["tcp"].rpartition(":")[2] for device in simulator.ready["devices"][:RACKS]]
        late_ms, lost, false_trips = [], [], []

        def run():
            rig.armed(simulator, tenths=10)
            before, bystander = trips(simulator), Bystander(simulator)
            bystander.start()
            result = rig.load(ports, seconds=SECONDS, period_ms=PERIOD_MS)
            bystander.stopping = True
            bystander.join()
            false_trips.append(trips(simulator) - before)
            late_ms.extend(bystander.late_ms)
            lost.append(result["lost"])
            return result

        ours, least = rig.interleaved(
            {"crevisim": run, "floor": lambda: rig.load([floor] * RACKS, seconds=SECONDS, period_ms=PERIOD_MS)}
        ).values()
    holds = sum(lost) == sum(false_trips) == 0
    late = statistics.quantiles(late_ms, n=100, method="inclusive")
    table(
        "1,000 racks, each polled every 20 ms",
        ["", "Requests/s", "p50, µs", "p99, µs", "Goal"],
        [
            [
                "crevisim",
                f"{ours['rate']:,.0f}",
                f"{ours['p50_us']:,.0f}",
                f"{ours['p99_us']:,.0f}",
                f"{sum(lost)} lost, {sum(false_trips)} false trips: {verdict(holds)}",
            ],
            ["floor", f"{least['rate']:,.0f}", f"{least['p50_us']:,.0f}", f"{least['p99_us']:,.0f}", ""],
            [
                f"Lateness of {len(late_ms)} watchdog trips",
                "",
                f"{1e3 * late[49]:,.0f}",
                f"{1e3 * late[98]:,.0f}",
                "",
            ],
        ],
    )
