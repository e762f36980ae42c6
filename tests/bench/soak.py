"""Mixed traffic, faults and restarts for some minutes, beside a machine with its program, a rack that is rebuilt again
and again, a native bus and a bridge. Memory and descriptors must stay flat, and every write that was acknowledged must
read back, after a kill -9 at the end too."""
import collections
import contextlib
import json
import random
import sys
import tempfile
import time
from pathlib import Path

import rig
from masters import Scanner, own_address
from wire import octets

RACK = {
    "name": "rack",
    "adapter": "GN-9289",
    "modules": ["GT-12DF", "GT-226F", "GT-3114", "GT-4114"],
    "signals": {"slot1.in0": {"square": {"period_ms": 20}}, "slot3.in0": {"sine": {"period_ms": 500}}},
    "listen": {"tcp_gateway": 0},
    "links": [{"from": "slot2.out0", "to": "slot1.in1", "delay_ms": 5}],
}
CELL = {
    **json.loads((rig.ROOT / "scenarios/racks/filling-cell-plc.json").read_text()),
    "name": "cell",
    "program": str(rig.ROOT / "scenarios/racks/filling-cell.st"),
}
SPARE = {"name": "spare", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}
ON_A_BUS = {**SPARE, "name": "on-a-bus", "listen": {"bind": own_address(), "enip": True}}
PLANT = {"devices": [RACK, CELL, SPARE, ON_A_BUS]}
MACHINE_FAULTS = [
    {"kind": "jam", "part": "nozzle"},
    {"kind": "leak", "part": "tank", "per_s": 5},
    {"kind": "wire_break", "signal": "level"},
    {"kind": "noise", "signal": "level", "amplitude": "10 l"},
    {"kind": "drift", "signal": "level", "per_s": "1 l"},
    {"kind": "bounce", "signal": "can_in_place", "ms": 5},
]
TRANSPORTS = ["tcp"] * 3 + ["udp", "rtu", "rtu_over_tcp", "tcp_gateway"]
REPLY_FAULTS = [
    {"kind": "delay", "ms": 3, "jitter_ms": 2},
    {"kind": "drop"},
    {"kind": "drop_reply"},
    {"kind": "exception", "code": 6},
    {"kind": "corrupt", "field": "data"},
    {"kind": "truncate", "bytes": 2},
    {"kind": "pad", "bytes": 3},
    {"kind": "split", "bytes": 4, "ms": 1},
    {"kind": "duplicate"},
    {"kind": "close"},
    {"kind": "reset"},
]
RACK_FAULTS = [
    {"kind": "module_removed", "slot": 3},
    {"kind": "bus_error", "status": 2},
    {"kind": "firmware_fault"},
    {"kind": "stuck", "signal": "slot1.in2", "value": 1},
]
MOST_GROWTH_KIB = 512
# Or glibc would keep freed blocks of a megabyte at times, which hides a small leak and looks like a large one.
STEADY_MALLOC = {"MALLOC_MMAP_THRESHOLD_": "65536"}


class Soak:
    def __init__(self, simulator, bridge):
        self.simulator, self.bridge, self.dice, self.done = simulator, bridge, random.Random(1), collections.Counter()
        self.serial = simulator.connect("rtu")
        self.stored = 0
        self.lines = []
        self.reconnect()
        self.fill_the_histories()

    def fill_the_histories(self):
        """Of the bridge and of its rack, which would otherwise grow to their limit for minutes."""
        rig.eventually(lambda: self.bridge.get("bridge") == "real")
        with contextlib.closing(self.bridge.connect()) as line:
            for _ in range(25000):
                line.ask("04 0000 0001", "04 02 0000")

    def reconnect(self):
        for line in self.lines:
            if line is not self.serial:
                line.close()
        self.lines = [self.serial if each == "rtu" else self.simulator.connect(each) for each in TRANSPORTS]
        self.simulator.lines[:] = self.lines
        self.lines[0].ask("03 1020 0001", f"03 02 {self.stored:04X}")

    def write_outputs(self):
        for _ in range(50):
            words = self.dice.randbytes(10).hex()
            writer, reader = self.dice.choices(self.lines, weights=[10, 10, 10, 10, 1, 3, 3], k=2)
            writer.ask(f"10 0800 0005 0A {words}", "10 0800 0005")
            reader.ask("03 0800 0005", f"03 0A {words}")
            self.done["writes read back"] += 1

    def write_eeprom(self):
        self.stored = self.dice.randrange(600, 60000)
        self.dice.choice(self.lines).ask(f"06 1020 {self.stored:04X}")
        self.dice.choice(self.lines).ask("03 1020 0001", f"03 02 {self.stored:04X}")
        self.done["writes read back"] += 1

    def pipeline(self):
        self.lines[0].send(octets("0001 0000 0006 01 04 0000 0005") * 500)
        assert len(self.lines[0].receive(500 * 19)) == 500 * 19
        self.done["pipelined reads"] += 500

    def break_traffic(self):
        self.simulator.fault(
            **self.dice.choice(REPLY_FAULTS), probability=0.5, match={"function": 2, "transport": "tcp"}
        )
        victim = self.simulator.connect()
        for _ in range(10):
            victim.post("02 0000 0010")
        self.write_outputs()
        victim.close()
        self.simulator.call("DELETE", "faults")
        self.done["faults"] += 1

    def break_rack(self):
        self.simulator.fault(**self.dice.choice(RACK_FAULTS))
        self.simulator.call("DELETE", "faults")
        self.done["faults"] += 1
        self.restart()

    def restart(self):
        if self.dice.random() < 0.5:
            self.simulator.act("power_cycle")
        else:
            self.simulator.set("power", 0)
            self.simulator.set("power", 1)
        self.reconnect()
        self.done["restarts"] += 1

    def watch(self):
        with rig.Events(self.simulator):
            self.write_outputs()
            self.simulator.call("GET", "/metrics")
            self.simulator.call("GET", "?signals=true")

    def run_the_cell(self):
        call, cell = self.simulator.call, "/api/v1/devices/cell/"
        call("POST", cell + "faults", self.dice.choice(MACHINE_FAULTS))
        dose, hmi = self.dice.randrange(100, 1000), self.simulator.connect(device=1)
        hmi.ask(f"10 4003 0002 04 {dose:04X} 0001", "10 4003 0002")
        hmi.send(octets("0001 0000 0006 01 04 0000 0005") * 500)
        assert len(hmi.receive(500 * 19)) == 500 * 19
        hmi.close()
        call("POST", cell + "expect", {"expect": {"plc.dose_ms": dose}, "for": "20ms"})
        assert self.simulator.request("POST", cell + "expect", {"expect": {"plc.dose_ms": 1}})[0] == 417
        for route in ("programs", "wires", "traffic?last=50", "signals/level/history"):
            call("GET", cell + route)
        call("DELETE", cell + "faults")
        if self.dice.random() < 0.002:
            call("POST", cell + "actions", {"action": "power_cycle"})
        self.done["machine faults"] += 1

    def rebuild_the_spare(self):
        """From an I/O list, with a part and a serial module, whose port comes and goes."""
        call, spare = self.simulator.call, "/api/v1/devices/spare/"
        listed = call("POST", "/api/v1/import", (rig.ROOT / "scenarios/racks/filling-cell.csv").read_text())[
            "definition"
        ]
        modules = [*listed["modules"], {"model": "GT-5221", "serial": "pty"}]
        call("PUT", spare + "definition", {**SPARE, "modules": modules, "parts": CELL["parts"]})
        line = self.simulator.connect(device=2)
        line.ask("05 1002 FF00")  # pump
        line.close()
        call("POST", spare + "expect", {"expect": {"tank.volume": {"min": 1000.01}}, "within": "1s"})
        call("PUT", spare + "definition", SPARE)
        self.done["definitions"] += 2

    def scan_the_bus(self):
        scanner, outputs = Scanner(ON_A_BUS["listen"]["bind"]), self.dice.randbytes(2)
        with scanner.socket, scanner.stream, contextlib.closing(self.simulator.connect(device=3)) as hmi:
            for serial in range(2, 22):
                scanner.open((2 + 6, 2 + 2), serial=serial)
                assert scanner.close(serial)[2] == 0
            scanner.open((2 + 6, 2 + 2), rpi=(2000, 2000), multiplier=7)
            scanner.send_outputs(outputs.hex())
            rig.eventually(lambda: hmi.ask("03 0800 0001", "03 02 ????")[2:] == outputs[::-1])
            assert scanner.receive() and scanner.close()[2] == 0
        self.done["bus connections"] += 21

    def cross_the_bridge(self):
        """To the rack on the bus, which now and then loses its power."""
        if self.dice.random() < 0.01:
            self.simulator.call("POST", "/api/v1/devices/on-a-bus/actions", {"action": "power_cycle"})
        with contextlib.closing(self.bridge.connect()) as line:
            rig.eventually(lambda: line.post("04 0000 0001") or line.receive(9)[7] == 4)
            for _ in range(20):
                word = self.dice.randbytes(2).hex()
                line.ask(f"06 0800 {word}")
                line.ask("03 0800 0001", f"03 02 {word}")
        self.bridge.lines.clear()
        self.done["writes through the bridge"] += 20

    def run_for(self, seconds):
        steps = [
            self.write_outputs,
            self.write_eeprom,
            self.pipeline,
            self.break_traffic,
            self.break_rack,
            self.restart,
            self.watch,
            self.run_the_cell,
            self.rebuild_the_spare,
            self.scan_the_bus,
            self.cross_the_bridge,
        ]
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self.dice.choice(steps)()
        self.restart()
        time.sleep(2.5)  # Connections linger for 2 s at most.
        processes = [self.simulator.process.pid, self.bridge.process.pid]
        return sum(map(rig.kibibytes, processes)), sum(map(rig.descriptors, processes))


def main(minutes=10.0):
    with tempfile.TemporaryDirectory() as folder:
        options = ("--state", Path(folder, "state"), "--serial", "pty", "--rtu-over-tcp", "0")
        with rig.Simulator(folder, PLANT, *options, env=STEADY_MALLOC) as simulator:
            to_the_rack = ("--bridge", "tcp://" + simulator.ready["devices"][3]["tcp"], "--allow-writes")
            with rig.Simulator(folder, SPARE, *to_the_rack, env=STEADY_MALLOC) as bridge:
                soak, samples = Soak(simulator, bridge), []
                for tenth in range(1, 11):
                    samples.append(soak.run_for(6 * float(minutes)))
                    print(f"{10 * tenth} %: {samples[-1][0]} KiB, {samples[-1][1]} descriptors", flush=True)
            simulator.kill()
        with rig.Simulator(folder, PLANT, *options) as simulator:
            simulator.connect().ask("03 1020 0001", f"03 02 {soak.stored:04X}")
    print(", ".join(f"{count:,} {what}" for what, count in sorted(soak.done.items())))
    memory, descriptors = zip(*samples)
    assert max(memory) - memory[0] <= MOST_GROWTH_KIB, "memory grew"
    assert max(descriptors) == descriptors[0], "descriptors leaked"
    print("The soak passed.")


if __name__ == "__main__":
    main(*sys.argv[1:])
