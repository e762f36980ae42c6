"""The routes `expect` and `traffic`, and `ctl expect`."""
import contextlib
import json
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from events import Events
from hardware import free_port
from simulator import MANUAL, RACK, crevisim, eventually


def verdict(simulator, checks, **keys):
    status, answer = simulator.request("POST", "expect", {"expect": checks, **keys})
    assert status in (200, 417), answer
    return "passed" if status == 200 else answer["report"]


def test_the_report_is_that_of_a_scenario(serve):
    simulator = serve(RACK, *MANUAL)
    simulator.connect().ask("05 1000 FF00")
    assert verdict(simulator, {"slot2.out0": 1, "traffic": {"writes": 1}}) == "passed"
    report = verdict(simulator, {"slot2.out1": 1}, within="2s", advance=True)
    assert "expected: slot2.out1 = 1 within 2 s\n  actual:   slot2.out1 = 0" in report and "FC5 write" in report
    assert simulator.call("GET", "/api/v1/clock")["time_ms"] == 2000


@pytest.mark.parametrize("transport", ["tcp_gateway", "rtu_over_tcp"])
def test_a_connection_to_a_gateway_counts_for_each_rack_behind_it(serve, transport):
    listen = {transport: free_port()}
    racks = [{**RACK, "name": f"r{station}", "station": station, "listen": listen} for station in (1, 2)]
    simulator = serve({"devices": racks})
    for _ in range(2):
        with contextlib.closing(simulator.connect(transport, station=2)) as line:
            line.ask("05 1000 FF00")
        simulator.call("POST", "expect", {"expect": {"traffic": {"open": 0}}, "within": "10s"})
    for name in ("r1", "r2"):
        path = f"/api/v1/devices/{name}/expect"
        simulator.call("POST", path, {"expect": {"traffic": {"connections": 2, "reconnections": 1}}})
        status, answer = simulator.request("POST", path, {"expect": {"traffic": {"reconnections": 0}}})
        assert status == 417 and answer["report"].count("opened") == 2


def test_it_moves_a_manual_clock_only_when_asked_and_only_until_it_holds(serve):
    simulator = serve({**RACK, "wires": [{"from": "slot1.in0", "to": "slot1.in1", "delay_ms": 300}]}, *MANUAL)
    simulator.set("slot1.in0", 1)
    assert verdict(simulator, {"slot1.in1": 1}, within="1h", advance=True) == "passed"
    assert simulator.call("GET", "/api/v1/clock")["time_ms"] == 300
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(verdict, simulator, {"slot1.in1": 0}, within="1h")
        simulator.set("slot1.in0", 0)
        simulator.advance(300)
        assert waiting.result(30) == "passed"


@pytest.mark.parametrize(
    "checks, keys, why",
    [
        ({"slot1.in0": {"max": 1}}, {}, "can never fail"),
        ({"traffic": {"writes": 0}}, {"within": "1s"}, '"within" passes as soon as'),
        ({"traffic": {"writes": 0, "since": "now"}}, {}, "counts from this very step"),
        ({"traffic": {"match": {"address": 40001}, "requests": 0}}, {}, "nothing can match"),
        ({"traffic": {"match": {"transport": "rtu"}, "requests": 0}}, {}, "rtu"),
        ({"traffic": {"writes": 0}}, {"for": "1s", "advance": True}, "no client could break this"),
        ({"traffic": {"exceptions": 0}}, {}, "no client reached a rack"),
    ],
)
def test_a_check_that_tests_nothing_does_not_pass(serve, checks, keys, why):
    assert why in verdict(serve(RACK, *MANUAL), checks, **keys)


@pytest.mark.parametrize(
    "body, why",
    [
        ({"slot1.in0": 1}, 'the checks go inside "expect"'),
        ({"expect": {}}, "asserts nothing"),
        ({"expect": {"slot1.in99": 1}}, "unknown signal"),
        ({"expect": {"exit": 0}}, "a client that exits"),
        ({"expect": {"fired": {"ghost": 1}}}, "ghost"),
        ({"expect": {"power": 1}, "within": 5}, "within"),
    ],
)
def test_a_step_that_cannot_be_read_is_refused(serve, body, why):
    status, answer = serve().request("POST", "expect", body)
    assert status == 400 and why in answer["error"]


def test_counts_go_back_to_a_fault_or_to_the_last_reset(serve):
    simulator = serve(RACK, *MANUAL)
    line = simulator.connect()
    line.ask("06 0800 0001")
    busy = simulator.fault("exception", code=6, count=1, name="busy")
    idle = simulator.fault("drop", match={"function": 3})
    line.ask("06 0800 0002", "86 06")
    simulator.advance(70)
    line.ask("06 0800 0002")
    counts = [{"writes": 3, "connections": 1, "retries": 1}, {"since": "busy", "writes": 2, "gap_ms": {"max": 70}}]
    assert verdict(simulator, {"traffic": counts, "fired": {busy: 1}}) == "passed"
    assert "a gap of 70 ms" in verdict(simulator, {"traffic": {"gap_ms": {"max": 69}}})
    assert "the client sent only function 6" in verdict(simulator, {"fired": {idle: {"min": 1}}})
    history = simulator.call("GET", "traffic")
    assert [(each["time_ms"], each["reply"]) for each in history["traffic"][1:]] == [
        (0, "86 06"),
        (70, "06 08 00 00 02"),
    ]
    assert history["complete"] and len(simulator.call("GET", "traffic?last=1")["traffic"]) == 1
    with Events(simulator, "?types=traffic") as events:
        line.ask("06 0800 0003")
        assert [events.until("traffic")[0][1]] == simulator.call("GET", "traffic?last=1")["traffic"]
    numbers = [each["number"] for each in simulator.call("GET", "traffic")["traffic"]]
    assert numbers == sorted(set(numbers))
    simulator.act("reset")
    assert simulator.call("GET", "traffic")["traffic"] == []
    assert verdict(simulator, {"traffic": {"requests": 0}}) == "passed"


def test_the_history_is_bounded_and_what_it_has_lost_is_not_judged(serve):
    simulator = serve({"devices": [{**RACK, "count": 200}]}, "--udp", "off", *MANUAL)
    line = simulator.connect()
    line.ask("06 0800 0001")
    for _ in range(1000):
        line.ask("04 0000 0001", "04 02 0000")
    history = simulator.call("GET", "traffic")
    assert not history["complete"] and 250 < len(history["traffic"]) < 800
    assert "no longer holds" in verdict(simulator, {"traffic": {"writes": 0}})
    assert verdict(simulator, {"traffic": {"requests": {"min": 250}}}) == "passed"
    later = simulator.fault("pad", match={"function": 2})
    assert verdict(simulator, {"traffic": {"writes": 0, "since": str(later)}}) == "passed"


def test_those_that_wait_are_limited_and_end_with_their_clients(serve):
    simulator = serve(RACK, *MANUAL)
    body = json.dumps({"expect": {"power": 0}, "within": "1h"})
    host, port = simulator.ready["http"].split(":")
    waiting = [socket.create_connection((host, int(port))) for _ in range(64)]
    for each in waiting:
        head = f"POST /api/v1/devices/rack/expect HTTP/1.1\r\nHost: {host}\r\nContent-Length: {len(body)}\r\n\r\n"
        each.sendall((head + body).encode())
    assert simulator.get("power") == 1
    eventually(lambda: simulator.request("POST", "expect", {"expect": {"power": 1}})[0] == 429)
    for each in waiting[1:]:
        each.close()
    eventually(lambda: simulator.request("POST", "expect", {"expect": {"power": 1}})[0] == 200)
    assert simulator.stop() == 0
    waiting[0].close()


def test_ctl_exits_with_1_and_the_report(serve):
    simulator = serve(RACK, *MANUAL)

    def ctl(*words):
        return crevisim("ctl", "--url", simulator.url, "expect", *words)

    simulator.set("slot3.in0", "12 mA")
    assert ctl("slot3.in0", "12", "mA", "--for", "1h").returncode == 0
    failed = ctl('{"slot3.in0": {"min": "13 mA"}}', "--within", "1s")
    assert failed.returncode == 1 and "\n  expected: slot3.in0 = at least 13 mA within 1 s\n" in failed.stderr
    assert ctl("slot3.in0").returncode == 2
