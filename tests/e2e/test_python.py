"""The Python package by itself, and its fixture under a pytest of its own."""
import ast
import contextlib
import os
import signal
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest

from simulator import BINARY, ENVIRONMENT, MANUAL, RACK, ROOT, WITH_PACKAGE, eventually
from vitals import is_running
from wire import Line

sys.path.insert(0, str(ROOT / "python"))
import crevisim  # noqa: E402


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("CREVISIM_BINARY", str(Path(BINARY).resolve()))


def ask(rack, request, reply=None, transport="tcp"):
    key = "tcp" if transport == "tcp" else "serial"
    with contextlib.closing(Line({key: rack.endpoint(key)}, transport)) as line:
        line.ask(request, reply)


def test_it_has_only_the_syntax_of_python_3_9_and_needs_only_the_standard_library():
    for file in (ROOT / "python/crevisim").glob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text(), feature_version=(3, 9))))
        imported = {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
        imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.level == 0}
        foreign = {name.split(".")[0] for name in imported} - sys.stdlib_module_names
        assert foreign == ({"pytest"} if file.name == "pytest_plugin.py" else set())


def test_a_rack_with_a_serial_port_is_driven_and_then_gone(monkeypatch):
    monkeypatch.setenv("CREVISIM_BRIDGE", "this must not reach it")
    with crevisim.start({**RACK, "listen": {"tcp": 1, "http": "off"}}, serial=True, clock="manual") as rack:
        rack.set({"slot1.in1": True, "slot3.in0": "12 mA"})
        ask(rack, "04 0000 0002", "04 04 0002 0999", "rtu")
        ask(rack, "06 1020 0005")
        ask(rack, "05 1000 FF00")
        assert (rack["slot2.out0"], rack.scaled("slot3.in0"), rack["led.MOD"]) == (1, 12, "green")
        assert [each["function"] for each in rack.traffic] == [4, 6, 5]
        rack.advance(timedelta(milliseconds=100))
        rack.expect({"slot2.out0": 0}, within="1h")
        assert rack.time == 0.5 and "the watchdog tripped" in rack.report()
    assert not is_running(rack.process.pid)


def test_a_plant_with_parts_and_a_program_from_a_relative_path(monkeypatch):
    monkeypatch.chdir(ROOT / "tests/panel")
    tank = {"name": "tank", "kind": "tank", "capacity": 100, "initial": 50}
    devices = [{**RACK, "name": "io", "parts": [tank]}, {"name": "plc", "adapter": "GN-9482", "program": "divides.st"}]
    with crevisim.start({"devices": devices}, clock="manual") as plant:
        plant["plc/plc.main.parts"] = 10
        plant.rack("io").fault("leak", part="tank", per_s=1)
        plant.expect({"plc/plc.main.share": 10, "io/tank.volume": {"max": 40}}, within="10s")
        assert plant.racks[0].tcp_port != plant.racks[1].tcp_port
        with pytest.raises(crevisim.Error, match="this is a plant"):
            plant.tcp_port


def test_an_iodd_has_a_relative_path_too_and_a_parameter_is_no_path(monkeypatch):
    monkeypatch.chdir(ROOT / "tests/formats/v1")
    own = {"model": "x", "extends": "distance-sensor", "parameters": {"logic": {"index": 200, "type": "uint8"}}}
    ports = {"0": {"iodd": "sensor.xml"}, "1": {"profile": own, "parameters": {"logic": "0x01"}}}
    with crevisim.start({"adapter": "GD-ILM16C-MLP", "ports": ports}) as master:
        master["port0.pressure"] = "2 bar"
        assert master.scaled("port0.pressure") == 2


def test_a_program_that_stops_fails_the_test_unless_that_is_expected():
    def divide_by_zero(then):
        with crevisim.start({"adapter": "GN-9482", "program": ROOT / "tests/panel/divides.st"}, clock="manual") as rack:
            rack["plc.main.parts"] = 0
            rack.advance("1s")
            for checks in then:
                rack.expect(checks)

    divide_by_zero([{"led.RUN": "flashing_red"}, {"plc.main.share": 25}])
    for then in ([], [{"plc.main.share": 25}]):
        with pytest.raises(crevisim.ExpectationFailed, match="division by zero"):
            divide_by_zero(then)


@pytest.mark.parametrize("end", [lambda rack: None, crevisim.Rack.clear_faults, lambda rack: rack.action("reset")])
def test_a_fault_that_never_fired_fails_however_it_ends(end):
    with pytest.raises(crevisim.ExpectationFailed, match="(?s)never fired.*the client sent only function 4"):
        with crevisim.start(RACK) as rack:
            rack.fault("drop", match={"function": 3})
            ask(rack, "04 0000 0001", "04 02 0000")
            end(rack)


def test_a_fault_is_removed_after_its_block_and_may_be_optional():
    with crevisim.start(RACK) as rack:
        with rack.fault("exception", code=6) as busy, rack.fault("drop", optional=True, match={"function": 1}):
            ask(rack, "04 0000 0001", "84 06")
        ask(rack, "04 0000 0001", "04 02 0000")
        assert busy.fired == 1
        with rack.fault("drop", name="unmet", match={"function": 1}):
            rack.expect({"fired": {"unmet": 0}})
        with rack.fault("drop", match={"function": 1}) as nameless:
            rack.expect({"fired": {nameless.id: 0}})
        with pytest.raises(ZeroDivisionError), rack.fault("drop"):
            1 / 0


@pytest.mark.parametrize(
    "mistake, why",
    [
        (lambda rack: rack["slot1.in99"], "unknown signal"),
        (lambda rack: rack.set({"slot2.out0": 1}), "read-only"),
        (lambda rack: rack.expect({"slot1.in0": 0}, within=5), "has no unit"),
        (lambda rack: rack.fault("dorp"), 'did you mean "drop"'),
        (lambda rack: rack.advance("1s"), "the clock is real"),
        (lambda rack: rack.serial_port, "serial=True"),
        (lambda rack: crevisim.start({"adapter": "GN-9298"}), "rack.json:2: adapter"),
        (lambda rack: crevisim.start("no-such-file.json"), "no-such-file.json"),
    ],
)
def test_a_mistake_says_what_would_be_right(mistake, why):
    with crevisim.start(RACK) as rack, pytest.raises(crevisim.Error, match=why):
        mistake(rack)


def test_it_attaches_with_a_token_and_takes_its_faults_away(serve):
    simulator = serve(RACK, "--token", "secret-of-this-test", *MANUAL)
    with pytest.raises(crevisim.Error, match="token"):
        crevisim.attach(simulator.url)
    with crevisim.attach(simulator.url + "/?token=secret-of-this-test") as rack:
        rack.fault("exception", code=4)
        ask(rack, "04 0000 0001", "84 04")
    simulator.connect().ask("04 0000 0001", "04 02 0000")


def start_pytest(folder, tests, *options):
    (folder / "test_mine.py").write_text(f"import os, socket, time, pytest\nRACK = {RACK}\n{tests}")
    environment = {
        **ENVIRONMENT,
        **WITH_PACKAGE,
        "CREVISIM_BINARY": os.environ["CREVISIM_BINARY"],
        "TMPDIR": str(folder),
    }
    command = [sys.executable, "-m", "pytest", "-q", *options]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def test_the_fixture_reports_and_captures_only_failures_under_xdist(tmp_path):
    tests = """
@pytest.mark.parametrize("lamp", [0, 0, 0, 1], ids=["a/b", "a:b", "c", "../d"])
def test_lamp(crevisim, lamp):
    rack = crevisim.start({**RACK, "registers": {"0x1020": 1}}, clock="manual")
    with socket.create_connection((rack.host, rack.tcp_port)) as client:
        client.sendall(bytes.fromhex("0001 0000 0006 01 05 1000 FF00"))
        client.recv(20)
    rack.advance("1s")
    assert rack["slot2.out0"] == lamp

def test_forgotten_fault(crevisim):
    crevisim.start(RACK).fault("drop")
"""
    output = start_pytest(tmp_path, tests, "-n", "2", "--crevisim-capture", "kept").communicate(timeout=120)[0]
    assert "2 failed, 3 passed" in output and "the drop fault never fired" in output, output
    assert "FC5 write" in output and "warning: the watchdog tripped" in output
    kept = sorted((tmp_path / "kept").iterdir())
    assert [file.name[:-16] for file in kept] == ["test_forgotten_fault", "test_lamp-..-d-"]
    shown = subprocess.run(["tshark", "-r", kept[1], "-Y", "modbus"], capture_output=True, text=True).stdout
    assert shown.count("Write Single Coil") == 2


def test_a_killed_pytest_leaves_no_simulator_and_no_folder(tmp_path):
    tests = "def test(crevisim):\n    os.symlink(str(crevisim.start(RACK).process.pid), 'pid')\n    time.sleep(600)"
    with start_pytest(tmp_path, tests) as runner:
        eventually((tmp_path / "pid").is_symlink, 60)
        pid = os.readlink(tmp_path / "pid")
        assert is_running(pid)
        runner.send_signal(signal.SIGKILL)
    eventually(lambda: not is_running(pid))
    assert not list(tmp_path.glob("crevisim-*"))
