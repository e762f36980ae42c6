"""run, check, list and map, and what they say of mistakes."""
import csv
import io
import json
import os
import re
import shutil
import socket
import subprocess

import pytest

from simulator import BINARY, ENVIRONMENT, FREE, RACK, ROOT, crevisim, eventually, write_json


def refusal(*arguments, **keywords):
    result = crevisim(*arguments, **keywords)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), result.stderr
    return result.stderr


def test_a_rack_needs_no_file(serve):
    simulator = serve(None, "--adapter", "gl9084", "--modules", "GT-12DF, gt226f")
    simulator.connect().ask("03 110E 0003", "03 06 9084 12DF 226F")
    for expected in ("GL-9084", "GT-226F", simulator.endpoints["tcp"], simulator.url, "mbpoll"):
        assert expected in simulator.output


def test_the_command_line_wins_over_the_environment_and_that_over_the_file(serve):
    rack = {**RACK, "listen": {"bind": "127.0.0.2", "tcp": "off", "udp": 0, "serial": "pty"}}
    assert set(serve(rack, ports=()).endpoints) == {"name", "udp", "serial"}
    environment = {
        "CREVISIM_TCP": "0",
        "CREVISIM_UDP": "off",
        "CREVISIM_BIND": "127.0.0.3",
        "CREVISIM_CLOCK": "manual",
        "CREVISIM_ADAPTER": "M9222",
        "CREVISIM_VERBOSE": "0",
    }
    simulator = serve(rack, "--bind", "127.0.0.4", "--serial", "off", ports=(), env=environment)
    assert set(simulator.endpoints) == {"name", "tcp"}
    assert simulator.endpoints["tcp"].startswith("127.0.0.4:")
    simulator.advance(1)
    simulator.connect().ask("03 1002 0001", "03 02 9000")
    assert simulator.log == ""


def test_a_rack_on_the_command_line_wins_over_any_in_the_environment(serve):
    def adapter(*arguments, **environment):
        return serve(*arguments, env=environment).call("GET", "?signals=false")["adapter"]

    assert adapter({"adapter": "GL-9084"}, CREVISIM_DEMO="cell") == "GL-9084"
    assert adapter(None, "--adapter", "GL-9084", CREVISIM_DEMO="cell") == "GL-9084"
    assert adapter(None, "--demo", "rack", CREVISIM_FILE="absent.json", CREVISIM_ADAPTER="M9222") == "GN-9289"
    assert adapter(None, "--modules", "GT-12DF", CREVISIM_ADAPTER="GL-9084") == "GL-9084"


def test_verbose_explains_each_request(serve):
    simulator = serve(
        {"adapter": "GN-9289", "modules": ["GT-12DF", "GT-3118", "GT-226F"]}, "--verbose", "--serial", "pty"
    )
    line = simulator.connect()
    line.ask("04 0000 000A", "84 02")
    line.ask("03 9C41 0001", "83 02")
    line.ask("03 1000 0002", "83 02")
    line.ask("0F 1000 0003 01 05", "0F 1000 0003")
    simulator.connect("rtu", station=2).ask("03 1000 0001", "silence")
    assert simulator.stop() == 0
    for expected in (
        "FC4 read input registers 0x0000 x10 -> exception 02 (illegal data address): "
        "0x0009 is past the input image, which has 9 words",
        "if 40001 is a Modicon number, its address is 0",
        "read one address at a time",
        "FC15 write coils 0x1000 = 101 -> ok",
        "ignored a frame for station 2; this is station 1",
    ):
        assert expected in simulator.log


def test_the_script_passes_every_command_through():
    (passed,) = re.findall(r"^(run \| .*)\) ;;$", (ROOT / "scripts/run").read_text(), re.M)
    assert set(passed.split(" | ")) == {*re.findall(r"^  ([a-z]+)  ", crevisim("--help").stdout, re.M), "--version"}


def test_an_m9222_says_how_the_network_reaches_it(serve):
    assert "through a gateway" in serve({"adapter": "M9222"}).log


@pytest.mark.parametrize(
    "arguments, message",
    [
        ([], "a command is needed"),
        (["serve"], 'unknown command "serve"'),
        (["run", "--tpc", 1], 'did you mean "--tcp"?'),
        (["run", "--tcp", 70000], '--tcp (or CREVISIM_TCP): "70000" is no port'),
        (["run", "--tcp"], "--tcp"),
        (["run", "--clock", "manul"], 'did you mean "manual"?'),
        (["run", "--bind", "my-laptop"], "is no IP address"),
        (["run", "--adapter", "GN-9298"], 'did you mean "GN-9289"?'),
        (["run", "--adapter", "GL-9084", "--modules", "GT-1238," * 17], "17 modules, but this adapter holds 16"),
        (["run", "missing.json"], "cannot read missing.json: No such file"),
        (["run", "/"], "Is a directory"),
        (["run", *FREE, "--serial", "/dev/ttyNONE"], "cannot open the serial port /dev/ttyNONE"),
        (["run", *FREE, "--serial", "/dev/null"], "is no serial port"),
        (["run", *FREE, "--ready-file", "/no/such/folder/ready"], "cannot write /no/such/folder/ready"),
        (["run", ROOT / "scenarios/heater.json"], "this is a scenario"),
        (["list"], "adapters, modules, iolink or registers"),
        (["map", ROOT / "scenarios/racks/cell.json", "--format", "cvs"], 'did you mean "csv"?'),
    ],
)
def test_a_mistake_gets_one_line_and_exit_status_2(arguments, message):
    assert message in refusal(*arguments)


@pytest.mark.parametrize("option", ["--tcp", "--udp", "--http", "--rtu-over-tcp"])
def test_a_busy_port_says_what_to_do(option):
    with socket.socket(type=socket.SOCK_DGRAM if option == "--udp" else socket.SOCK_STREAM) as other:
        other.bind(("127.0.0.1", 0))
        if option != "--udp":
            other.listen()
        message = refusal("run", *FREE, option, other.getsockname()[1])
    assert "the port is in use" in message and f"{option} 0" in message


def test_a_privileged_port_says_what_to_do():
    if int(open("/proc/sys/net/ipv4/ip_unprivileged_port_start").read()) <= 502:
        pytest.skip("anyone may use port 502 on this machine")
    prefix = ["setpriv", "--bounding-set=-net_bind_service"] if os.geteuid() == 0 else []
    if prefix and (not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode != 0):
        pytest.skip("root cannot give up the privilege here")
    result = subprocess.run(
        [*prefix, BINARY, "run", *map(str, FREE), "--tcp", "502"],
        env=ENVIRONMENT,
        text=True,
        capture_output=True,
        timeout=60,
    )
    assert result.returncode == 2 and "setcap cap_net_bind_service" in result.stderr


def test_a_link_never_replaces_a_users_file(tmp_path):
    precious = tmp_path / "notes"
    precious.write_text("precious")
    assert "cannot make the link" in refusal("run", *FREE, "--serial", f"pty:{precious}")
    assert precious.read_text() == "precious"


def test_check_goes_through_every_file(tmp_path):
    bad = tmp_path / "bad.json"
    bad.write_text('{\n  "adapter": "GN-9289",\n  "modules": ["GT-12DF",\n    "GT-226G"]\n}')
    notepad = tmp_path / "notepad.json"
    notepad.write_bytes('// Zelle 1\r\n{"Adapter": " gn-9289 ", "modules": ["gt12df"]}\r\n'.encode("utf-16"))
    result = crevisim("check", bad, notepad)
    assert result.returncode == 2
    assert result.stderr.startswith(f'crevisim: {bad}:4: modules[1]: unknown module "GT-226G"; did you mean "GT-226F"?')
    assert result.stdout == f"{notepad}: ok, a GN-9289 with GT-12DF\n"


def test_list_gives_sizes_evidence_and_depth():
    adapters = json.loads(crevisim("list", "adapters", "--format", "json").stdout)
    assert {each["model"]: each["slots"] for each in adapters} == {
        "GN-9289": 63,
        "GL-9084": 16,
        "GL-9089": 16,
        "M9289": 63,
        "GN-9222": 63,
        "M9222": 63,
        "GN-9481": 63,
        "GN-9482": 63,
        "GN-9483": 63,
        "GD-ILM16C-MLP": 16,
        "GD-ILM16E-MLP": 16,
    }
    lines = {line.split()[0]: line for line in crevisim("list", "modules").stdout.splitlines()}
    assert "documented" in lines["GT-12DF"] and "inferred" in lines["GT-3114"]
    assert "named fields" in lines["GT-5521"] and "raw channels" in lines["M3534"]


def test_map_gives_every_form_of_address_and_keeps_tags_as_text(tmp_path):
    rack = write_json(
        tmp_path / "rack.json",
        {"adapter": "GN-9289", "modules": ["GT-1238", "GT-3114", {"model": "GT-226F", "tags": {"out9": '=1+1,"é"'}}]},
    )
    rows = {row["signal"]: row for row in csv.DictReader(io.StringIO(crevisim("map", rack, "--format", "csv").stdout))}
    columns = ("tag", "register", "bit", "bit_address", "modicon_register", "modicon_bit")
    assert len(rows) == 8 + 4 + 16
    assert [rows["slot1.in7"][key] for key in columns] == ["", "0x0000", "7", "0x0007", "300001", "100008"]
    assert [rows["slot3.out9"][key] for key in columns] == ['\'=1+1,"é"', "0x0800", "9", "0x1009", "402049", "004106"]
    assert "next register" in rows["slot2.in0"]["note"]
    assert json.loads(crevisim("map", rack, "--format", "json").stdout)[21]["tag"] == '=1+1,"é"'
    assert "402049" in crevisim("map", rack).stdout


def test_a_sibling_adapter_and_a_new_module_need_only_profiles(serve):
    rack = {"adapter": "GL-9089", "modules": [{"model": "GT-3102", "parameters": [1]}, "GT-12DF"]}
    simulator = serve(rack, "--profiles", ROOT / "tests/formats/v1/profiles")
    simulator.set("slot1.in0", "12 mA")
    line = simulator.connect()
    line.ask("03 110E 0003", "03 06 9089 3102 12DF")
    line.ask("03 1005 0005", "03 0A 0007 'GL-9089' 00")
    line.ask("04 0000 0003", "04 06 01F4 0000 0000")
    line.ask("03 1040 0001", "83 02")
    line.ask("06 1024 0065", "86 03")
    line.ask("06 1024 0064")
    simulator.act("power_cycle")
    simulator.connect().ask("03 1024 0001", "03 02 0064")
    assert simulator.get("led.SPARE") == "green"


def test_open_hands_the_panel_to_the_browser_and_a_missing_browser_is_no_failure(serve, tmp_path):
    browser = tmp_path / "xdg-open"
    browser.write_text('#!/bin/sh\necho "$1" >"$0.url"\n')
    browser.chmod(0o755)
    simulator = serve(RACK, "--open", "--token", "a&secret", env={"PATH": str(tmp_path)})
    told = tmp_path / "xdg-open.url"
    assert eventually(lambda: told.exists() and told.read_text()) == f"{simulator.url}/?token=a%26secret\n"
    without = serve(RACK, "--open", env={"PATH": "/nowhere"})
    eventually(lambda: f"open {without.url} yourself" in without.log)
    result = crevisim("run", "--open", "--http", "off")
    assert result.returncode == 2 and "--http PORT" in result.stderr


def test_a_users_profile_takes_the_place_of_the_built_in_sibling(serve):
    own = serve({"adapter": "GL-9089"}, "--profiles", ROOT / "tests/formats/v1/profiles").connect()
    own.ask("03 1005 0005", "03 0A 0007 'GL-9089' 00")
    own.ask("03 1002 0001", "03 02 9000")
    serve({"adapter": "GL-9089"}).connect().ask("03 1024 0001", "83 02")
