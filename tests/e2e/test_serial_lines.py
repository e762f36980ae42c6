"""Serial lines and gateways as they are in the field."""
import os
import re
import select
import subprocess
import sys
import time

import pytest

from hardware import reserved_port
from privileges import give_up_opening_locked_ports
from simulator import MANUAL, RACK, ROOT, crevisim, eventually, write_json
from wire import Line, octets

CELL = {"name": "cell", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}


def echo_all(line, seconds):
    """Hands back all that the rack sends, and returns it."""
    heard, end = b"", time.monotonic() + seconds
    while select.select([line.fd], [], [], max(0, end - time.monotonic()) if heard else 10)[0]:
        heard += (more := os.read(line.fd, 4096))
        os.write(line.fd, more)
        assert len(heard) < 1000, "a storm"
    return heard


@pytest.mark.parametrize("mode", ["rtu", "ascii"])
@pytest.mark.parametrize(
    "options, first, reply",
    [((), "03 1000 0001", "03 02 02E5"), (("--serial-echo", "on"), "06 0800 0001", "06 0800 0001")],
)
def test_on_an_echoing_line_one_request_gets_one_reply_and_the_watchdog_trips(serve, mode, options, first, reply):
    simulator = serve(RACK, "--serial", "pty", "--serial-mode", mode, *options)
    line = simulator.connect(mode)
    for request, expected in [(first, reply), *[(write, write) for write in ("06 0800 0001", "06 1020 0002")]]:
        line.post(request)
        assert echo_all(line, 0.1) == line.wrap(octets(expected))
    eventually(lambda: "the watchdog tripped" in simulator.log)
    assert simulator.requests_heard() == 3


def test_on_a_plain_line_the_same_write_may_follow_at_once(serve):
    line = serve(RACK, "--serial", "pty").connect("rtu")
    for _ in range(20):
        line.ask("06 0800 0001")


EXCLUSIVE_CLIENT = """
import fcntl, os, sys, termios
from wire import Line
line = Line({"serial": sys.argv[1]}, "rtu")
fcntl.ioctl(line.fd, termios.TIOCEXCL)
line.ask("03 1000 0001", "03 02 02E5")
os.kill(os.getpid(), 9)
"""


@pytest.mark.parametrize("before", [None, give_up_opening_locked_ports])
@pytest.mark.parametrize("link", [False, True])
def test_a_client_that_dies_with_the_port_locked_does_not_keep_the_next_out(serve, tmp_path, before, link):
    simulator = serve(RACK, "--serial", f"pty:{tmp_path}/tty" if link else "pty", preexec_fn=before)

    def is_served():
        port = [simulator.endpoints["serial"], *re.findall(r"it is now (\S+);", simulator.log)][-1]
        client = subprocess.run(
            [sys.executable, "-B", "-c", EXCLUSIVE_CLIENT, port],
            cwd=ROOT / "tests/e2e",
            preexec_fn=give_up_opening_locked_ports,
            capture_output=True,
        )
        return client.returncode == -9

    for _ in range(3):
        eventually(is_served)


def test_stations_stand_behind_one_gateway(serve):
    with reserved_port() as port:
        listen = {"tcp_gateway": port}
        simulator = serve(
            {
                "devices": [
                    {**CELL, "count": 2, "station": 5, "listen": listen},
                    {"name": "m", "adapter": "M9222", "modules": ["M226F"], "listen": listen},
                ]
            },
            *MANUAL,
        )
    line = simulator.connect("tcp_gateway", station=0)
    line.ask("06 0800 0003", "silence")
    line.station = 6
    line.ask("06 0800 0006")
    simulator.call("PUT", "/api/v1/devices/cell-1/signals/power", {"value": 0})
    for line.station, reply in [(5, "83 0B"), (6, "03 02 0006"), (1, "03 02 0003"), (2, "83 0B"), (255, "83 0B")]:
        line.ask("03 0800 0001", reply)
    assert "the gateway has only the unit ids 5, 6 and 1" in simulator.log
    result = subprocess.run(
        ["mbpoll", "-1", "-0", "-p", str(port), "-a", "6,1", "-r", "4096", "-t", "4:hex", "127.0.0.1"],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert "0x02E5" in result.stdout and "0x029D" in result.stdout


@pytest.mark.parametrize("mode", ["rtu", "ascii"])
def test_stations_share_a_serial_device_server(serve, mode):
    with reserved_port() as port:
        listen = {"rtu_over_tcp": port, "serial_mode": mode}
        simulator = serve({"devices": [{**CELL, "name": f"s{n}", "station": n, "listen": listen} for n in (1, 2)]})
    line = simulator.connect("rtu_over_tcp", station=2)
    line.transport = "ascii" if mode == "ascii" else "rtu_over_tcp"
    line.ask("06 0800 0002")
    for line.station, reply in [(1, "03 02 0000"), (3, "silence"), (2, "03 02 0002")]:
        line.ask("03 0800 0001", reply)


@pytest.mark.parametrize("key", ["rtu_over_tcp", "tcp_gateway"])
def test_two_racks_behind_a_gateway_need_two_stations(tmp_path, key):
    plant = {"devices": [{**CELL, "name": name, "listen": {key: 4001}} for name in "ab"]}
    result = crevisim("check", write_json(tmp_path / "plant.json", plant))
    assert result.returncode == 2 and "a and b are both station 1" in result.stderr


def test_a_virtual_port_can_keep_the_speed_of_its_line(serve):
    rack = {"adapter": "GN-9481", "registers": {"0x1606": 3}, "quirks": {"line_speed": True, "response_us": 20000}}
    line = serve(rack, "--serial", "pty").connect("rtu")
    start = time.monotonic()
    line.ask("03 4000 007D", "03 FA 00*250")
    assert time.monotonic() - start > (8 + 255) * 10 / 9600 + 0.02


def test_both_ports_of_a_gn_948x_are_served_at_once_each_with_its_own_settings(serve):
    rack = {"adapter": "GN-9481", "modules": ["GT-226F"], "registers": {"0x160A": "0x0507", "0x1608": 3}}
    simulator = serve(rack, "--serial", "pty", "--rs485", "pty", *MANUAL)
    assert re.search(r"Serial .*station 5, 115200.*\n +RS-485 .*station 7, 9600", simulator.output)
    rs232, rs485 = simulator.connect("rtu", 5), Line({"serial": simulator.endpoints["rs485"]}, "rtu", 5)
    simulator.lines.append(rs485)
    rs485.post("06 0800 00FF")
    eventually(lambda: "ignored a frame for station 5; this is station 7" in simulator.log)
    rs485.station = 7
    rs485.ask("06 0800 0003", "06 0800 0003")
    rs232.ask("03 0800 0001", "03 02 0003")
    rs232.ask("06 160A 0509", "06 160A 0509")
    simulator.act("power_cycle")
    rs485.station = 9
    rs485.ask("03 0800 0001", "03 02 0000")


def test_copies_share_an_rs_485_line_and_a_scenario_finds_it(serve, tmp_path):
    plc = {"adapter": "GN-9481", "listen": {"rs485": f"pty:{tmp_path}/bus"}}
    simulator = serve({"devices": [{**plc, "count": 2}]}, *MANUAL)
    simulator.lines.append(Line({"serial": f"{tmp_path}/bus"}, "rtu", 2))
    simulator.lines[0].ask("03 160A 0001", "03 02 0202")
    steps = [{"expect": {"traffic": {"match": {"transport": "rtu"}, "requests": {"min": 1}}}, "within": "10s"}]
    scenario = write_json(tmp_path / "s.json", {"rack": plc, "steps": steps})
    result = crevisim("test", scenario, "--", "sh", "-c", 'mbpoll -m rtu -b 115200 -P none -1 "$CREVISIM_RS485_PORT"')
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "rack, message",
    [
        ({"adapter": "GN-9289", "listen": {"rs485": "pty"}}, "GN-9289, which has no RS-485 port"),
        ({"adapter": "GN-9481", "serial_port": "rs485", "listen": {"rs485": "pty"}}, '"serial_port" is rs232'),
        ({"adapter": "GN-9481", "listen": {"serial": "pty:x", "rs485": "pty:x"}}, 'x is the "serial" of rack and the'),
    ],
)
def test_an_rs_485_port_that_cannot_be_is_a_clear_error(tmp_path, rack, message):
    result = crevisim("check", write_json(tmp_path / "rack.json", rack))
    assert result.returncode == 2 and message in result.stderr, result.stderr
