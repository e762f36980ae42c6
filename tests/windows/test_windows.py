"""The zip for Windows, under Wine. under_wine.py runs this."""
import contextlib
import json
import os
import re
import signal
import subprocess
import zipfile
from pathlib import Path

import pytest

from cable import Cable
from com_ports import com_port, port_pair
from masters import CclinkMaster, Scanner
from simulator import BINARY, ENVIRONMENT, FREE, MANUAL, RACK, ROOT, Simulator, crevisim, eventually, write_json
from wire import Line, compare

PACKAGE = Path(BINARY).parent
HELPERS = ROOT / "build/windows/tests"
FOREIGN = "Prüfstand 시험 & (1)"
HOLDS = {"expect": {"power": 1}}


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, **keywords: stack.enter_context(Simulator(tmp_path, *arguments, **keywords))


def test_the_unit_tests_pass():
    result = subprocess.run(["wine", HELPERS / "unit_tests.exe", "--gtest_brief=1"], capture_output=True, text=True)
    assert result.returncode == 0 and "[  PASSED  ]" in result.stdout, result.stdout


def test_the_zip_has_a_program_that_needs_only_windows_itself():
    names = {file.name for file in PACKAGE.iterdir()}
    assert names == {"crevisim.exe", "NOTICES.txt", "README.md", "docs", "profiles", "scenarios", "schemas"}
    headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", BINARY], text=True)
    needed = set(re.findall(r"dll name: (\w+)\.dll", headers.lower()))
    assert "kernel32" in needed and needed <= {"iphlpapi", "kernel32", "msvcrt", "shell32", "winmm", "ws2_32"}
    notices = (PACKAGE / "NOTICES.txt").read_text()
    assert "======== MinGW-w64" in notices and "has no notice" not in notices


def test_the_wheel_has_that_program_and_its_notices():
    version = crevisim("--version").stdout.split()[1]
    with zipfile.ZipFile(ROOT / f"build/packages/crevisim-{version}-py3-none-win_amd64.whl") as wheel:
        assert wheel.read(f"crevisim-{version}.data/scripts/crevisim.exe") == Path(BINARY).read_bytes()
        assert (
            wheel.read(f"crevisim-{version}.dist-info/licenses/NOTICES.txt") == (PACKAGE / "NOTICES.txt").read_bytes()
        )


@pytest.mark.parametrize("folder", ["scenarios", "scenarios\\plc"])
def test_the_shipped_scenarios_pass(folder):
    count = len(list((PACKAGE / folder.replace("\\", "/")).glob("*.json")))
    assert count >= 5 and crevisim("test", folder, cwd=PACKAGE).stdout.endswith(f"\n{count} passed, 0 failed\n")


@pytest.mark.parametrize("transport", ["tcp", "udp", "rtu"])
def test_the_bridge_reaches_hardware(start, transport):
    hardware = start(RACK, "--serial", "pty", *MANUAL)
    with com_port(hardware.endpoints["serial"]) as port:
        place = port if transport == "rtu" else hardware.endpoints[transport]
        bridge = start(RACK, "--bridge", f"{transport}://{place}?timeout_ms=2000", "--allow-writes")
        line = bridge.connect()
        hardware.set("slot3.in1", "20 mA")
        line.ask("04 0002 0001", "04 02 0FFF")
        line.ask("05 1001 FF00")
        assert hardware.get("slot2.out1") == 1
        hardware.set("power", 0)
        line.ask("05 1001 0000", "85 ??")


def test_the_bridge_takes_no_echo_for_a_reply(start):
    hardware = start(RACK, "--serial", "pty", *MANUAL)
    with Cable(hardware.endpoints["serial"], echoes=True) as cable, com_port(cable.path) as port:
        line = start(RACK, "--bridge", f"rtu://{port}?timeout_ms=2000", "--allow-writes").connect()
        line.ask("05 1000 FF00")
        cable.is_cut = True
        line.ask("05 1000 0000", "85 ??")
        assert hardware.get("slot2.out0") == 1


@pytest.mark.parametrize("spelling", ["{}", "{}:", "\\\\.\\{}"])
def test_a_com_port_is_served_under_each_of_its_names(start, spelling):
    with port_pair() as (port, far_end):
        simulator = start(RACK, "--serial", spelling.format(port.lower()), "--rtu-over-tcp", 0)
        with contextlib.closing(Line({"serial": far_end}, "rtu")) as line:
            line.ask("10 0800 0005 0A 0D0A 0D0A 011A 0113 0111", "10 0800 0005")  # What a text port would change
            line.ask("03 0800 0005", "03 0A 0D0A 0D0A 011A 0113 0111")
        simulator.connect("rtu_over_tcp").ask("03 0800 0001", "03 02 0D0A")
        assert simulator.stop() == 0


def test_a_com_port_that_is_unplugged_is_waited_for(start):
    with port_pair() as (port, _):
        simulator = start(RACK, "--serial", port)
    eventually(lambda: "gone away" in simulator.log)
    with port_pair() as (same, far_end), contextlib.closing(Line({"serial": far_end}, "rtu")) as line:
        assert same == port
        eventually(lambda: line.post("03 1000 0001") or line.receive(7, 0.2)[:5] == bytes.fromhex("01 03 02 02E5"))


def test_ethernet_ip_exchanges_io(start):
    simulator = start({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}, "--enip", *MANUAL)
    scanner = Scanner("127.0.0.1")
    simulator.set("slot1.in15", 1)
    scanner.open((2 + 6, 2 + 2))
    simulator.advance(0)
    compare(scanner.receive()[-2:], "00 80")
    scanner.send_outputs("0200")
    eventually(lambda: simulator.get("slot2.out1") == 1)


def test_cc_link_answers_a_master(start):
    simulator = start({"adapter": "GL-9084", "modules": ["GT-12DF", "GT-226F"]}, "--cclink", *MANUAL)
    simulator.set("slot1.in15", 1)
    compare(CclinkMaster("127.0.0.1").start().cycle(ry=b"\x02")[-8:], "00 80 00*6")
    assert simulator.get("slot2.out1") == 1


def test_paths_variables_and_output_are_utf_8(start, tmp_path):
    folder = tmp_path / FOREIGN
    rack = {"adapter": "GN-9482", "modules": [{"model": "GT-226F", "tags": {"out0": "램프"}}], "program": "größe\\주.st"}
    file = write_json(folder / "랙.json", rack)
    (folder / "größe").mkdir()
    (folder / "größe/주.st").write_text("PROGRAM main VAR x AT %QX0.0 : BOOL; END_VAR x := TRUE; END_PROGRAM")
    variables = {"CREVISIM_FILE": on_drive(file), "CREVISIM_STATE": on_drive(folder / "상태")}
    simulator = start(None, "--capture", on_drive(folder / "기록.pcapng"), env=variables)
    assert crevisim("ctl", "--url", simulator.url, "get", "램프").stdout == "1\n"
    assert {each.name for each in folder.iterdir()} == {"랙.json", "größe", "상태", "기록.pcapng"}
    assert FOREIGN in crevisim("check", on_drive(folder / "없음.json")).stderr


def test_state_survives_a_kill_and_has_one_owner(start, tmp_path):
    first = start(RACK, "--state", tmp_path / "state")
    first.connect().ask("06 1041 0007")
    second = crevisim("run", "--free-ports", "--state", tmp_path / "state", first.folder / "rack.json")
    assert second.returncode == 2 and "another" in second.stderr
    first.kill()
    start(RACK, "--state", tmp_path / "state").connect().ask("03 1041 0001", "03 02 0007")


@pytest.mark.parametrize("transport", ["tcp", "udp"])
def test_a_port_cannot_be_stolen(start, transport):
    first = start()
    second = crevisim("run", *FREE, f"--{transport}", first.port(transport))
    assert second.returncode == 2 and f"--{transport} PORT" in second.stderr
    both = start(ports=("--tcp", 15020, "--udp", 15020))
    assert subprocess.run(["wine", HELPERS / "intruder.exe", "15021"]).returncode == 2
    assert subprocess.run(["wine", HELPERS / "intruder.exe", "15020"]).returncode == 0
    both.connect(transport).ask("03 1000 0001", "03 02 02E5")


@pytest.mark.parametrize(
    "arguments, ways_round",
    [
        (["run", "--serial", "pty"], ["com0com", "--rtu-over-tcp", "WSL"]),
        (["run", "--adapter", "GN-9481", "--ethercat", "eth0"], ["WSL"]),
        (["run", "--serial", "/dev/ttyUSB0"], ["COM3"]),
        (["run", "--serial", "COM77"], ["Device Manager"]),
        (["run", "--ready-file", "aux.json"], ["name of a device"]),
        (["test", "scenarios\\*.json"], ["their folder"]),
        (["test", "scenarios\\heater.json", "--", "scenarios\\with-client\\naive_client.py"], ["python"]),
    ],
)
def test_what_windows_lacks_is_refused_with_the_way_round_it(arguments, ways_round):
    result = crevisim(*arguments, cwd=PACKAGE)
    assert result.returncode == 2 and all(way in result.stderr for way in ways_round), result.stderr


def scenario_with_batch_file(folder, lines, *steps):
    (folder / FOREIGN).mkdir()
    batch = folder / FOREIGN / "my client.cmd"
    batch.write_bytes("\r\n".join(["@echo off", *lines, ""]).encode())
    return write_json(folder / "s.json", {"rack": RACK, "steps": steps}), on_drive(batch.with_suffix(""))


def test_a_client_gets_its_arguments_and_its_exit_status_counts(tmp_path):
    file = write_json(tmp_path / "s.json", {"rack": RACK, "steps": [{"wait": "60s"}, HOLDS]})
    odd = 'a "b" \\ ü\\'
    result = crevisim("test", file, "--", BINARY.removesuffix(".exe"), "check", odd)
    assert result.returncode == 1 and "the client exited with status 2" in result.stdout
    assert f"cannot read {odd}:" in result.stderr


@pytest.mark.parametrize("ending, status", [("pass", 0), (signal.SIGINT, 1), (signal.SIGKILL, -9)])
def test_nothing_that_a_client_has_started_is_left_running(tmp_path, ending, status):
    lines = [
        f'start /b "" "{on_drive(BINARY)}" run --free-ports --ready-file grandchild.json',
        ":wait\r\nif not exist grandchild.json goto wait",
        f'"{on_drive(BINARY)}" ctl set slot1.in0 1',
        f'"{on_drive(BINARY)}" run --free-ports --ready-file child.json',
    ]
    last = {"expect": {"slot1.in1": 1}, "within": "100s"}
    file, batch = scenario_with_batch_file(tmp_path, lines, {"expect": {"slot1.in0": 1}, "within": "60s"}, last)
    command = ["wine", BINARY, "test", file, "--http", "18502", "--", batch]
    with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT) as process:
        eventually((tmp_path / "child.json").exists, 60)
        endpoints = [
            json.loads((tmp_path / f"{name}.json").read_text())["devices"][0] for name in ("child", "grandchild")
        ]
        lines = [Line(each, "tcp") for each in endpoints]
        for line in lines:
            line.ask("03 1000 0001", "03 02 02E5")
        if ending == "pass":
            crevisim("ctl", "--url", "http://127.0.0.1:18502", "set", "slot1.in1", 1)
        else:
            process.send_signal(ending)
        assert process.wait(60) == status
    for line in lines:
        line.expect("closed")
        line.close()


@pytest.fixture
def browser():
    """The file in which a stand-in for the browser notes what it was to open."""
    program, opened = (Path(os.environ["WINEPREFIX"], name) for name in ("browser", "opened"))
    opened.unlink(missing_ok=True)
    program.write_text(f'#!/bin/sh\necho "$1" >{opened}.new && mv {opened}.new {opened}\n')
    program.chmod(0o755)
    key = "HKCU\\Software\\Wine\\WineBrowser"
    subprocess.run(["wine", "reg", "add", key, "/f", "/v", "Browsers", "/d", program], check=True)
    return opened


@contextlib.contextmanager
def from_the_desktop(*dropped, **variables):
    command = ["wine", HELPERS / "desktop.exe", on_drive(BINARY), *map(on_drive, dropped)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, env={**ENVIRONMENT, **variables}) as process:
        yield process


@pytest.mark.parametrize("dropped, identity", [(None, "9000"), ({"adapter": "GL-9084"}, "9190")])
def test_from_the_desktop_it_serves_opens_the_panel_and_ends_with_its_window(tmp_path, browser, dropped, identity):
    files = [write_json(tmp_path / FOREIGN / "rack.json", dropped)] if dropped else []
    ready = tmp_path / "ready.json"
    with from_the_desktop(*files, CREVISIM_READY_FILE=on_drive(ready)) as process:
        eventually(browser.exists, 60)
        assert browser.read_text() == "http://127.0.0.1:8502/\n" and ready.exists()
        with contextlib.closing(Line({"tcp": "127.0.0.1:1502"}, "tcp")) as line:
            line.ask("03 1002 0001", f"03 02 {identity}")
    assert process.returncode == 0 and not ready.exists()


def test_the_window_stays_open_on_a_mistake_in_a_dropped_file(tmp_path, browser):
    with from_the_desktop(write_json(tmp_path / "rack.json", {"adapter": "GN-1"})) as process:
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(2)
    assert process.returncode not in (100, 101, 102) and not browser.exists()


def test_it_ends_when_its_input_does_as_the_python_package_expects(start):
    simulator = start(RACK, "--until-input-ends", stdin=subprocess.PIPE)
    simulator.connect().ask("03 1000 0001", "03 02 02E5")
    simulator.process.stdin.close()
    assert simulator.process.wait(30) == 0


def test_an_edited_file_is_taken_up_on_the_same_com_port(start, tmp_path):
    file = write_json(tmp_path / "rack.json", RACK)
    simulator = start(file, "--watch", "--serial", "pty")
    write_json(file, {"adapter": "GL-9084"})
    eventually(lambda: "took up the edit" in simulator.log)
    simulator.connect("rtu").ask("03 1002 0001", "03 02 9190")
