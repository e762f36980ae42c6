"""No command destroys a file, and each writes wherever a user may point it."""
import json
import os
import subprocess
from pathlib import Path

import pytest

from simulator import BINARY, ENVIRONMENT, FREE, RACK, ROOT, Simulator, crevisim, eventually, write_json

SCENARIO = ROOT / "scenarios/flaky-network.json"
RUN = ("run", *FREE)
FOREIGN = {
    "scenario": SCENARIO.read_bytes(),
    "rack": json.dumps({"version": 1, **RACK}, indent=2).encode(),
    "plant": json.dumps({"devices": [{"name": "a", **RACK}]}).encode(),
    "broken rack": b'{"adapter": "GN-92',
    "notes": b"notes\n",
    "another tool's report": b'<?xml version="1.0"?><testsuites name="pytest"/>',
    "another tool's capture": bytes.fromhex("0A0D0D0A 1C000000 4D3C2B1A 01000000 FFFFFFFFFFFFFFFF 1C000000"),
}


@pytest.mark.parametrize("content", FOREIGN)
def test_another_kind_of_file_is_left_alone(tmp_path, content):
    file = tmp_path / "rack.json"
    file.write_bytes(FOREIGN[content])
    for arguments in (
        ("test", "--junit", file, SCENARIO),
        ("test", "--capture", file, SCENARIO),
        (*RUN, "--capture", file),
        (*RUN, "--ready-file", file),
        (*RUN, "--state", tmp_path),
        (*RUN, "--serial", f"pty:{file}"),
    ):
        result = crevisim(*arguments)
        assert result.returncode == 2 and str(file) in result.stderr, arguments
        assert list(tmp_path.iterdir()) == [file] and file.read_bytes() == FOREIGN[content]


def test_two_options_cannot_share_a_file(tmp_path):
    result = crevisim("test", SCENARIO, "--junit", tmp_path / "out", "--capture", tmp_path / "out")
    assert result.returncode == 2 and "is no capture" in result.stderr


def test_no_neighbour_is_taken_for_a_draft(serve, tmp_path):
    neighbours = [tmp_path / name for name in ("junit.xml.new", "rack.json.new", "rack.json.tmp")]
    for file in neighbours:
        file.write_text("mine")
    assert crevisim("test", SCENARIO, "--junit", tmp_path / "junit.xml").returncode == 0
    serve(RACK, "--state", tmp_path).connect().ask("06 1020 0000")
    assert all(file.read_text() == "mine" for file in neighbours) and not list(tmp_path.glob(".crevisim-*"))


def test_links_are_written_through_and_permissions_stay(serve, tmp_path):
    real = tmp_path / "real"
    real.mkdir()
    for name in ("junit.xml", "out.pcapng", "rack.json"):
        (tmp_path / name).symlink_to(f"real/{name}")
    (real / "junit.xml").touch(0o600)
    for _ in range(2):
        outputs = ("--junit", tmp_path / "junit.xml", "--capture", tmp_path / "out.pcapng")
        assert crevisim("test", SCENARIO, *outputs).returncode == 0
    serve(RACK, "--state", tmp_path).connect().ask("06 1041 0007")
    assert all((tmp_path / file.name).is_symlink() and file.stat().st_size for file in real.iterdir())
    assert len(list(real.iterdir())) == 3 and (real / "junit.xml").stat().st_mode & 0o777 == 0o600


def test_a_ready_file_behind_a_link_comes_and_goes(tmp_path):
    (tmp_path / "ready").symlink_to("real")
    with subprocess.Popen(map(str, [BINARY, *RUN, "--ready-file", tmp_path / "ready"]), env=ENVIRONMENT) as process:
        eventually((tmp_path / "real").exists, 60)
        process.terminate()
    assert (tmp_path / "ready").is_symlink() and not (tmp_path / "real").exists()


@pytest.mark.parametrize("redirected", [False, True])
def test_standard_output_gets_one_report_or_nothing_but_the_capture(tmp_path, redirected):
    def output_with(option):
        # A link of our own, so that a mistake cannot replace the system's.
        command = [BINARY, "test", SCENARIO, option, tmp_path / "stdout"]
        with (tmp_path / "out").open("wb") as out:
            result = subprocess.run(command, env=ENVIRONMENT, stdout=out if redirected else subprocess.PIPE, check=True)
        return result.stdout or (tmp_path / "out").read_bytes()

    (tmp_path / "stdout").symlink_to("/dev/stdout")
    text = output_with("--junit")
    assert text.startswith(b"ok ") and text.count(b"<?xml") == 1 and text.endswith(b"</testsuites>\n")
    crevisim("test", SCENARIO, "--capture", tmp_path / "file.pcapng")
    assert output_with("--capture") == (tmp_path / "file.pcapng").read_bytes()


def test_files_that_are_mounted_one_by_one_are_written_in_place(tmp_path):
    unshare = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
        pytest.skip("this system allows no mount namespace")
    write_json(tmp_path / "s.json", {"rack": RACK, "steps": [{"write": {"register": "0x1041", "value": 7}}]})
    script = """
        mkdir host box
        for name in junit.xml ready.json rack.json; do
          touch host/$name box/$name; mount --bind host/$name box/$name
        done
        "$0" test "$1" --junit box/junit.xml
        for round in 1 2; do
          "$0" run --scenario s.json --tcp 0 --udp 0 --http 0 --ready-file box/ready.json --state box &
          until grep -q devices host/ready.json; do kill -0 $!; sleep 0.01; done
          until grep -q crc32 host/rack.json; do kill -0 $!; sleep 0.01; done
          kill $!; wait $!
        done"""
    command = [*unshare, "sh", "-ec", script, BINARY, SCENARIO]
    result = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0 and "damaged" not in result.stderr, result.stderr
    host = tmp_path / "host"
    assert 'errors="0"' in (host / "junit.xml").read_text() and (host / "ready.json").read_text() == ""
    assert json.loads((host / "rack.json").read_text())["items"] == {"idle_timeout": [7]}


def test_the_state_of_every_rack_is_locked(serve, tmp_path):
    def plant(*names):
        return {"devices": [{"name": name, **RACK} for name in names]}

    state = ("--state", tmp_path / "state")
    with serve(plant("a", "b", "c"), *state):
        for names in (["b"], ["x", "C"]):
            result = crevisim(*RUN, write_json(tmp_path / "other.json", plant(*names)), *state)
            assert result.returncode == 2 and f"keeps the state of {names[-1]}" in result.stderr
        serve(plant("d", "e"), *state)
    serve(plant("b"), *state)


def test_a_state_file_is_on_the_disk_before_the_write_is_acknowledged(serve, tmp_path):
    simulator = serve(RACK, "--state", tmp_path / "state")
    line = simulator.connect()
    command = ["strace", "-o", tmp_path / "calls", "-e", "fsync,/^rename,/^send", "-p", str(simulator.process.pid)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as tracer:
        if "attached" not in tracer.stderr.readline():
            pytest.skip("this system lets no process trace another")
        line.ask("06 1041 0007")
        tracer.terminate()
    calls = [call[:4] for call in (tmp_path / "calls").read_text().splitlines()]
    assert calls == ["fsyn", "rena", "fsyn", "send"]


def test_a_live_port_keeps_its_link_and_a_dead_one_gives_it_up(serve, tmp_path):
    serial = ("--serial", f"pty:{tmp_path / 'tty'}")
    first = Simulator(tmp_path, RACK, *serial)
    try:
        target = os.readlink(tmp_path / "tty")
        os.chmod(target, 0o660)
        result = crevisim(*RUN, *serial)
        assert result.returncode == 2 and "still running" in result.stderr and os.readlink(tmp_path / "tty") == target
    finally:
        first.kill()
    ends = os.openpty()  # Someone else gets its number.
    serve(RACK, *serial).connect("rtu").ask("03 1000 0001", "03 02 02E5")
    Path(tmp_path, "socat").symlink_to(os.ttyname(ends[1]))
    assert "still running" in crevisim(*RUN, "--serial", f"pty:{tmp_path / 'socat'}").stderr
    for end in ends:
        os.close(end)
