"""Commands and routes at one size and at ten times that size, along each dimension of their input."""
import contextlib
import json
import os
import subprocess

import rig
import tenfold_inputs as inputs
from rig import table
from tenfold_inputs import times

DEVICES = "/api/v1/devices"
TEST, RUN = "test test.json", "run rack.json --free-ports --udp off --until-input-ends"


def command(line):
    def seconds(folder, _size):
        with (folder / "log").open("w+") as log:
            streams = {"stdout": log, "stderr": log, "stdin": subprocess.PIPE}
            process = subprocess.Popen([rig.BINARY, *line.split()], cwd=folder, env=rig.ENVIRONMENT, **streams)
            process.stdin.close()
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, (folder / "log").read_text()[-1000:]
        return usage.ru_utime + usage.ru_stime

    return seconds


def served(work, readers=lambda size: 0):
    """Only the server's time counts, and only from when it is ready."""

    def seconds(folder, size):
        options = ("--clock", "manual", "--udp", "off")
        with rig.Simulator(folder, folder / "rack.json", *options, ports=("--tcp", "0")) as simulator:
            with contextlib.ExitStack() as stack:
                streams = [stack.enter_context(rig.Events(simulator)) for _ in range(readers(size))]
                before = rig.cpu_seconds(simulator.process.pid)
                work(simulator, size)
                simulator.fault("drop")
                took = rig.cpu_seconds(simulator.process.pid) - before
                for stream in streams:
                    stream.until("fault")
                return took

    return seconds


def get(path):
    return served(lambda simulator, _: [simulator.call("GET", path) for _ in range(5)])


def get_each(path):
    return served(lambda simulator, size: [simulator.call("GET", each) for each in times(size, path).split()])


def ones(size, name):
    return dict.fromkeys(times(size, name).split(), 1)


def put_signals(name, readers=0):
    return served(lambda simulator, size: simulator.call("PUT", "signals", ones(size, name)), lambda _: readers)


def expect(simulator, size):
    for _ in range(10):
        simulator.call("POST", "expect", {"expect": dict.fromkeys(ones(size, "plc.main.v#"), 0)})


def redefine(simulator, _size):
    simulator.call("PUT", "definition", simulator.call("GET", "definition"))


def post_list(simulator, size):
    simulator.call("POST", "/api/v1/import", inputs.rows(size)["list.csv"])


def poll(simulator, size):
    line = simulator.connect()
    for _ in range(size):
        line.ask(*inputs.EXCHANGE)


def poll_and_review(simulator, size):
    poll(simulator, size)
    assert len(simulator.call("GET", "traffic")["traffic"]) == size


def one_rack(_size):
    return inputs.racks(1)


# The work, its smaller size, what writes its files, and what measures it.
WORK = [
    ("`check`: racks, written out", 700, inputs.racks, command("check rack.json")),
    ("`test`: racks, by `count`", 1500, inputs.copies, command(TEST)),
    ("`run --state`: racks, by `count`", 300, inputs.copies, command(RUN + " --state state")),
    ("`map --all`: racks, as JSON", 200, inputs.racks, command("map rack.json --all --format json")),
    ("`test`: racks with the plant's wires and parts", 600, inputs.joined_racks, command(TEST)),
    ("`test`: tags on each of 30 racks", 200, inputs.tags, command(TEST)),
    ("`test`: wires on each of 10 racks", 150, inputs.wires, command(TEST)),
    ("`test`: parts at rest on each of 10 racks", 80, inputs.parts, command(TEST)),
    ("`test`: moving parts on each of 10 racks", 10, inputs.moving_parts, command(TEST)),
    ("`test`: steps of a generator", 1000, inputs.generator_steps, command(TEST)),
    ("`test`: faults in force", 25, inputs.faults, command(TEST)),
    ("`test`: steps", 2000, inputs.steps, command(TEST)),
    ("`test`: named faults", 700, inputs.named_faults, command(TEST)),
    ("`test`: checks of traffic, 50 requests apart", 100, inputs.traffic_checks, command(TEST)),
    ("`test`: signals in a `set` and an `expect`", 200, inputs.checked_signals, command(TEST)),
    ("`test --junit`: files in a folder", 400, inputs.scenarios, command("test suite --junit report.xml")),
    ("`import`: rows", 8000, inputs.rows, command("import list.csv")),
    ("`import`: sheets", 100, inputs.sheets, command("import list.xlsx")),
    ("`test`: parameters in an IODD", 390, inputs.iodd, command(TEST)),
    ("`test`: lines of Structured Text", 4000, inputs.statements, command(TEST)),
    ("`test`: variables", 5000, inputs.variables, command(TEST)),
    ("`test`: function blocks", 1500, inputs.blocks, command(TEST)),
    ("`check`: values of an enumeration", 1000, inputs.enumeration, command("check main.st")),
    ("`test`: racks whose tags the plant's logic names", 100, inputs.logic_over_racks, command(TEST)),
    ("`test`: inputs that a logic writes, on each of 10 racks", 200, inputs.logic_writes, command(TEST)),
    ("`list`: profiles", 200, inputs.profiles, command("list modules --profiles profiles")),
    ("`replay`: exchanges", 6000, inputs.exchanges, command("replay in.pcap --rack rack.json")),
    ("`replay`: connections", 6000, inputs.connections, command("replay in.pcap --rack rack.json")),
    ("`GET devices`: racks", 200, inputs.copies, get(DEVICES)),
    ("`GET` of each rack: racks", 100, inputs.copies, get_each(DEVICES + "/r-#")),
    ("`PUT definition`: racks", 200, inputs.joined_racks, served(redefine)),
    ("`GET signals`: variables", 1000, inputs.variables, get("signals")),
    ("`GET` of each history: variables", 200, inputs.variables, get_each("signals/plc.main.v#/history")),
    ("`PUT signals`: variables", 2000, inputs.variables, put_signals("plc.main.v#")),
    ("`PUT signals` with a reader of events: variables", 500, inputs.variables, put_signals("plc.main.v#", 1)),
    ("`POST expect`: variables", 500, inputs.variables, served(expect)),
    ("`POST import`: rows", 3000, one_rack, served(post_list)),
    ("`GET traffic`: exchanges", 500, one_rack, served(poll_and_review)),
    ("`GET events`: readers", 3, one_rack, served(lambda simulator, _: poll(simulator, 500), lambda size: size)),
]


def prepared(folder, size, files, seconds):
    """For rig.interleaved()."""
    for name, content in files(size).items():
        text = json.dumps(content) if isinstance(content, dict) else content
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return lambda: {"seconds": seconds(folder, size)}


def ratios(folder):
    rows = []
    for number, (work, small, *how) in enumerate(WORK):
        runs = {size: prepared(folder / f"{number}-{size}", size, *how) for size in (small, 10 * small)}
        less, more = (each["seconds"] for each in rig.interleaved(runs, 3).values())
        rows.append([work, f"{small:,}", f"{10 * small:,}", f"{more / less:.1f}"])
    table("Ten times the input", ["Work", "Size", "Larger size", "Ratio of processor time"], rows)
