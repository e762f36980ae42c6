"""Stand-ins for real hardware, on loopback and on ptys."""
import contextlib
import socket
import subprocess
import sys
from pathlib import Path

from simulator import eventually


@contextlib.contextmanager
def reserved_port():
    """A port that refuses connections, and that no other test can take, until a server of ours listens on it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def url_of(hardware, transport, parameters="timeout_ms=3000"):
    """By default with time enough for a busy machine."""
    place = hardware.endpoints["serial" if transport == "rtu" else transport]
    return f"{transport}://{place}?{parameters}"


@contextlib.contextmanager
def foreign_device(*arguments):
    port = free_port()

    def listens():
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    command = [sys.executable, Path(__file__).with_name("foreign_device.py"), str(port), *arguments]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            eventually(listens, 60)
            yield f"tcp://127.0.0.1:{port}?timeout_ms=3000"
        finally:
            process.kill()


@contextlib.contextmanager
def libmodbus_station(port):
    command = [sys.executable, Path(__file__).with_name("libmodbus_station.py"), port]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"ready\n"
            yield
        finally:
            process.kill()
