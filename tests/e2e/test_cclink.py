"""CC-Link IE Field Basic, on real sockets. Its rules are tested in tests/buses/cclink."""

import csv
import sys

import pytest

from events import Events
from masters import CclinkMaster, own_address
from simulator import FREE, MANUAL, ROOT, crevisim, write_json
from wire import compare, octets

RACK = {"adapter": "GL-9084", "modules": ["GT-1238", "GT-3114", "GT-12DF", "GT-2744", "GT-4114", "GT-226F"]}
INPUTS = {"slot1.in0": 1, "slot3.in15": 1, "slot2.in1": 0x0123}


@pytest.fixture
def slave(serve):
    def start(*options, **keys):
        address = own_address()
        simulator = serve({**RACK, "signals": INPUTS, **keys}, "--cclink", "--bind", address, *MANUAL, *options)
        assert simulator.endpoints["cclink"] == f"{address}:61450"
        return simulator, CclinkMaster(address)

    return start


def leds(simulator):
    return simulator.get("led.NET"), simulator.get("led.ERR")


def test_literal_frames(slave):
    simulator, master = slave()
    ours, theirs = (bytes(map(int, reversed(each.split(".")))).hex() for each in (master.address, master.slave))
    request = (
        "50 00 00 FF FF 03 00 8600 0000 700E 0000 0200 0000 2400 00*14 0100 0000 00*8"
        f" {ours} 05 00 %s F401 0300 0700 0100 %s 0000 {theirs} 0000 BC0A 00*60 05 0080 00*5"
    )
    response = (
        "D0 00 00 FF FF 03 00 7A00 0000 0200 0000 2800 00*14 E502 0000 90910000 0101 0000 0100 0000 00000000"
        f" {theirs} 05 00 %s"
    )
    assert leds(simulator) == ("flashing_green", "green")
    master.socket.sendto(octets(request % ("0000", "0000")), (master.slave, 61450))
    compare(master.receive(), response % "0000 00*72")
    assert master.source == (master.slave, 61450) and simulator.get("slot4.out0") == 0
    master.socket.sendto(octets(request % ("0100", "0100")), (master.slave, 61450))
    compare(master.receive(), response % "0100 0000 2301 00*60 01 0080 00*5")
    outputs = [simulator.get(name) for name in ("slot4.out0", "slot4.out1", "slot4.out2", "slot5.out1", "slot6.out15")]
    assert outputs == [1, 0, 1, 0x0ABC, 1] and leds(simulator) == ("green", "green")


def test_it_shows_in_the_events_the_metrics_and_the_capture(slave, tmp_path):
    simulator, master = slave("--capture", tmp_path / "bus.pcapng")
    with Events(simulator) as events:
        response = master.start().cycle()
        events.until("traffic", transport="cclink", asked="cyclic request 1 to group 1", outcome="ok")
        master.socket.sendto(b"", (master.slave, 61450))
        master.send(on=0, ids=[master.slave, None], parameters=8)
        master.receive()
    assert 'outcome="malformed"} 1' in simulator.call("GET", "/metrics") and "occupies 1 station" in simulator.log
    master.start().cycle()
    assert 'crevisim_bus_state{device="rack",state="running"} 1' in simulator.call("GET", "/metrics")
    simulator.stop()
    assert octets("F00A") + master.port.to_bytes(2, "big") in (capture := (tmp_path / "bus.pcapng").read_bytes())
    assert response in capture


def test_map_names_the_link_devices(tmp_path):
    table = crevisim("map", write_json(tmp_path / "rack.json", RACK), "--format", "csv").stdout
    names = {row["signal"]: row["native_bus"] for row in csv.DictReader(table.splitlines())}
    wanted = {"slot1.in7": "RX7", "slot3.in15": "RX17", "slot2.in3": "RWr3", "slot6.out2": "RYA", "slot5.out1": "RWw1"}
    assert wanted.items() <= names.items()


@pytest.mark.parametrize(
    "rack, options, message",
    [
        ({"adapter": "GN-9289"}, ["--cclink"], "the GN-9289 lacks CC-Link IE Field Basic; it has EtherNet/IP (--enip)"),
        ({"adapter": "M9222", "listen": {"enip": True}}, [], "is a M9222, and lacks EtherNet/IP"),
        ({"adapter": "GN-9289", "native_bus": {"stations": 2}}, [], "belongs to CC-Link"),
        ({**RACK, "modules": ["GT-12FA"] * 9}, ["--cclink"], "need 5 stations"),
        ({**RACK, "modules": ["GT-12FA"] * 3, "native_bus": {"stations": 1}}, ["--cclink"], "can occupy 1"),
        (
            {"devices": [{**RACK, "count": 2}]},
            ["--cclink"],
            "rack-1 and rack-2 would both listen on UDP 127.0.0.1:61450",
        ),
        (RACK, ["--cclink", "--bind", "::1"], "needs an IPv4 address"),
        (RACK, ["--cclink", "--bridge", "rtu:///nonexistent"], "carries Modbus only"),
    ],
)
def test_what_cannot_be_served_is_a_clear_error(tmp_path, rack, options, message):
    result = crevisim("run", write_json(tmp_path / "rack.json", rack), *FREE, *options)
    assert result.returncode == 2 and message in result.stderr, result.stderr


def test_the_example_scenario_passes_with_the_example_master():
    folder = ROOT / "scenarios/with-client/cclink"
    result = crevisim("test", folder, "--", sys.executable, folder / "master.py")
    assert result.returncode == 0, result.stdout + result.stderr
