"""Tests a built image: check_image.py docker|podman IMAGE. scripts/test-image runs it."""
import contextlib
import ctypes
import json
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ENGINE, IMAGE = sys.argv[1:3]


def output(*command, **keywords):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, timeout=120, **keywords
    ).stdout


def check(claim, holds):
    print("ok  " if holds else "FAIL", claim, flush=True)
    if not holds:
        sys.exit(1)


DETAILS = json.loads(output(ENGINE, "image", "inspect", IMAGE))[0]
CONFIG = DETAILS["Config"]
HEALTH = (CONFIG.get("Healthcheck") or DETAILS["Healthcheck"])["Test"]


class Container:
    """The image under its engine, with its ports published on loopback."""

    def __init__(self, folder):
        self.name = folder.name

    def start(self, environment, rack):
        options = [f"--env={name}={value}" for name, value in environment.items()]
        options += [f"--volume={rack}:/rack.json:ro"] if rack else []
        output(
            ENGINE,
            "run",
            "--detach",
            "--name",
            self.name,
            "--volume",
            f"{self.name}:/var/lib/crevisim",
            "--add-host=rack.test:127.0.0.1",
            "-p127.0.0.1::502/tcp",
            "-p127.0.0.1::502/udp",
            *options,
            IMAGE,
        )

    def port(self, protocol):
        return int(output(ENGINE, "port", self.name, f"502/{protocol}").rpartition(":")[2])

    def inside(self, *command):
        return subprocess.run([ENGINE, "exec", self.name, *command], capture_output=True, text=True, timeout=60)

    def stop(self):
        output(ENGINE, "kill", "--signal=TERM", self.name)
        status = int(output(ENGINE, "wait", self.name))
        log = output(ENGINE, "logs", self.name, stderr=subprocess.STDOUT)
        output(ENGINE, "rm", self.name)
        return status, log

    def clean_up(self):
        for command in (("rm", "--force"), ("volume", "rm")):
            subprocess.run([ENGINE, *command, self.name], capture_output=True)


class Chroot:
    """The image's files, run as its user and with its environment, in a network namespace of this process's own."""

    def __init__(self, folder):
        self.root, self.process, self.environment = folder / "root", None, {}
        self.root.mkdir()
        name = output(ENGINE, "create", IMAGE).strip()
        output(ENGINE, "export", "--output", folder / "image.tar", name)
        output(ENGINE, "rm", "--volumes", name)
        output(
            "tar", "--xattrs", "--xattrs-include=*", "--numeric-owner", "-xpf", folder / "image.tar", "-C", self.root
        )
        self.root.chmod(0o755)
        (self.root / "etc").mkdir(exist_ok=True)
        (self.root / "etc/hosts").write_text("127.0.0.1 rack.test\n")
        if ctypes.CDLL(None).unshare(0x40000000) != 0:  # CLONE_NEWNET
            sys.exit("neither a container nor a network namespace can be made here; try as root")
        output("ip", "link", "set", "lo", "up")

    def command(self, *words):
        return [shutil.which("chroot"), f"--userspec={CONFIG['User']}", "--groups=", self.root, *words]

    def start(self, environment, rack):
        if rack:
            shutil.copy(rack, self.root / "rack.json")
        self.environment = {**dict(each.split("=", 1) for each in CONFIG["Env"]), **environment}
        self.process = subprocess.Popen(
            self.command(*CONFIG["Entrypoint"], *CONFIG["Cmd"]),
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def port(self, _):
        return 502

    def inside(self, *command):
        return subprocess.run(self.command(*command), env=self.environment, capture_output=True, text=True, timeout=60)

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        log = self.process.communicate(timeout=30)[0]
        return self.process.returncode, log

    def clean_up(self):
        if self.process:
            self.process.kill()


@contextlib.contextmanager
def running(box, environment=None, rack=None):
    box.start(environment or {}, rack)
    check(
        "its health check passes", any(box.inside(*HEALTH[1:]).returncode == 0 or time.sleep(0.1) for _ in range(100))
    )
    yield
    began = time.monotonic()
    status, box.log = box.stop()
    took = time.monotonic() - began
    check(f"SIGTERM stops it with status 0, in {took * 1e3:.0f} ms", status == 0 and took < 5)


def mbpoll(box, register, *values):
    text = output("mbpoll", "-0", "-1", "-p", box.port("tcp"), "-t", "4:hex", "-r", register, "127.0.0.1", *values)
    return text.split()[-1]


def exercise(box, folder):
    with running(box):
        check("with no arguments, mbpoll finds a GN-9289 on 502/tcp", mbpoll(box, 0x1002) == "0x9000")
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            udp.settimeout(5)
            udp.sendto(bytes.fromhex("0001 0000 0006 01 03 1000 0001"), ("127.0.0.1", box.port("udp")))
            check("it answers on 502/udp", udp.recv(99).endswith(b"\x02\xE5"))
        check("the API needs a token", "token" in box.inside("crevisim", "ctl", "get", "power").stderr)
        check(
            "the scenarios pass inside it",
            box.inside("crevisim", "test", "/usr/share/crevisim/scenarios").returncode == 0,
        )
        notices = box.inside("crevisim", "check", "/usr/share/crevisim/NOTICES.txt").stderr
        check("it has the libraries' notices", "not valid JSON" in notices)  # It has no other way to read a file.
        mbpoll(box, 0x1041, 77)
    with running(box, {"CREVISIM_MODULES": "GT-1238", "CREVISIM_LOG_FORMAT": "json", "CREVISIM_HTTP": "8600"}):
        check("variables choose the rack", mbpoll(box, 0x200E) == "0x1238")
        check("its state is kept on the volume", mbpoll(box, 0x1041) == "0x004D")
    check("every line that it wrote is JSON", bool([json.loads(line)["message"] for line in box.log.splitlines()]))
    rack = folder / "rack.json"
    rack.write_text('{"name": "mounted", "adapter": "GL-9084", "listen": {"bind": "127.0.0.1", "tcp": 1502}}')
    rack.chmod(0o644)
    with running(box, {"CREVISIM_FILE": "/rack.json", "CREVISIM_TOKEN": "t"}, rack):
        check("a mounted rack file is served on 502", mbpoll(box, 0x1002) == "0x9190")
        check("host names resolve", "GL-9084" in box.inside("crevisim", "scan", "tcp://rack.test").stdout)


def main():
    check(f"the image has {DETAILS['Size'] / 1e6:.1f} MB, under 10", DETAILS["Size"] < 10e6)
    check(f"it runs as {CONFIG['User']}, not as root", int(CONFIG["User"].split(":")[0]) != 0)
    check("its health check needs no shell", HEALTH[0] == "CMD")
    check(
        "it declares its ports and its volume",
        set(CONFIG["ExposedPorts"]) == {"502/tcp", "502/udp", "8502/tcp"}
        and list(CONFIG["Volumes"]) == ["/var/lib/crevisim"],
    )
    runs = (
        subprocess.run([ENGINE, "run", "--rm", "--network=none", IMAGE, "--version"], capture_output=True).returncode
        == 0
    )
    print(f"Running it with {ENGINE}." if runs else f"{ENGINE} cannot run containers here, so it runs in a chroot.")
    with tempfile.TemporaryDirectory(prefix="crevisim-") as folder:
        box = (Container if runs else Chroot)(Path(folder))
        try:
            exercise(box, Path(folder))
        finally:
            box.clean_up()


if __name__ == "__main__":
    main()
