"""crevisim test, and run --scenario."""
import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from simulator import BINARY, ENVIRONMENT, MANUAL, RACK, ROOT, crevisim, eventually, write_json
from vitals import is_running

EXAMPLES = ROOT / "scenarios"
HOLDS = {"expect": {"power": 1}}


@pytest.fixture
def scenario(tmp_path):
    return lambda *steps, file="s.json", **keys: write_json(tmp_path / file, {"rack": RACK, "steps": steps, **keys})


def test_every_shipped_scenario_passes():
    result = crevisim("test", EXAMPLES)
    count = len(list(EXAMPLES.glob("*.json")))
    assert count >= 12 and result.stdout.endswith(f"{count} passed, 0 failed\n"), result.stdout
    assert result.returncode == 0


@pytest.mark.parametrize("client, status", [("careful", 0), ("naive", 1)])
def test_the_careful_client_passes_and_the_naive_one_fails(client, status):
    result = crevisim(
        "test", EXAMPLES / "with-client", "--", sys.executable, EXAMPLES / f"with-client/{client}_client.py"
    )
    assert result.returncode == status, result.stdout


def test_the_naive_client_is_fine_on_a_good_network(scenario):
    file = scenario({"set": {"slot1.in0": 1}}, {"expect": {"slot2.out0": 1}, "within": "30s"})
    assert crevisim("test", file, "--", sys.executable, EXAMPLES / "with-client/naive_client.py").returncode == 0


def test_a_failure_shows_the_step_expected_actual_and_the_last_exchanges(scenario, tmp_path):
    failing = scenario(
        {"write": {"register": "0x0801", "values": [300]}},
        {"read": {"register": "0x0800", "count": 2}, "expect": [None, 301]},
        name='a <b> & "c"\x01',
    )
    result = crevisim("test", failing, scenario(HOLDS, file="t.json"), "--junit", tmp_path / "junit.xml")
    assert result.returncode == 1
    for expected in (
        "steps[1]",
        "expected: [any, 301 (0x012D)]",
        "actual:   [0, 300 (0x012C)]",
        "FC16 write registers 0x0801 = 012C -> ok",
        "1 passed, 1 failed",
    ):
        assert expected in result.stdout
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite[0].get("name") == 'a <b> & "c"\\x01' and "last exchanges" in suite[0].find("failure").text


@pytest.mark.parametrize(
    "steps, actual",
    [
        ([{"expect": {"slot1.in0": 1}, "within": "1h"}], "slot1.in0 = 0"),
        ([{"expect": {"led.MOD": {"not": "green"}}}], "led.MOD = green"),
        ([{"set": {"slot3.in0": "12 mA"}}, {"expect": {"slot3.in0": "12.1 mA"}}], "2457 (12 mA)"),
        (
            [
                {"set": {"slot1.in0": {"steps": {"values": [0] * 50 + [1, 0], "step_ms": 1}}}},
                {"expect": {"slot1.in0": 0}, "for": "51ms"},
            ],
            "slot1.in0 = 1 after 50 ms",
        ),
        (
            [
                {"set": {"slot3.in0": {"sine": {"period_ms": 1000}}}},
                {"expect": {"slot3.in0": {"max": 4000}}, "for": "1s"},
            ],
            "after 201 ms",  # 4000.5 of 4095 is reached at asin(0.953846) / 2 pi = 0.20146 of the period.
        ),
        ([{"write": {"register": 0, "value": 1}}, HOLDS], "exception 02"),
        ([{"modbus": "03 1000 0001", "expect": "03 02 ??E6"}], "03 02 02 E5"),
        ([{"modbus": "03 1000 0001", "expect": "silence"}], "[741 (0x02E5)]"),
        ([{"fault": {"kind": "delay", "ms": 1001}}, {"read": {"register": 0}, "expect": [0]}], "no reply within 1 s"),
        ([{"fault": {"kind": "corrupt", "field": "transaction"}}, {"read": {"register": 0}, "expect": [0]}], "garbled"),
        ([{"connect": "a", "expect": "refused"}], "it was accepted"),
        (
            [
                {"repeat": 3, "steps": [{"repeat": 2, "steps": [{"write": {"coil": 4096, "value": 1}}]}]},
                {"expect": {"traffic": {"match": {"address": 4096}, "writes": 0}}},
            ],
            "writes = 6",
        ),
        ([{"fault": {"kind": "drop", "name": "f"}}, {"expect": {"fired": {"f": {"min": 1}}}}], "f = 0"),
    ],
)
def test_each_kind_of_assertion_can_fail(scenario, steps, actual):
    result = crevisim("test", scenario(*steps))
    assert result.returncode == 1 and actual in result.stdout.partition("actual:")[2].partition("\n")[0], result.stdout


@pytest.mark.parametrize(
    "last_step, message",
    [
        ({"wait": 500}, 'such as "500ms"'),
        ({"expect": {"slot9.in0": 1}}, "unknown signal"),
        ({"expect": {"led.MOD": "gren"}}, 'did you mean "green"?'),
        ({"expect": {}}, "asserts nothing"),
        ({"expect": {"traffic": {"since": "start"}}}, "asserts nothing"),
        ({"expcet": {"power": 1}}, 'did you mean "expect"?'),
        ({"set": {"power": 1}, "wait": "1s"}, "a step does one thing"),
        ({"read": {"register": 0, "count": 2}, "expect": [1]}, "1 value, but the step reads 2"),
        ({"modbus": "03 100"}, "pairs of hexadecimal digits"),
        ({"fault": {"kind": "module_removed", "slot": 5}}, "the rack has 4 slots"),
        ({"clear": "nobody"}, "no earlier fault"),
        ({"repeat": 10**7, "steps": [{"repeat": 2, "steps": [HOLDS]}]}, "more than the limit"),
    ],
)
def test_every_file_is_checked_whole_before_anything_runs(scenario, tmp_path, last_step, message):
    result = crevisim(
        "test", scenario(HOLDS, file="good.json"), scenario(HOLDS, last_step), "--", "touch", tmp_path / "ran"
    )
    assert result.returncode == 2 and message in result.stderr and "steps[1]" in result.stderr
    assert not (tmp_path / "ran").exists()


def test_asserting_nothing_is_no_pass(scenario, tmp_path):
    (tmp_path / "empty").mkdir()
    for path, message in [(tmp_path / "empty", "there is no scenario"), (scenario({"wait": "1s"}), "asserts nothing")]:
        result = crevisim("test", path, "--junit", tmp_path / "junit.xml")
        assert result.returncode == 2 and message in result.stderr
        assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("errors") == "1"


def test_the_client_finds_the_rack_through_its_environment(scenario):
    script = (
        "mbpoll -0 -1 -o 10 -p $CREVISIM_TCP_PORT -t 0 -r 4096 $CREVISIM_HOST 1 && test $CREVISIM_UDP_PORT -gt 0 && "
        'mbpoll -0 -1 -o 10 -m rtu -t 0 -r 4097 $CREVISIM_SERIAL_PORT 1 && "$0" ctl set slot1.in0 1'
    )
    file = scenario(
        {"read": {"register": 0}},
        {"expect": {"exit": 0}, "within": "60s"},
        {"expect": {"slot2.out0": 1, "slot2.out1": 1, "slot1.in0": 1, "traffic": {"requests": 2}}},
    )
    result = crevisim("test", file, "--", "sh", "-c", script, BINARY)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "command, status, message",
    [
        (["false"], 1, "the client exited with status 1"),
        (["sh", "-c", "kill -9 $$"], 1, "killed by signal 9"),
        (["no-such-client"], 2, 'cannot run "no-such-client"'),
    ],
)
def test_a_client_that_fails_fails_the_scenario(scenario, command, status, message):
    result = crevisim("test", scenario({**HOLDS, "for": "100s"}), "--", *command)
    assert result.returncode == status and message in result.stdout + result.stderr


@pytest.mark.parametrize("ending", ["pass", "fail", signal.SIGINT, signal.SIGTERM])
def test_no_child_is_left_behind(scenario, tmp_path, ending):
    script = (
        'trap "" TERM; echo $$ > child; sleep 300 & echo $! > grandchild; setsid sleep 300 & echo $! > daemon; '
        '"$0" ctl set slot1.in0 1; touch started; wait'
    )
    last = {"pass": HOLDS, "fail": {"expect": {"power": 0}}}.get(ending, {"wait": "300s"})
    file = scenario({"expect": {"slot1.in0": 1}, "within": "60s"}, last)
    with subprocess.Popen(
        [BINARY, "test", file, "--", "sh", "-c", script, BINARY],
        cwd=tmp_path,
        env=ENVIRONMENT,
        stdout=subprocess.DEVNULL,
    ) as process:
        if isinstance(ending, signal.Signals):
            eventually((tmp_path / "started").exists, 60)
            os.kill(process.pid, ending)
        assert process.wait(60) == (0 if ending == "pass" else 1)
    assert not any(is_running(int((tmp_path / name).read_text())) for name in ("child", "grandchild", "daemon"))


def test_run_plays_a_scenario_against_a_live_rack(serve, scenario):
    file = scenario(
        {"fault": {"kind": "exception", "code": 6}},
        {"wait": "1s"},
        {"clear": "all"},
        {"set": {"slot1.in0": 1}},
        {"wait": "1s"},
        {"expect": {"slot2.out0": 1}},
    )
    simulator = serve(None, "--scenario", file, *MANUAL)
    line = simulator.connect()
    line.ask("04 0000 0001", "84 06")
    simulator.advance(1500)
    line.ask("04 0000 0001", "04 02 0001")
    simulator.advance(500)
    eventually(lambda: "expected: slot2.out0 = 1" in simulator.log)
    line.ask("04 0000 0001", "04 02 0001")
    assert simulator.stop() == 1
