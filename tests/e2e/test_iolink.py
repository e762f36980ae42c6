"""The IO-Link master as a whole program. Its rules are tested in tests/devices/iolink."""
import csv
import re
import socket
import subprocess

import pytest
from pymodbus.client import ModbusTcpClient

from events import Events
from simulator import FREE, MANUAL, crevisim, eventually, write_json
from wire import PATIENCE, address_of, compare, octets

UNIT = {
    "adapter": "GD-ILM16C-MLP",
    "ports": {"0": {"device": "distance-sensor", "tags": {"distance": "gap"}}, "1": "valve-block", "9": "pnp_output"},
    "signals": {"gap": 1234},
}
NOTHING = octets("53 00 00 0000 00")


def socket_to(simulator, kind=socket.SOCK_STREAM, device=0):
    link = socket.socket(type=kind)
    link.settimeout(PATIENCE)
    link.connect(address_of(simulator.ready["devices"][device]["socket"]))
    return link


def test_independent_clients_read_and_write_it(serve):
    simulator = serve(UNIT)
    command = ["mbpoll", "-p", str(simulator.port()), "-0", "-1", "-r", "91", "127.0.0.1"]
    assert "1234" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    with ModbusTcpClient("127.0.0.1", port=simulator.port()) as client:
        client.write_register(346, 0x0200)
        assert client.read_coils(0, count=1).exception_code == 1
    assert simulator.get("port9.out") == 1
    assert re.search(r"0 +distance-sensor +0x005A..0x005B", simulator.output)


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
def test_the_socket_protocol_runs_beside_modbus(serve, kind, tmp_path):
    simulator = serve(UNIT, "--socket", "0", "--capture", tmp_path / "unit.pcapng", *MANUAL)
    with socket_to(simulator, kind) as link, Events(simulator) as events:
        link.send(octets("53 07 80 3C00 01  0002 0000 00*4 01 00*59  0000"))
        events.until("traffic", transport="socket", outcome="the response waits for the device")
        simulator.advance(10)
        compare(link.recv(2000), "70 00 0000 4040 0000 D204 00*60  50 00  61 00 F401")
    simulator.connect().ask("03 015A 0001", "03 02 0200")
    assert simulator.get("port1.valve0") == 1
    assert 'crevisim_bus_messages_total{device="rack",outcome="taken"} 1' in simulator.call("GET", "/metrics")
    simulator.stop()
    assert octets("50 00 61 00 F401") in (tmp_path / "unit.pcapng").read_bytes()


def test_each_protocol_takes_two_connections(serve):
    simulator = serve(UNIT, "--socket", "0")
    for reply in ("03 02 0007", "03 02 0007", "closed"):
        simulator.connect().ask("03 170C 0001", reply)
    with socket_to(simulator) as first, socket_to(simulator) as second, socket_to(simulator) as third:
        for link in (first, second):
            link.send(NOTHING)
            assert link.recv(10) == b"\x4e\0"
        assert third.recv(10) == b""


def test_state_keeps_settings_backups_and_the_devices_parameters(serve, tmp_path):
    options = ("--socket", "0", "--state", tmp_path / "state", *MANUAL)
    simulator = serve(UNIT, *options)
    line = simulator.connect()
    for write in ("06 170C 0014", "06 02C1 ABCD", "06 101C 4342", "06 02C2 1111"):
        line.ask(write)
    with socket_to(simulator) as link:
        link.send(octets("53 1C 80 3C00 01 D007"))
        assert link.recv(10) == b"\x42\0"
    line.ask("06 1996 0001")
    simulator.advance(1000)
    simulator.kill()

    again = serve(UNIT, *options)
    line = again.connect()
    line.ask("03 170C 0001", "03 02 0014")
    line.ask("03 02C1 0002", "03 04 ABCD 0000")
    assert again.get("port0.near") == 1
    again.fault("device_swapped", port=0, model="distance-sensor")
    assert again.get("port0.near") == 0
    line.ask("06 1996 0002")
    again.advance(1000)
    assert again.get("port0.near") == 1


def test_in_a_plant_each_gets_what_it_has(serve):
    plant = {"devices": [{**UNIT, "name": "unit", "count": 2}, {"adapter": "GN-9289"}]}
    simulator = serve(plant, "--socket", "0", "--serial", "pty")
    assert [("socket" in each, "serial" in each) for each in simulator.ready["devices"]] == [
        (True, False),
        (True, False),
        (False, True),
    ]
    with socket_to(simulator, socket.SOCK_DGRAM, device=1) as link:
        link.send(octets("53 04 FF FF01 00 0600"))
        compare(link.recv(100), "61 00 020000000002")


def test_faults_on_the_traffic_act_on_it_too(serve):
    simulator = serve(UNIT, "--socket", "0", *MANUAL)
    simulator.fault("exception", code=6, count=1)
    simulator.connect().ask("03 0047 0001", "83 06")
    simulator.fault("drop", count=1, match={"transport": "socket"})
    with socket_to(simulator, socket.SOCK_DGRAM) as link:
        link.send(octets("53 0C FF 0400 00 01"))
        link.send(octets("53 04 FF 0400 00 0000"))
        assert link.recv(10) == b"\x61\0\x07"
    simulator.fault("device_unplugged", port=0)
    eventually(lambda: "port 0: error 1001" in simulator.log)


def test_map_gives_each_field_its_register(tmp_path):
    table = crevisim("map", write_json(tmp_path / "unit.json", UNIT), "--format", "csv").stdout
    places = {row["signal"]: (row["modicon_register"], row["bit"]) for row in csv.DictReader(table.splitlines())}
    wanted = {"port0.distance": ("400092", "0"), "port1.valve7": ("400364", "7"), "port9.out": ("400347", "9")}
    assert wanted.items() <= places.items() and "port9.in" not in places


@pytest.mark.parametrize("order", [sorted, reversed])
def test_the_order_of_a_profiles_fields_does_not_matter(serve, order):
    fields = {
        "a": {"offset": 1},
        "b": {"offset": 0, "when": {"field": "c", "below": "switch_point"}},
        "c": {"offset": 2, "bits": 6},
    }
    inputs = {"bytes": 1, "fields": dict(order(fields.items()))}
    line = serve({"adapter": "GD-ILM16C-MLP", **sensor(inputs=inputs)}).connect()
    line.ask("03 0059 0002", "03 04 0001 0001")


def sensor(**keys):
    return {"modules": [{"profile": {"model": "x", "extends": "distance-sensor", **keys}}]}


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"adapter": "GD-ILM16", "ports": {}}, "GD-ILM16C-MLP"),
        ({"ports": {"16": "iolink"}}, "0 to 15"),
        ({"modules": ["distance_sensr"]}, 'did you mean "distance-sensor"'),
        ({"modules": ["iolink"], "ports": {"0": "unused"}}, "also described"),
        ({"settings": {"M4": 21}}, "1 to 20"),
        ({"settings": {"M5": 8}}, "0 to 7, 9 or 10"),
        ({"ports": {"0": {"settings": {"M67": 1}}}}, "no setting of a port"),
        ({"ports": {"0": {"device": "valve-block", "tags": {"valve8": "x"}}}}, "unknown channel"),
        ({"ports": {"0": {"device": "valve-block", "parameters": {"vendor_name": "x"}}}}, "cannot be both"),
        ({"listen": {"serial": "pty"}}, "has no serial port"),
        ({"station": 2}, "station"),
        (sensor(inputs={"bytes": 1, "fields": {"a": {"offset": 0, "bits": 4}, "b": {"offset": 3}}}), "overlaps a"),
        (sensor(inputs={"bytes": 1, "fields": {"a": {"offset": 4, "bits": 5}}}), "1 to 4"),
        (sensor(parameters={"mine": {"index": 16, "type": "uint8"}}), "taken by vendor_name"),
    ],
)
def test_a_wrong_file_is_a_clear_error(tmp_path, keys, message):
    result = crevisim("check", write_json(tmp_path / "unit.json", {"adapter": "GD-ILM16C-MLP", **keys}))
    assert result.returncode == 2 and message in result.stderr, result.stderr


@pytest.mark.parametrize(
    "options, message",
    [
        (["--adapter", "GN-9289", "--socket", "0"], "the GN-9289 lacks the socket protocol"),
        (["--adapter", "GD-ILM16E-MLP", "--enip"], "it has the socket protocol (--socket)"),
        (["--adapter", "GD-ILM16E-MLP", "--serial", "pty"], "has no serial port"),
        (["--adapter", "GD-ILM16E-MLP", "--bridge", "rtu:///nonexistent"], "only a Crevis rack"),
    ],
)
def test_what_cannot_be_served_is_a_clear_error(options, message):
    result = crevisim("run", *FREE, *options)
    assert result.returncode == 2 and message in result.stderr, result.stderr
