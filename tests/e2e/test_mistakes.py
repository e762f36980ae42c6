"""The mistakes that people make each get an answer that helps, with no --verbose."""
import json
import socket
import subprocess

import pytest

from simulator import RACK, crevisim, eventually, write_json
from wire import address_of


def mbpoll(*words):
    return subprocess.run(["mbpoll", "-1", *map(str, words)], capture_output=True, text=True, timeout=30)


@pytest.mark.parametrize(
    "options, values, advice",
    [
        ("-0 -r 40001", [], "if 40001 is a Modicon number, its address is 0"),
        ("-r 40001", [], "if 40001 is a Modicon number, its address is 0"),
        ("-0 -r 42049", [1], "if 42049 is a Modicon number, its address is 2048"),
        ("-0 -t 3 -r 30002", [], "if 30002 is a Modicon number, its address is 1"),
        ("-0 -t 1 -r 10001", [], "if 10001 is a Modicon number, its address is 0"),
        ("-0 -r 800", [1], "if 0x800 was meant, that is 2048 in decimal"),
        ("-0 -r 1020", [5], "if 0x1020 was meant, that is 4128 in decimal"),
        ("-r 2048", [1], "0x0800 would do: does the client take 1 off its addresses?"),
        ("-t 0 -r 4096", [1], "0x1000 would do: does the client take 1 off its addresses?"),
        ("-r 4128", [5], "0x1020 would do: does the client take 1 off its addresses?"),
        ("-0 -r 1 -c 5", [], "0x0000 would do: addresses count from 0"),
        ("-0 -t 0 -r 0", [1], "the outputs start at coil 0x1000"),
        ("-0 -t 3 -r 2048", [], "read it with function 3"),
        ("-0 -r 4096 -c 4", [], "special registers are read one address at a time"),
        # No advice that would lead to a second exception.
        ("-0 -r 5", [1], "the outputs start at 0x0800"),
        ("-0 -r 40001", [1], "the GN-9289 has no register 0x9C41"),
    ],
)
def test_a_wrong_address_is_refused_as_by_the_device_and_explained_in_the_log(serve, options, values, advice):
    simulator = serve()
    assert "Illegal data address" in mbpoll("-p", simulator.port(), *options.split(), "127.0.0.1", *values).stderr
    assert eventually(lambda: simulator.log).endswith(advice + "\n")
    assert simulator.get("slot2.out0") == 0


def test_a_modicon_number_reads_zeros_from_an_iolink_master_and_is_logged(serve):
    simulator = serve({"adapter": "GD-ILM16C-MLP"})
    simulator.connect().ask("03 9C9B 0001", "03 02 0000")
    assert eventually(lambda: simulator.log).endswith("if 40091 is a Modicon number, its address is 90\n")


def test_refusals_do_not_flood_the_log(serve):
    simulator = serve()
    line = simulator.connect()
    for _ in range(500):
        line.ask("03 0700 0001", "83 02")
    assert 10 <= simulator.log.count("\n") < 100


@pytest.mark.parametrize(
    "options, advice",
    [("-b 115200 -a 2", "a frame for station 2; this is station 1"), ("-b 9600", "runs at 9600 baud, and the device")],
)
def test_wrong_serial_settings_are_logged(serve, options, advice):
    simulator = serve(RACK, "--serial", "pty")
    mbpoll("-m", "rtu", "-P", "none", "-o", 0.2, *options.split(), simulator.endpoints["serial"])
    eventually(lambda: advice in simulator.log)


@pytest.mark.parametrize(
    "sent, advice",
    [(b"GET / HTTP/1.1\r\n\r\n", "have a port of their own"), (bytes.fromhex("010300000001840A"), "send RTU frames?")],
)
def test_another_protocol_on_the_modbus_port_is_named(serve, sent, advice):
    simulator = serve()
    with socket.create_connection(address_of(simulator.endpoints["tcp"])) as link:
        link.sendall(sent)
        eventually(lambda: advice in simulator.log)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_is_read(tmp_path, encoding):
    rack = {"adapter": "GN-9289", "modules": [{"model": "GT-12DF", "tags": {"in0": "tür"}}]}
    (tmp_path / "rack.json").write_text(json.dumps(rack, indent=1, ensure_ascii=False), encoding, newline="\r\n")
    assert "tür" in crevisim("map", tmp_path / "rack.json").stdout


def test_a_name_that_notepad_has_lengthened_is_not_passed_over(tmp_path):
    scenario = {"rack": RACK, "steps": [{"expect": {"power": 1}}]}
    write_json(tmp_path / "a.json", scenario)
    write_json(tmp_path / "b.json.txt", scenario)
    for path in (tmp_path, tmp_path / "b.json"):
        result = crevisim("test", path)
        assert result.returncode == 2 and 'b.json.txt has been saved with ".txt" at its end' in result.stderr


@pytest.mark.parametrize(
    "step",
    [
        {"read": {"register": 402049}},
        {"write": {"register": "402049", "value": 1}},
        {"fault": {"kind": "drop", "match": {"address": 402049}}},
    ],
)
def test_a_modicon_number_in_a_file_is_translated(tmp_path, step):
    result = crevisim("check", write_json(tmp_path / "s.json", {"rack": RACK, "steps": [step]}))
    assert result.returncode == 2 and "402049 looks like a Modicon number; write its address, 2048" in result.stderr


def test_modules_on_the_command_line(serve):
    assert 'did you mean "GT-12DF"?' in crevisim("run", "--modules", "GT-12FD").stderr
    assert "put commas between modules" in crevisim("run", "--modules", "GT-12DF", "GT-226F").stderr
    assert serve(None, "--modules", "GT-12DF, GT-226F GT-3114").get("slot3.in3") == 0


def test_ctl_passes_over_no_word(serve):
    result = crevisim("ctl", "--url", serve().url, "action", "reset", "power_cycle")
    assert result.returncode == 2 and '"reset power_cycle"' in result.stderr


@pytest.mark.parametrize(
    "step, advice",
    [
        ({"fault": {"kind": "timeout"}}, 'a client times out on "drop"'),
        ({"fault": {"kind": "cable_pull"}}, '{"set": {"link": 0}}'),
        ({"fault": {"kind": "disconnect"}}, '"close" (FIN) or "reset" (RST)'),
        ({"fault": {"kind": "latency"}}, 'did you mean "delay"?'),
        ({"fault": {"kind": "flood"}}, 'fault "flood"; use delay, drop, drop_reply,'),
        ({"fault": {"kind": "drop", "function": 3}}, 'belongs inside "match"'),
        ({"fault": {"kind": "drop"}, "optional": True}, 'belongs inside "fault"'),
        ({"fault": {"kind": "drop", "match": {"value": 1}}}, 'needs the "signal"'),
        ({"fault": {"kind": "drop", "match": {"signal": "link"}}}, "link is no channel"),
        ({"sleep": "1s"}, 'did you mean "wait"?'),
        ({"action": "reboot"}, 'did you mean "power_cycle"?'),
        ({"set": {"cable": 0}}, '"cable"; there are slot1.in0 to slot1.in15, slot2.out0 to'),
        ({"expect": {"power": 1}, "timeout": "1s"}, 'did you mean "within"?'),
        ({"expect": {"writes": 0}}, 'belongs inside "traffic"'),
        ({"expect": {"traffic": {"writes": 0, "for": "1s"}}}, '"for" belongs beside "expect"'),
        ({"expect": {"traffic": {"gap_ms": 100}}}, 'such as {"max": 100}'),
    ],
)
def test_the_words_that_people_try_are_known(tmp_path, step, advice):
    result = crevisim("check", write_json(tmp_path / "s.json", {"rack": RACK, "steps": [step]}))
    assert result.returncode == 2 and advice in result.stderr


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["--verbose", "test", "s.json"], "belongs after its command, as in `crevisim test --verbose`"),
        (["--tcp", "502"], "as in `crevisim run --tcp`"),
        (["rack.json"], "as in `crevisim run rack.json`"),
        (["check", r"racks\cell.json"], "a backslash does not separate folders"),
        (["check", "c.json"], "a backslash starts an escape"),
        (["check", "t.json"], "a backslash starts an escape"),
        (["check", "u.json"], "a backslash starts an escape"),
        (["run", "--adapter", "S7-1200"], '"S7-1200"; use '),
    ],
)
def test_a_slip_on_the_command_line_or_in_a_path_gets_its_cause(tmp_path, arguments, cause):
    for letter in "ctu":
        (tmp_path / f"{letter}.json").write_text(f'{{"rack": "racks\\{letter}ell.json", "steps": []}}')
    result = crevisim(*arguments, cwd=tmp_path)
    assert result.returncode == 2 and cause in result.stderr


@pytest.mark.parametrize("tag", ["-B1.1", "=A1+S2-K3", "[1,2]", "++", "get", "-5"])
def test_a_tag_may_look_like_anything_in_ctl(serve, tag):
    simulator = serve({"adapter": "GN-9289", "modules": [{"model": "GT-3704", "tags": {"in0": tag}}]})
    for dashes, value in (([], "-5"), (["--"], "7")):
        assert crevisim("ctl", "set", "--url", simulator.url, *dashes, tag, value).returncode == 0
        assert crevisim("ctl", "--url", simulator.url, "get", *dashes, tag).stdout == f"{value}\n"
