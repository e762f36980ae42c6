"""Ways to do some work. Each gives a function of a folder and a size, which returns the processor time."""
import contextlib
import json
import os
import resource
import subprocess

import rig  # Before the others, which it makes reachable.
from tenfold_inputs import EXCHANGE, rows, times

from ecat import EthercatMaster, frame_of
from masters import CclinkMaster, Scanner, master_on
from wire import octets


def run(folder, words, env=None):
    with (folder / "log").open("w+") as log:
        streams = {"stdout": log, "stderr": log, "stdin": subprocess.PIPE}
        process = subprocess.Popen([rig.BINARY, *words], cwd=folder, env={**rig.ENVIRONMENT, **(env or {})}, **streams)
    process.stdin.close()
    return process


def finish(folder, process):
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, (folder / "log").read_text()[-1000:]
    return usage.ru_utime + usage.ru_stime


def command(line, *more):
    return lambda folder, _size: finish(folder, run(folder, [*line.split(), *more]))


def served(work, *options, readers=lambda size: 0, ready=lambda simulator, size: simulator):
    """The time of the server and of the commands that `work` runs, from when `ready` has given its first argument."""

    def seconds(folder, size):
        arguments = ("--clock", "manual", "--udp", "off", *options)
        with rig.Simulator(folder, folder / "rack.json", *arguments, ports=("--tcp", "0"), cwd=folder) as simulator:
            with contextlib.ExitStack() as stack:
                streams = [stack.enter_context(rig.Events(simulator)) for _ in range(readers(size))]
                clients = ready(simulator, size)
                before = spent(simulator)
                work(clients, size)
                simulator.fault("drop")
                took = spent(simulator) - before
                for stream in streams:
                    stream.until("fault")
                return took

    return seconds


def spent(simulator):
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return rig.cpu_seconds(simulator.process.pid) + children.ru_utime + children.ru_stime


def start_client(simulator, line):
    words = line.replace("RACK", "tcp://" + simulator.endpoints["tcp"]).split()
    return run(simulator.folder, words, {"CREVISIM_URL": simulator.url, "CREVISIM_DEVICE": simulator.endpoints["name"]})


def client(line, each=""):
    """A command against the server. `each` is added once for each of the size."""
    return served(lambda server, size: finish(server.folder, start_client(server, f"{line} {times(size, each)}")))


def ctl_expect(simulator, size):
    checks = json.dumps(dict.fromkeys(ones(size, "plc.main.v#"), 0), separators=(",", ":"))
    finish(simulator.folder, start_client(simulator, "ctl expect " + checks))


def watch(simulator, size):
    process, line = start_client(simulator, f"ctl watch --types traffic --count {size}"), simulator.connect()
    while os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None:
        line.ask(*EXCHANGE)
    finish(simulator.folder, process)


def live_scenario(folder, _size):
    with rig.Simulator(folder, None, "--scenario", folder / "test.json") as simulator:
        rig.eventually(lambda: "has been played" in simulator.log, 60)
        return rig.cpu_seconds(simulator.process.pid)


def get(path, *options):
    return served(lambda simulator, _: [simulator.call("GET", path) for _ in range(5)], *options)


def call_each(method, path, body=None):
    """Once for each of the size."""
    return served(lambda simulator, size: [simulator.call(method, each, body) for each in times(size, path).split()])


def ones(size, name):
    return dict.fromkeys(times(size, name).split(), 1)


def put_signals(name, readers=0):
    return served(lambda simulator, size: simulator.call("PUT", "signals", ones(size, name)), readers=lambda _: readers)


def expect(simulator, size):
    for _ in range(10):
        simulator.call("POST", "expect", {"expect": dict.fromkeys(ones(size, "plc.main.v#"), 0)})


def add_and_remove_faults(simulator, size):
    for fault in [simulator.fault("noise", signal=f"t{n + 1}") for n in range(size)]:
        simulator.call("DELETE", f"faults/{fault}")


def redefine(simulator, _size):
    simulator.call("PUT", "definition", simulator.call("GET", "definition"))


def post_list(simulator, size):
    simulator.call("POST", "/api/v1/import", rows(size)["list.csv"])


def poll(simulator, size):
    line = simulator.connect()
    for _ in range(size):
        line.ask(*EXCHANGE)


def poll_and_review(simulator, size):
    poll(simulator, size)
    assert len(simulator.call("GET", "traffic")["traffic"]) == size


def bridged(clients=lambda size: 1, requests=lambda size: size):
    """All clients ask at once, for so many rounds."""

    def work(bridge, size):
        lines = [bridge.connect() for _ in range(clients(size))]
        for _ in range(requests(size)):
            for line in lines:
                line.post(EXCHANGE[0])
            for line in lines:
                line.expect(EXCHANGE[1])

    def attached(bridge, _size):
        rig.eventually(lambda: bridge.get("bridge") == "real")
        return bridge

    def seconds(folder, size):
        with rig.Simulator(folder, folder / "rack.json") as hardware:
            url = "tcp://" + hardware.endpoints["tcp"]
            return served(work, "--clock", "real", "--bridge", url, ready=attached)(folder, size)

    return seconds


def on_a_line(transport, requests):
    """To the stations in turn."""

    def work(simulator, size):
        line = simulator.connect(transport)
        for turn in range(requests(size)):
            line.station = turn % len(simulator.ready["devices"]) + 1
            line.ask(*EXCHANGE)

    return work


def noise_on_a_line(simulator, size):
    line = simulator.connect("rtu")
    for _ in range(size // 1000):
        os.write(line.fd, b"\x01\x10\x55\xaa" * 250)
    rig.eventually(lambda: line.post(EXCHANGE[0]) or line.receive(7, 0.3))


def addresses_of(simulator):
    return [each["tcp"].partition(":")[0] for each in simulator.ready["devices"]]


def cclink(cycles):
    def work(masters, size):
        for master in masters * cycles(size):
            master.cycle(ry=b"\x01")

    def start(simulator, _size):
        return [CclinkMaster(address, "127.0.0.1").start() for address in addresses_of(simulator)]

    return served(work, "--cclink", ready=start)


def enip(cycles):
    def work(clients, size):
        simulator, scanners = clients
        for _ in range(cycles(size)):
            for scanner in scanners:
                scanner.send_outputs("0100")
            simulator.advance(10)
            assert all(scanner.receive() for scanner in scanners)

    def start(simulator, _size):
        scanners = [Scanner(address, address="127.0.0.1") for address in addresses_of(simulator)]
        for scanner in scanners:
            scanner.open((2 + 6, 2 + 2), multiplier=4)
        return simulator, scanners

    return served(work, "--enip", ready=start)


def ethercat(cycles):
    def work(clients, size):
        master, image = clients
        frame = frame_of("LRW", b"\x01" + bytes(image - 1), adr=0)
        for _ in range(cycles(size)):
            master.socket.send(frame)
            assert master.socket.recv(2000)[26 + image] > 0

    def start(_simulator, _size):
        master = EthercatMaster()
        return master, master.start()

    return served(work, "--ethercat", "ecat0", ready=start)


def profibus(telegrams):
    def work(clients, size):
        master, stations = clients
        with master:
            for turn in range(telegrams(size)):
                assert master.ask(3 + turn % stations, octets("0100"))[0] == 0x08

    def start(simulator, _size):
        export = [rig.BINARY, "export", "gsd", simulator.folder.parent / "rack.json", "--device", "r-1"]
        gsd, stations = subprocess.check_output(export, text=True), len(simulator.ready["devices"])
        master = master_on(simulator.folder.parent / simulator.endpoints["profibus"])
        for station in range(stations):
            master.start(3 + station, gsd)
        return master, stations

    return served(work, ready=start)
