"""A green verdict means that something was tested."""
import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from hardware import free_port
from simulator import BINARY, ENVIRONMENT, MANUAL, RACK, ROOT, crevisim, eventually, write_json
from wire import Line

CASES = ROOT / "tests/cases/verdicts"
EXAMPLES = ROOT / "scenarios/with-client"
HOLDS = {"expect": {"power": 1}}
NO_WRITES = {"expect": {"traffic": {"writes": 0}}, "for": "300ms"}
NOBODY = {"expect": {"traffic": {"requests": 0}}, "for": "100ms"}


def client(mode, delay=0):
    return ["--", "sh", "-c", f'sleep {delay}; exec "$@"', "sh", sys.executable, CASES / "client.py", mode]


@pytest.fixture
def scenario(tmp_path):
    return lambda *steps, file="s.json", rack=RACK: write_json(tmp_path / file, {"rack": rack, "steps": steps})


def assert_verdict(result, status, message):
    assert result.returncode == status and message in result.stdout + result.stderr, result.stdout + result.stderr


@pytest.mark.parametrize(
    "case, command, status, message",
    [
        ("instant", ["--", sys.executable, "no-such-file.py"], 1, "the client exited with status 2"),
        ("noclient", ["--", "true"], 1, "before it had reached a rack"),
        ("noclient", [], 1, "put your client's command after --"),
        ("noclient", client("poll"), 0, "1 passed"),
        ("never-fires", client("fragile"), 1, "if 40001 is a Modicon number, its address is 0"),
        ("modicon", client("badwrite"), 1, "this rack has no address 42049"),
        ("since-repeat-alone", [], 1, "writes = 3"),
        ("since-first", client("once"), 1, "reconnections = 0"),
        ("since-first", client("poll"), 0, "1 passed"),
        ("since-dup", client("once"), 1, "steps[4]"),
        ("since-dup", client("poll"), 0, "1 passed"),
        ("fired-repeat", client("once"), 1, "cut = 0: no request came"),
        ("fired-repeat", client("poll"), 0, "1 passed"),
        ("fired-false-fail", [], 0, "1 passed"),
        ("withinzero", client("badwrite"), 1, 'write "for": "5 s"'),
        ("bus-writes", ["--", sys.executable, EXAMPLES / "ethernet-ip/scanner.py"], 1, "expected: traffic: writes = 0"),
        ("alias", [], 1, "(13 mA) after 0.398 ms"),  # asin(1/8) / 2 pi of 20 ms
        ("sine-cross", [], 0, "(687 ms of"),
        ("bounce", [], 0, "(110 ms of"),
        ("link-overflow", [], 1, "slot1.in0 = 0"),
        ("many-faults", [], 1, "limit of 256 faults"),
    ],
)
def test_each_case_gets_its_verdict(case, command, status, message):
    assert_verdict(crevisim("test", CASES / f"{case}.json", *command), status, message)


@pytest.mark.parametrize(
    "case, status, message",
    [
        ("many-faults.json", 1, "limit of 256 faults"),
        ("never-fires.json", 1, "Modicon"),
        ("modicon.json", 1, "no address 42049"),
        ("withinzero.json", 1, 'write "for"'),
        ("noclient.json", 0, "ok, a scenario of 1 step"),
        ("since-first.json", 0, "ok, a scenario of 3 steps"),
        ("rack.yaml", 2, "this is YAML"),
        ("comment-comma.json", 2, "trailing comma"),
        ("within-inside.json", 2, '"within" belongs beside "expect"'),
    ],
)
def test_check_reports_the_same(case, status, message):
    assert_verdict(crevisim("check", CASES / case), status, message)


def test_check_finds_endpoints_that_test_would_refuse(scenario):
    assert_verdict(crevisim("check", scenario(HOLDS, rack={**RACK, "listen": {"cclink": True}})), 2, "lacks CC-Link")


def test_a_flawed_scenario_fails_without_its_client_and_the_others_run(scenario, tmp_path):
    result = crevisim("test", CASES / "modicon.json", CASES / "bounce.json")
    assert_verdict(result, 1, "1 passed, 1 failed")
    crevisim("test", CASES / "modicon.json", "--", "touch", tmp_path / "ran")
    assert not (tmp_path / "ran").exists()


def test_a_client_that_fails_at_its_start_fails_every_time(scenario):
    connects = "import os, socket; socket.create_connection(('127.0.0.1', int(os.environ['CREVISIM_TCP_PORT']))); 1/0"
    for file in (CASES / "instant.json", scenario(HOLDS), scenario(NOBODY, file="nobody.json")):
        for command in [["false"]] * 6 + [["sh", "-c", "sleep 0.3; exit 1"]]:
            assert_verdict(crevisim("test", file, "--", *command), 1, "exited with status 1")
    waits_for_its_end = scenario({"expect": {"traffic": {"connections": 1}}, "within": "1s"})
    assert_verdict(crevisim("test", waits_for_its_end, "--", sys.executable, "-S", "-c", connects), 1, "status 1")


def test_a_client_that_never_comes_fails_unless_that_is_expected(scenario):
    assert_verdict(crevisim("test", scenario(HOLDS), "--wait-for-client", "200ms", "--", "sleep", 99), 1, "none came")
    assert_verdict(crevisim("test", scenario(NO_WRITES), "--", BINARY, "ctl", "get"), 1, "no client reached a rack")
    exits = {"expect": {"exit": 0}, "within": "9s"}
    assert_verdict(crevisim("test", scenario(exits), "--", "true"), 1, "before it had reached a rack")
    for steps in ([NOBODY], [{"set": {"link": 0}}, exits]):
        assert_verdict(crevisim("test", scenario(*steps), "--", "true"), 0, "1 passed")
    assert_verdict(crevisim("test", scenario({**NOBODY, "for": "60s"}), *client("poll")), 1, "requests = 1")


def test_device_time_waits_for_a_slow_client(scenario):
    file = scenario(
        {"write": {"register": "0x1020", "value": 10}},
        {"fault": {"kind": "delay", "ms": 1, "duration_ms": 1000, "match": {"function": 3}}},
        {"expect": {"traffic": {"requests": {"min": 1}}}, "within": "1s"},
        {"read": {"register": "0x1022"}, "expect": [0]},
    )
    assert_verdict(crevisim("test", file, *client("poll", 1.5)), 0, "1 passed")
    assert_verdict(crevisim("test", scenario(NO_WRITES), *client("badwrite", 1)), 1, "writes = 1")


def test_device_time_does_not_wait_while_no_client_could_come(scenario):
    file = scenario({"set": {"power": 0}}, {"wait": "100ms"}, {"set": {"power": 1}}, NO_WRITES)
    assert_verdict(crevisim("test", file, "--wait-for-client", "100s", *client("badwrite", 1)), 1, "writes = 1")


def test_a_count_that_was_judged_before_the_client_came_is_no_pass(scenario):
    file = scenario({**HOLDS, "within": "1s"}, {"expect": {"traffic": {"writes": 0}}}, {"wait": "10ms"})
    assert_verdict(crevisim("test", file, *client("badwrite")), 1, "judged before the client's first request")


def test_an_idle_fault_says_what_the_client_sent(scenario):
    file = scenario({"fault": {"kind": "drop", "match": {"function": 4}}}, {"wait": "1s"}, HOLDS)
    result = crevisim("test", file, *client("poll"))
    assert_verdict(result, 1, "it matches function 4, and the client sent only function 3")


BUSES = {
    "ethernet-ip/scanner.py": "ethernet-ip/lost-packets.json",
    "cclink/master.py": "cclink/cable-pull.json",
    "profibus/master.py": "profibus/hot-swap.json",
}


@pytest.mark.parametrize("master", BUSES)
def test_writes_over_a_native_bus_count(scenario, master):
    def verdict(*traffic):
        rack = json.loads((EXAMPLES / BUSES[master]).read_text())["rack"]
        steps = [{"set": {"start_button": 1}}, {"expect": {"motor": 1, "traffic": traffic}, "within": "20s"}]
        return crevisim("test", scenario(*steps, rack=rack), "--", sys.executable, EXAMPLES / master)

    matches = [{}, {"address": "0x0800"}, {"address": "0x1000"}, {"signal": "motor", "value": 1}]
    assert_verdict(verdict(*({"match": match, "writes": {"min": 1}} for match in matches)), 0, "1 passed")
    assert_verdict(verdict({"match": {"function": 6}, "writes": 0}), 1, "the client used only the native bus")


def test_changes_beyond_the_limit_of_the_links_fail_the_scenario(scenario):
    rack = {
        "adapter": "GN-9289",
        "modules": ["GT-226F"] + ["GT-12DF"] * 8,
        "links": [{"from": "slot1.out0", "to": f"slot{2 + n // 16}.in{n % 16}", "delay_ms": 60000} for n in range(125)],
    }
    toggles = [{"write": {"coil": 4096, "value": value}} for value in (1, 0)]
    file = scenario({"repeat": 4001, "steps": toggles}, HOLDS, rack=rack)
    assert_verdict(crevisim("test", file), 1, "the limit of 1000000 changes under way")


def test_a_client_from_outside_finds_fixed_endpoints(scenario, tmp_path):
    port, link = free_port(), tmp_path / "tty"
    on = {"expect": {"traffic": {"match": {"signal": "slot2.out0", "value": 1}, "writes": 2}}, "within": "30s"}
    options = ["--bind", "127.0.0.9", "--tcp", port, "--serial", f"pty:{link}", "--wait-for-client", "60s"]
    steps = [{"expect": {"traffic": {"open": 1}}}, {"fault": {"kind": "exception", "code": 6, "count": 1}}, on]
    command = [BINARY, "test", scenario(*steps), *options]
    with subprocess.Popen(map(str, command), env=ENVIRONMENT, stderr=subprocess.PIPE, text=True) as process:
        assert f"for a client on tcp 127.0.0.9:{port}" in process.stderr.readline()
        lines = [Line({"tcp": f"127.0.0.9:{port}", "serial": link}, transport) for transport in ("tcp", "rtu")]
        lines[0].ask("05 1000 FF00", "85 06")
        lines[1].post("05 1000 FF00")
        assert process.wait(30) == 0
    for line in lines:
        line.close()
    assert_verdict(
        crevisim("test", scenario(HOLDS), "--tcp", 0, "--wait-for-client", "100ms"), 1, "none came in 100 ms"
    )


def test_the_steps_are_in_force_for_the_first_datagram_from_outside(scenario):
    file = scenario({"fault": {"kind": "exception", "code": 6}}, {"wait": "10ms"}, HOLDS)
    command = [BINARY, "test", file, "--udp", "0", "--tcp", "off", "--wait-for-client", "60s"]
    with subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True) as process:
        line = Line({"udp": process.stderr.readline().partition(" on udp ")[2].split()[0]}, "udp")
        line.ask("04 0000 0001", "84 06")
        line.close()
        assert process.wait(30) == 0


def test_a_command_is_told_the_fixed_endpoints_and_the_environment_fixes_none(scenario):
    port = free_port()
    script = ["--", "sh", "-c", 'echo "at $CREVISIM_HOST:$CREVISIM_TCP_PORT, $CREVISIM_URL"']
    result = crevisim("test", scenario(NOBODY), "--bind", "127.0.0.9", "--tcp", port, "--http", 0, *script)
    assert_verdict(result, 0, f"at 127.0.0.9:{port}, http://127.0.0.9:")
    result = crevisim("test", scenario(NOBODY), *script, env={"CREVISIM_BIND": "127.0.0.9", "CREVISIM_TCP": "off"})
    assert_verdict(result, 0, "at 127.0.0.1:")
    assert_verdict(crevisim("test", scenario(HOLDS), "--tcp", port), 2, "--wait-for-client")


def test_the_summary_names_what_was_skipped_and_recursive_takes_it(scenario, tmp_path):
    scenario(HOLDS, file="suite/a.json")
    scenario({"expect": {"power": 0}}, file="suite/deep/er/b.json")
    scenario(HOLDS, file="suite/c.jsonc")
    write_json(tmp_path / "suite/deep/rack.json", RACK)
    (tmp_path / "suite/deep/circle").symlink_to("..")
    result = crevisim("test", "suite", cwd=tmp_path)
    assert result.stdout.splitlines()[1:] == [
        "skipped folders (--recursive enters them): suite/deep",
        "skipped files that are no scenario (*.json): suite/c.jsonc",
        "1 passed, 0 failed",
    ]
    result = crevisim("test", "suite", "--recursive", cwd=tmp_path)
    assert_verdict(result, 1, "suite/c.jsonc, suite/deep/rack.json\n1 passed, 1 failed")


# What junit-10.xsd, the schema of Jenkins's xUnit plugin, allows of what we write: attributes, then children.
JUNIT = {
    "testsuites": ({"name", "time", "tests", "failures", "errors"}, {"testsuite"}),
    "testsuite": ({"name", "time", "tests", "failures", "errors", "skipped"}, {"testcase"}),
    "testcase": ({"name", "time", "classname", "group"}, {"failure", "error", "skipped"}),
    **dict.fromkeys(["failure", "error", "skipped"], ({"message", "type"}, set())),
}


def outcomes(report):
    root = ElementTree.parse(report).getroot()
    for element in root.iter():
        attributes, children = JUNIT[element.tag]
        assert set(element.attrib) <= attributes and {child.tag for child in element} <= children
    found = [case[0].tag if len(case) else "ok" for case in root.iter("testcase")]
    assert int(root.get("errors")) == found.count("error")
    return found


@pytest.mark.parametrize(
    "how, expected", [(signal.SIGKILL, ["failure", "error"]), (signal.SIGTERM, ["failure", "error", "skipped"])]
)
def test_a_run_that_did_not_finish_leaves_an_error_in_the_report(scenario, tmp_path, how, expected):
    report = tmp_path / "junit.xml"
    assert crevisim("test", CASES / "bounce.json", "--junit", report).returncode == 0 and outcomes(report) == ["ok"]
    files = [CASES / "modicon.json", CASES / "unfinished.json", CASES / "bounce.json"]
    command = [BINARY, "test", *files, "--junit", report, "--", "sh", "-c", "touch started; exec sleep 99"]
    with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
        eventually((tmp_path / "started").exists, 60)
        process.send_signal(how)
        assert process.wait(30) == (-9 if how == signal.SIGKILL else 1)
        assert how == signal.SIGKILL or f"skipped, because the run stopped: {files[2]}" in process.stdout.read()
    assert outcomes(report) == expected


@pytest.mark.parametrize("mistake", [["--seed", "x"], ["--sed", 1], ["--profiles", "none"], ["--"], ["none.json"]])
def test_a_run_that_did_not_start_leaves_no_green_report(tmp_path, mistake):
    arguments = ["test", "--junit", tmp_path / "junit.xml", CASES / "bounce.json"]
    assert crevisim(*arguments).returncode == 0
    assert crevisim(*arguments, *mistake).returncode == 2 and "error" in outcomes(tmp_path / "junit.xml")


@pytest.mark.parametrize(
    "case, message", [("unfinished", "interrupted before"), ("modicon", "42049"), ("instant", "it never fired")]
)
def test_a_live_scenario_that_has_not_passed_exits_with_1(serve, case, message):
    simulator = serve(None, "--scenario", CASES / f"{case}.json")
    assert simulator.stop() == 1 and message in simulator.log


def test_a_live_scenario_needs_its_traffic_and_its_faults_can_fire_after_it(serve, scenario):
    simulator = serve(None, "--scenario", scenario(NO_WRITES), *MANUAL)
    simulator.advance(1000)
    assert simulator.stop() == 1 and "no client reached a rack" in simulator.log
    simulator = serve(None, "--scenario", scenario({"fault": {"kind": "exception", "code": 6}}))
    eventually(lambda: "has been played" in simulator.log)
    simulator.connect().ask("04 0000 0001", "84 06")
    assert simulator.stop() == 0


def test_the_api_refuses_a_fault_that_cannot_have_been_meant_and_warns_of_a_doubtful_one(serve):
    simulator = serve()
    status, answer = simulator.request("POST", "faults", {"kind": "drop", "match": {"address": 40001}})
    assert status == 400 and "Modicon" in answer["error"]
    result = crevisim("ctl", "--url", simulator.url, "fault", "drop", "address=0x0700")
    assert_verdict(result, 0, "warning: it can fire only on a request that the rack refuses")
    words = ["exception", "code=6", "signal=slot2.out3", "value=1", "unit=1"]
    assert crevisim("ctl", "--url", simulator.url, "fault", *words).returncode == 0
    line = simulator.connect()
    line.ask("06 0800 FFF7")
    line.ask("06 0800 0008", "86 06")
