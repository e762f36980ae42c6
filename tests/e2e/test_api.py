"""The HTTP API, its guard, and ctl on top of it."""
import contextlib
import json
import re
import socket
import subprocess

import jsonschema
import pytest
from prometheus_client.parser import text_string_to_metric_families

from events import Events
from simulator import BINARY, ENVIRONMENT, MANUAL, RACK, ROOT, crevisim, eventually
from wire import PATIENCE, address_of, octets

TAGGED = {"adapter": "GN-9289", "modules": [{"model": "GT-3114", "tags": {"in0": 'Druck <ä> "1"'}}, "GT-226F"]}


def raw_request(simulator, data):
    with socket.create_connection(address_of(simulator.ready["http"]), PATIENCE) as connection:
        connection.sendall(data)
        return connection.makefile("rb").read().decode()


def test_signals_go_by_name_or_tag_and_read_back_raw(serve):
    simulator = serve(TAGGED)
    simulator.set("Druck%20%3C%C3%A4%3E%20%221%22", "10 mA")
    signal = simulator.call("GET", "signals/SLOT1.IN0")
    assert (signal["value"], signal["quantity"], signal["tag"]) == (2048, "10 mA", 'Druck <ä> "1"')
    status, _ = simulator.request("PUT", "signals", {"slot1.in1": 7, "slot1.in2": 9999})
    assert (status, simulator.get("slot1.in1")) == (400, 0)


@pytest.mark.parametrize(
    "method, path, body, status, message",
    [
        ("GET", "/api/v1/devices/rak", None, 404, 'did you mean "rack"?'),
        ("GET", "signals/led.MDO", None, 404, 'did you mean "led.MOD"?'),
        ("GET", "signals/%FF%00", None, 404, r"\xFF\x00"),
        ("PUT", "signals/slot2.out0", {"value": 1}, 400, "read-only"),
        ("PUT", "signals/slot1.in0", {"value": 2}, 400, "it takes 0 or 1"),
        ("PUT", "signals/slot1.in0", {"valeu": 1}, 400, 'did you mean "value"?'),
        ("PUT", "signals/slot1.in0", "{", 400, "not valid JSON"),
        ("POST", "actions", {"action": "reboot"}, 400, "power_cycle, factory_reset or reset"),
        ("DELETE", "faults/7", None, 404, "there is no fault 7"),
        ("POST", "/api/v1/clock/advance", {"ms": 1}, 409, "--clock manual"),
        ("POST", "/healthz", None, 405, "takes GET"),
        ("GET", "/api/v2", None, 404, "openapi.json"),
        ("GET", "/api/v1/events?types=singal", None, 400, 'did you mean "signal"?'),
    ],
)
def test_errors_say_what_would_be_right(serve, method, path, body, status, message):
    answer = serve().request(method, path, body)
    assert answer[0] == status and message in answer[1]["error"]


def test_a_request_that_names_one_fault_does_not_remove_all(serve):
    simulator = serve()
    simulator.fault("drop", name="a")
    for path, body in [("faults?name=a", None), ("faults?id=1", None), ("faults", {"name": "a"})]:
        assert simulator.request("DELETE", path, body)[0] == 400
    assert crevisim("ctl", "--url", simulator.url, "clear", "").returncode == 2
    assert len(simulator.call("GET", "faults?token=any")["faults"]) == 1
    assert 'did you mean "signals"?' in simulator.request("GET", "?signal=false")[1]["error"]
    assert simulator.request("GET", "?signals=no")[0] == 400 and simulator.request("GET", "/?from=mail")[0] == 200


def test_an_empty_id_or_name_is_not_taken_for_all(serve):
    simulator = serve()
    fault = simulator.fault("drop")
    for method, path, body, missing in [
        ("DELETE", "faults/", None, "{id}"),
        ("DELETE", "faults//", None, "{id}"),
        ("DELETE", "faults/?token=x", None, "{id}"),
        ("GET", "faults/", None, "{id}"),
        ("PUT", "signals/", {"slot1.in0": 1}, "{signal}"),
        ("GET", "signals/", None, "{signal}"),
        ("GET", "/api/v1/devices/", None, "{device}"),
    ]:
        status, answer = simulator.request(method, path, body)
        assert status == 404 and f"{missing} is empty" in answer["error"], path
    assert [each["id"] for each in simulator.call("GET", "faults")["faults"]] == [fault]
    assert simulator.get("slot1.in0") == 0
    simulator.call("DELETE", f"faults/{fault}/")  # Nothing can be missing after this slash.
    assert simulator.call("GET", "faults")["faults"] == []


def test_the_openapi_document_is_true_to_the_routes(serve):
    simulator = serve(RACK, *MANUAL)
    document = simulator.call("GET", "/api/v1/openapi.json")
    documented = {
        (method.upper(), path): operation
        for path, item in document["paths"].items()
        for method, operation in item.items()
        if method != "parameters"
    }
    routed = re.findall(r'\{"([A-Z]+)", "(/[^"]*)"', (ROOT / "src/faces/control/routes.cpp").read_text())
    assert set(routed) == set(documented)

    def check(value, schema):
        jsonschema.validate(value, {**schema["schema"], "components": document["components"]})

    bodies = {
        "setSignals": {"power": 1},
        "setSignal": {"value": "4 mA"},
        "addFault": {"kind": "drop"},
        "act": {"action": "reset"},
        "expect": {"expect": {"power": 1}},
        "setDefinition": RACK,
        "importFile": RACK,
        "advanceClock": {"ms": 5},
    }
    for (method, path), operation in documented.items():
        if operation["operationId"] == "streamEvents":
            continue
        body = bodies.get(operation["operationId"])
        if "requestBody" in operation:
            check(body, operation["requestBody"]["content"]["application/json"])
        target = path.format(device="rack", signal="slot3.in0", id=simulator.fault("pad"), file="main.js")
        status, answer = simulator.request(method, target, body)
        assert str(status) in operation["responses"], (path, answer)
        if schema := operation["responses"][str(status)].get("content", {}).get("application/json"):
            check(answer, schema)


def test_metrics_parse_and_count(serve):
    simulator = serve()
    simulator.fault("drop_reply", skip=2, count=1)
    line = simulator.connect()
    line.ask("03 1000 0001", "03 02 02E5")
    line.ask("07", "87 01")
    line.ask("03 1000 0001", "silence")
    line.ask("03 1000 0001", "03 02 02E5")
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(simulator.call("GET", "/metrics"))
        for sample in family.samples
    }
    assert samples["crevisim_requests_total", "rack", "tcp", "3"] == 3
    assert samples["crevisim_exceptions_total", "rack", "1"] == 1
    assert samples["crevisim_faults_fired_total", "rack", "drop_reply"] == 1
    assert samples["crevisim_connections", "rack"] == 1


def test_the_event_stream_tells_everything_in_order(serve):
    simulator = serve(RACK, *MANUAL)
    with Events(simulator) as events:
        line = simulator.connect()
        line.send(octets("0001 0000 0006 01 05 1000 FF00  0002 0000 0006 01 05 1000 0000"))
        line.receive(24)
        simulator.fault("exception", code=6, count=1)
        line.ask("03 0000 0001", "83 06")
        line.ask("06 1020 0001")
        simulator.advance(100)
        seen = events.until("led", name="led.MOD")

    def column(kind, key):
        return [data.get(key) for each, data in seen if each == kind]

    assert column("connection", "event") == ["opened"]
    assert column("signal", "value") == [1, 0]  # A pulse of no length is seen.
    assert column("fault", "event") == ["added", "fired", "ended"]
    assert column("traffic", "exception") == [None, None, 6, None]
    assert seen[-1][1] == {"time_ms": 100, "device": "rack", "name": "led.MOD", "value": "green_red"}


def test_an_interval_thins_the_stream_and_accounts_for_the_rest(serve):
    simulator = serve()
    with Events(simulator, "?interval_ms=50&types=traffic") as events:
        line = simulator.connect()
        line.send(line.wrap(octets("03 1000 0001")) * 300)
        told = 0
        for kind, data in events:
            told += data["count"] if kind == "skipped" else 1
            if told == 300:
                break
        assert kind == "skipped"


def test_a_reader_that_does_not_read_is_cut_off_and_streams_are_limited(serve):
    simulator = serve()
    with contextlib.ExitStack() as stack:
        stack.enter_context(Events(simulator))
        line = simulator.connect()

        def flood():
            line.send(line.wrap(octets("03 110E 007D")) * 200)
            line.receive(200 * 259)
            return "cut off a reader" in simulator.log

        eventually(flood, 120)
        statuses = [stack.enter_context(Events(simulator, "?types=fault")).status for _ in range(33)]
        assert statuses == [200] * 32 + [429]


def test_requests_and_connections_are_bounded(serve):
    simulator = serve()
    assert " 413 " in raw_request(simulator, b"POST /healthz HTTP/1.1\r\nContent-Length: 2000000\r\n\r\n")
    assert " 431 " in raw_request(simulator, b"GET /healthz HTTP/1.1\r\nX: " + b"x" * 20000)
    assert " 431 " in raw_request(simulator, b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1;" + b"x" * 20000)
    assert "Modbus has a port of its own" in raw_request(simulator, octets("0001 0000 0006 01 03 0000 0001"))
    pipelined = b"GET /api/v1/devices/rack HTTP/1.1\r\n\r\n" * 60 + b"HEAD /healthz HTTP/1.0\r\n\r\n"
    answers = raw_request(simulator, pipelined)
    assert answers.count("HTTP/1.1 200") == 61 and answers.endswith("\r\n\r\n")
    with contextlib.ExitStack() as stack:
        idle = [
            stack.enter_context(socket.create_connection(address_of(simulator.ready["http"]), PATIENCE))
            for _ in range(200)
        ]
        assert simulator.call("GET", "/healthz") == {"status": "ok"}
        with pytest.raises(ConnectionResetError):
            idle[0].recv(1)


def test_a_long_advance_does_not_stop_the_simulator_from_answering(serve):
    simulator = serve({**RACK, "signals": {"slot1.in0": {"square": {"period_ms": 1}}}}, *MANUAL)
    with socket.create_connection(address_of(simulator.ready["http"])) as connection:
        connection.sendall(b'POST /api/v1/clock/advance HTTP/1.1\r\nContent-Length: 11\r\n\r\n{"ms": 3e9}')
        eventually(lambda: simulator.call("GET", "/api/v1/clock")["time_ms"] > 0, 60)


@pytest.mark.parametrize(
    "headers, status",
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Origin": "https://page.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "page.example", "Origin": "http://page.example"}, 403),
        ({"Host": "127.0.0.1.page.example"}, 403),
    ],
)
def test_on_loopback_a_web_page_is_kept_out(serve, headers, status):
    simulator = serve()
    assert simulator.request("PUT", "signals/slot1.in0", {"value": 1}, headers)[0] == status
    assert simulator.get("slot1.in0") == (status == 200)
    assert simulator.request("GET", "/healthz", None, headers)[0] == 200


@pytest.mark.parametrize(
    "options", [("--bind", "0.0.0.0"), ("--bind", "0.0.0.0", "--token", "s3cret&"), ("--token", "t")]
)
def test_anywhere_else_a_token_is_needed(serve, options):
    simulator = serve(RACK, "--tcp", "off", "--udp", "off", *options)
    simulator.ready["http"] = simulator.ready["http"].replace("0.0.0.0", "127.0.0.1")
    token = simulator.ready["token"]
    assert token == options[-1] or len(token) == 32
    for path in ("/", "/metrics", "/api/v1/devices", "/api/v1/events", "/api/v1/devices?token=wrong"):
        assert simulator.request("GET", path)[0] == 401
    assert simulator.request("GET", "/metrics", None, {"Authorization": f"Bearer {token}{token}"})[0] == 401
    assert simulator.request("GET", "/metrics", None, {"Authorization": f"Bearer {token}"})[0] == 200
    assert simulator.request("GET", "/healthz")[0] == 200
    printed = re.search(r"http://\S+/\?token=\S+", simulator.output)[0]
    assert crevisim("ctl", "--url", printed, "get", "power").stdout == "1\n"


def test_ctl_drives_a_simulator(serve):
    simulator = serve(RACK, *MANUAL)

    def ctl(*words, status=0):
        result = crevisim("ctl", *words, env={"CREVISIM_URL": simulator.url})
        assert result.returncode == status, result.stderr
        return result.stdout + result.stderr

    ctl("set", "slot3.in0", "20", "mA")
    ctl("set", "slot3.in1", '{"steps": {"values": [1, 2, 3], "step_ms": 1000}}')
    ctl("advance", "1.5s")
    ctl("advance", 500)
    assert ctl("get", "slot3.in0", "slot3.in1", "led.MOD") == "4095\n3\ngreen\n"
    assert re.search(r"slot3.in0 +4095 \(20 mA\)", ctl("get"))
    first = ctl("fault", "exception", "code=6", "address=[2048,2049]").strip()
    ctl("fault", '{"kind": "drop", "match": {"function": 4}}')
    simulator.connect().ask("03 0801 0001", "83 06")
    assert [json.loads(line)["fired"] for line in ctl("fault").splitlines()] == [1, 0]
    ctl("clear", first)
    assert ctl("fault").count("\n") == 1
    ctl("clear")
    assert ctl("fault") == ""
    ctl("action", "reset", "--device", "rack")
    assert json.loads(ctl("get", "slot3.in0", "--json"))["value"] == 0
    assert "there are slot1.in0 to slot1.in15" in ctl("get", "slot1.in16", status=2)
    assert simulator.stop() == 0
    assert "cannot reach a simulator" in ctl("health", status=1)


def test_ctl_watch_prints_the_changes_of_one_signal(serve):
    simulator = serve({**RACK, "signals": {f"slot1.in{n}": {"square": {"period_ms": 20}} for n in (0, 1)}})
    result = subprocess.run(
        [BINARY, "ctl", "--url", simulator.url, "watch", "slot1.in1", "--count", "2"],
        text=True,
        env=ENVIRONMENT,
        capture_output=True,
        timeout=60,
    )
    assert sorted(re.findall(r"rack signal (.*)", result.stdout)) == ["slot1.in1 = 0", "slot1.in1 = 1"]
