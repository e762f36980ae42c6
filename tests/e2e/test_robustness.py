"""Clients and surroundings that misbehave. The simulator stays small, and goes on serving the others."""
import contextlib
import os
import random
import resource
import select
import socket
import struct
import subprocess

import pytest

from simulator import MANUAL, RACK, SANITIZED, eventually
from vitals import descriptors, kibibytes
from wire import QUIET, address_of, octets

READ = octets("0001 0000 0006 01 03 1005 007D")  # Its reply is 21 times as long.
MOST_GROWTH_KIB = 4096


@contextlib.contextmanager
def unharmed(simulator):
    """Gives a check that a bystander is served. Afterwards the process must be as small as before."""
    pid, bystander = simulator.process.pid, simulator.connect()

    def is_served():
        bystander.ask("04 0000 0001", "04 02 0000")

    is_served()
    memory, held = kibibytes(pid), descriptors(pid)
    yield is_served
    is_served()
    eventually(lambda: descriptors(pid) <= held)
    assert SANITIZED or kibibytes(pid, "VmHWM") - memory < MOST_GROWTH_KIB  # ASan keeps what is freed.


def client_of(simulator):
    return socket.create_connection(address_of(simulator.endpoints["tcp"]))


def send_until_blocked(client):
    """Returns how many whole requests went out."""
    client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    client.setblocking(False)
    sent, burst = 0, READ * 1000
    while select.select([], [client], [], 4 * QUIET)[1]:
        sent += client.send(burst[sent % len(READ) :])
        assert sent < 200_000_000, "the simulator never stopped reading"
    return sent // len(READ)


def test_a_client_that_pipelines_and_never_reads_is_held_up_and_loses_nothing(serve):
    simulator = serve()
    with unharmed(simulator) as is_served, client_of(simulator) as client:
        owed = send_until_blocked(client) * (9 + 250)
        is_served()
        client.settimeout(30)
        while owed > 0:
            got = len(client.recv(1 << 20))
            assert got > 0
            owed -= got
        assert owed == 0


def test_requests_piling_up_behind_a_delay_stop_the_reading(serve):
    simulator = serve(RACK, *MANUAL)
    simulator.fault("delay", ms=100, match={"function": 3})
    with unharmed(simulator) as is_served:
        with client_of(simulator) as client:
            assert send_until_blocked(client) > 1000
            is_served()
            assert simulator.requests_heard() < 1000
        simulator.advance(1000)


def test_half_sent_frames_hold_up_nobody(serve):
    simulator = serve()
    with unharmed(simulator) as is_served, contextlib.ExitStack() as stack:
        frame = octets("0007 0000 0006 01 06 0800 0001")
        halves = [(stack.enter_context(client_of(simulator)), cut) for cut in range(3, 12)]
        for client, cut in halves:
            client.sendall(frame[:cut])
            is_served()
        for client, cut in halves[::2]:
            client.sendall(frame[cut:])
            assert client.recv(100) == frame


def test_thousands_of_connects_closes_and_resets(serve):
    simulator = serve()
    with unharmed(simulator) as is_served:
        for turn in range(3000):
            with client_of(simulator) as client, contextlib.suppress(ConnectionError):
                if turn % 2:
                    client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                client.sendall(READ[: turn % 13])
            if turn % 50 == 0:
                is_served()
    simulator.connect().ask("04 0000 0001", "04 02 0000")


@pytest.mark.parametrize("delayed", [False, True])
def test_a_udp_flood_from_many_ports(serve, delayed):
    simulator = serve(RACK, *MANUAL)
    if delayed:
        simulator.fault("delay", ms=1000, match={"function": 3})
    noise, target = random.Random(1), address_of(simulator.endpoints["udp"])
    with unharmed(simulator) as is_served:
        for _ in range(200):
            with socket.socket(type=socket.SOCK_DGRAM) as peer:
                for turn in range(40):
                    peer.sendto(READ if turn % 4 else noise.randbytes(noise.randrange(2000)), target)
            is_served()
        simulator.advance(1000)
    line = simulator.connect("udp")
    eventually(lambda: line.post("04 0000 0001") or line.receive(wait=QUIET))


@pytest.mark.parametrize("mode", ["rtu", "ascii"])
def test_noise_on_the_serial_line(serve, mode):
    simulator = serve(RACK, "--serial", "pty", "--serial-mode", mode)
    line, noise = simulator.connect(mode), random.Random(2)
    line.ask("04 0000 0001", "04 02 0000")
    with unharmed(simulator) as is_served:
        for _ in range(100):
            os.write(line.fd, noise.randbytes(1000))
            is_served()
        eventually(lambda: line.post("08 0000 BEEF") or line.wrap(octets("08 0000 BEEF")) in line.receive(99, QUIET))


@pytest.mark.skipif(SANITIZED, reason="UBSan needs two descriptors to check a virtual call, and else reports it as bad")
def test_running_out_of_descriptors_is_named_and_passes(serve):
    simulator = serve({**RACK, "quirks": {"max_connections": 100}})
    pid = simulator.process.pid
    with unharmed(simulator) as is_served:
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (descriptors(pid) + 8,) * 2)
        lines = [simulator.connect() for _ in range(30)]
        eventually(lambda: "ulimit -n" in simulator.log)
        is_served()
        for line in lines[:-1]:
            line.close()
        lines[-1].ask("04 0000 0001", "04 02 0000")
        lines[-1].close()


def fill_the_disk(simulator, size):
    """As far as the simulator can tell: no file of its may grow beyond `size`."""
    resource.prlimit(simulator.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_full_disk_ends_the_capture_and_nothing_else(serve, tmp_path):
    simulator = serve(RACK, "--capture", tmp_path / "full.pcapng")
    with unharmed(simulator) as is_served:
        fill_the_disk(simulator, 20001)
        for _ in range(2000):
            is_served()
        eventually(lambda: "full.pcapng" in simulator.log)
    simulator.stop()
    packets = subprocess.run(["tshark", "-r", tmp_path / "full.pcapng"], capture_output=True, text=True).stdout
    assert len(packets.splitlines()) > 100 and simulator.log.count("full.pcapng") == 1


def test_a_full_disk_refuses_writes_to_the_eeprom_until_there_is_room(serve, tmp_path):
    simulator = serve(RACK, "--state", tmp_path / "state", stderr=subprocess.DEVNULL)
    line = simulator.connect()
    line.ask("06 1020 0064")
    stored = (tmp_path / "state/rack.json").read_bytes()
    fill_the_disk(simulator, 10)
    line.ask("06 1020 00C8", "86 04")
    line.ask("03 1020 0001", "03 02 0064")
    assert (tmp_path / "state/rack.json").read_bytes() == stored
    fill_the_disk(simulator, resource.RLIM_INFINITY)
    line.ask("06 1020 00C8")


@pytest.mark.parametrize("closed", [False, True])
def test_a_log_pipe_that_is_blocked_or_closed(serve, closed):
    simulator = serve(RACK, "--verbose", stderr=subprocess.PIPE)
    if closed:
        simulator.process.stderr.close()
    line = simulator.connect()
    with unharmed(simulator):
        for _ in range(200):
            line.send(READ * 20)
            assert len(line.receive(20 * 259)) == 20 * 259
    assert simulator.stop() == 0
    simulator.process.stderr.close()


def test_repeated_warnings_are_limited_and_counted(serve):
    simulator = serve()
    line = simulator.connect()
    for _ in range(20):
        line.send(octets("0001 0001 0006 01 03 0000 0001") * 100)
        line.ask("04 0000 0001", "04 02 0000")
    assert 0 < simulator.log.count("protocol id") < 100
    assert 'crevisim_bad_frames_total{device="rack"} 2000' in simulator.call("GET", "/metrics")
