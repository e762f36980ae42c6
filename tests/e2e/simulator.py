"""The built program, seen from outside."""
import contextlib
import http.client
import json
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from com_ports import port_pair
from wire import PATIENCE, Line

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("CREVISIM_BINARY", str(ROOT / "build/release/crevisim"))
ON_WINDOWS = BINARY.endswith(".exe")
EMULATOR = os.environ.get("CREVISIM_EMULATOR", "").split()
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("CREVISIM_")}
SANITIZED = b"__asan_init" in Path(BINARY).read_bytes()
RACK = {"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F", "GT-3114", "GT-4114"]}
# What installing the Python package would do. The tests of the packages do install it.
WITH_PACKAGE = {
    "PYTHONPATH": str(ROOT / "python"),
    "PYTEST_PLUGINS": "crevisim.pytest_plugin",
    "PYTHONDONTWRITEBYTECODE": "1",
}
MANUAL = ("--clock", "manual")
FREE = ("--tcp", 0, "--udp", 0, "--http", 0)


def crevisim(*arguments, env=None, **keywords):
    return subprocess.run(
        [*EMULATOR, BINARY, *map(str, arguments)],
        env={**ENVIRONMENT, **(env or {})},
        text=True,
        capture_output=True,
        timeout=120,
        stdin=subprocess.DEVNULL,
        **keywords,
    )


def write_json(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=1))
    return path


def eventually(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.005)
    return result


class Simulator:
    """`crevisim run`, for the length of a with block. Later options replace the free ports given first."""

    def __init__(self, parent, rack=RACK, *options, ports=("--tcp", "0", "--udp", "0"), env=None, **popen):
        self.folder = Path(tempfile.mkdtemp(dir=parent))
        self.lines = []
        file = [write_json(self.folder / "rack.json", rack) if isinstance(rack, dict) else rack] if rack else []
        ready = self.folder / "ready.json"
        self.cables, options, far_end = contextlib.ExitStack(), list(options), None
        if ON_WINDOWS and "pty" in options:
            options[options.index("pty")], far_end = self.cables.enter_context(port_pair())
        command = [*EMULATOR, BINARY, "run", *file, "--http", "0", "--ready-file", ready, *ports, *options]
        with (self.folder / "out").open("w") as out, (self.folder / "log").open("w") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": log, **popen}
            self.process = subprocess.Popen(map(str, command), env={**ENVIRONMENT, **(env or {})}, **streams)
        try:
            eventually(lambda: ready.exists() or self.process.poll() is not None, 60)
            assert ready.exists(), self.log
        except AssertionError:
            self.kill()
            raise
        self.ready = json.loads(ready.read_text())
        self.endpoints = self.ready["devices"][0]
        if far_end:
            self.endpoints["serial"] = far_end

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            if self.process.returncode is None:
                assert self.stop() == 0, self.log
        finally:
            self.kill()
            for line in self.lines:
                line.close()

    def stop(self, how=signal.SIGINT if ON_WINDOWS else signal.SIGTERM):
        """Wine makes Ctrl-C of SIGINT."""
        self.process.send_signal(how)
        return self.process.wait(30)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.cables.close()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def output(self):
        return (self.folder / "out").read_text()

    @property
    def url(self):
        return "http://" + self.ready["http"]

    def port(self, transport="tcp"):
        return int(self.endpoints[transport].rpartition(":")[2])

    def connect(self, transport="tcp", station=1, device=0):
        self.lines.append(Line(self.ready["devices"][device], transport, station))
        return self.lines[-1]

    def request(self, method, path, body=None, headers=None):
        """The status and the body. A path without a leading slash is below the first device."""
        if not path.startswith("/"):
            path = f"/api/v1/devices/{self.endpoints['name']}/{path}"
        connection = http.client.HTTPConnection(self.ready["http"], timeout=PATIENCE)
        try:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
            reply = connection.getresponse()
            text = reply.read().decode()
        finally:
            connection.close()
        return (
            reply.status,
            json.loads(text) if text and reply.getheader("Content-Type") == "application/json" else text,
        )

    def call(self, method, path, body=None):
        status, answer = self.request(method, path, body)
        assert status < 300, answer
        return answer

    def get(self, name):
        return self.call("GET", f"signals/{name}")["value"]

    def set(self, name, value):
        self.call("PUT", f"signals/{name}", {"value": value})

    def advance(self, milliseconds):
        self.call("POST", "/api/v1/clock/advance", {"ms": milliseconds})

    def fault(self, kind, **keys):
        return self.call("POST", "faults", {"kind": kind, **keys})["id"]

    def act(self, action):
        self.call("POST", "actions", {"action": action})

    def requests_heard(self):
        """How many Modbus requests have arrived, whatever became of them."""
        return self.call("GET", "?signals=false")["requests"]

    def await_requests(self, count):
        eventually(lambda: self.requests_heard() >= count)
