"""EtherNet/IP, on real sockets, and against other programs. Values are from the GN-9289 manual, pages 51 to 65."""

import re
import struct
import subprocess
import sys

import pytest

from events import Events
from masters import Scanner, bus_messages, encapsulated, forward_open, own_address
from simulator import MANUAL, ROOT, crevisim, eventually, write_json
from wire import compare, octets

RACK = {
    "adapter": "GN-9289",
    "modules": ["GT-1238", {"model": "GT-226F", "parameters": [1, 0, 2, 0]}, "GT-3114", "GT-2744"],
    "serial_number": "0x00012345",
    "signals": {"slot1.in0": 1, "slot3.in0": 0x0123},
}
SIZES = (3 + 6, 9 + 2)
NAME = "1F 'GN-9289,Modbus/TCP Adapter,GBUS'"
MESSAGING = {"path": "20 02 24 01", "transport": 0xA3, "rpi": (2000000, 2000000)}


@pytest.fixture
def target(serve):
    def start(*options, clock=MANUAL):
        address = own_address()
        simulator = serve(RACK, "--enip", "--bind", address, *clock, *options)
        assert simulator.endpoints["enip"] == f"{address}:44818"
        return simulator, Scanner(address)

    return start


def outputs_arrive(simulator, scanner, *data, **fields):
    before = bus_messages(simulator)
    scanner.send_outputs(*data, **fields)
    eventually(lambda: bus_messages(simulator) > before)


def status_of(scanner):
    return struct.unpack_from("<H", scanner.ask("0E 03 2001 2401 3005"), 4)[0]


def test_the_list_commands_over_tcp_and_udp(target):
    _, scanner = target()
    address = bytes(map(int, scanner.target.split("."))).hex()
    answers = {
        0x04: "0100 0001 1400 0100 2001 'Communications' 0000",
        0x63: f"0100 0C00 4100 0100 0002 AF12 {address} 00*8 E502 0C00 0090 0101 3000 45230100 {NAME} 03",
        0x64: "0000",
    }
    for command, answer in answers.items():
        compare(scanner.command(command, session=0)[1], answer)
        scanner.socket.sendto(encapsulated(command), (scanner.target, 44818))
        assert scanner.receive() == encapsulated(command, octets(answer))


ATTRIBUTES = f"""
    01 01 01 E502 | 01 01 02 0C00 | 01 01 03 0090 | 01 01 04 0101 | 01 01 06 45230100 | 01 01 07 {NAME} | 01 01 64 00
    02 00 01 0100 | 02 00 04 0000 | 02 00 05 0000 | 02 00 06 0000 | 04 00 01 0200
    04 01 03 01 2301 00*6 | 04 01 04 0900 | 04 02 03 000000 | 04 02 04 0300
    F4 00 01 0100 | F4 00 02 0100 | F4 00 03 0100 | F4 00 08 0100 | F5 00 01 0100 | F5 00 02 0100
    F5 01 05 {{reversed}} 00FFFFFF FE64A8C0 00*10 | F5 01 0D 7800 | F6 01 01 64000000 | F6 01 03 0014F7{{last_three}}
    70 01 01 04 | 70 01 02 04 | 70 01 03 00 | 70 01 04 0000 3812 6F22 1431 4427 00*118 | 70 01 05 02 | 70 01 06 00
    70 01 0A 00 | 70 01 0B 0900 | 70 01 0C 0300 | 70 01 0D 00 | 70 01 0E 01 | 70 01 0F 00
    71 03 01 1431 | 71 03 02 8400 | 71 04 02 00C4 | 71 03 03 0100 | 71 03 04 | 71 04 04 0200 | 71 02 03
    71 03 05 2301 00*6 | 71 02 06 0000 | 71 02 08 04 | 71 02 09 01000200 | 71 03 64 01 60 00 84
"""


def test_the_attributes_of_the_manual(target):
    _, scanner = target()
    address = bytes(map(int, scanner.target.split(".")))
    attributes = ATTRIBUTES.format(reversed=address[::-1].hex(), last_three=address[1:].hex())
    for row in re.split(r"[|\n]", attributes.strip()):
        cls, instance, attribute, *value = row.split(None, 3)
        for path in (
            f"03 20{cls} 24{instance} 30{attribute}",
            f"06 2100{cls}00 2500{instance}00 3100{attribute}00 0000",
        ):
            compare(scanner.ask("0E " + path), "8E 00 00 00 " + "".join(value))
    compare(scanner.ask("01 02 2001 2401"), f"81 00 00 00 E502 0C00 0090 0101 3000 45230100 {NAME}")
    compare(scanner.ask("52 02 2006 2401 0664 0800 0E03200124013003 0100 0100"), "8E 00 00 00 0090")


@pytest.mark.parametrize("large", [False, True])
def test_class_1_exchanges_io_and_times_out_into_the_fault_actions(target, large):
    simulator, scanner = target()
    reply = scanner.open(SIZES, multiplier=1, large=large)
    compare(reply[1:], "00 00 00 ??*4 34120000 0100 7707 EFCDAB00 10270000 10270000 0000")
    compare(scanner.items[0x8000], "0002 08AE 00*12")
    simulator.advance(0)
    compare(scanner.receive(), "0200 0280 0800 34120000 01000000 B100 0B00 0100 01 2301 00*6")
    assert scanner.source == (scanner.target, 2222) and status_of(scanner) == 0x71
    simulator.set("slot1.in7", 1)
    simulator.advance(10)
    compare(scanner.receive(), "0200 0280 0800 34120000 02000000 B100 0B00 0200 81 2301 00*6")
    outputs_arrive(simulator, scanner, "0580 01")
    line = simulator.connect()
    line.ask("03 0800 0002", "03 04 8005 0001")
    assert status_of(scanner) == 0x61
    compare(scanner.ask("10 03 2004 2402 3003 000000"), "90 00 0C 00")
    simulator.advance(79)
    line.ask("03 0800 0002", "03 04 8005 0001")
    simulator.advance(1)  # 10 ms * 4 * 2. Channel 0 holds, and channel 1 has the fault value 1.
    line.ask("03 0800 0002", "03 04 0003 0000")
    assert status_of(scanner) == 0x20 and len([scanner.receive() for _ in range(7)]) == 7
    simulator.advance(100)
    assert scanner.is_quiet()
    scanner.open(SIZES)


def test_an_independent_scanner_exchanges_io_and_tshark_finds_nothing_malformed(target, tmp_path):
    simulator, scanner = target("--capture", tmp_path / "bus.pcapng", clock=())
    for row in re.split(r"[|\n]", ATTRIBUTES.strip()):
        scanner.ask("0E 03 20{} 24{} 30{}".format(*row.split()))
    for command in (0x04, 0x63, 0x64):
        scanner.command(command)
    scanner.ask(forward_open((1, 1)))
    scanner.open((500, 500), **MESSAGING)
    scanner.ask_connected(1, "01 02 2001 2401")
    scanner.close()
    command = ["node", ROOT / "tests/e2e/enip_scanner.js", scanner.target, own_address()]
    with Events(simulator, "?types=traffic") as events, subprocess.Popen(command) as process:
        try:
            events.until("traffic", transport="enip", asked="class 1 data", outcome="run")
            simulator.set("slot1.in5", 1)
            eventually(lambda: simulator.get("slot2.out5") == 1)
        finally:
            process.kill()
    simulator.stop()
    tshark = [
        "tshark",
        "-r",
        tmp_path / "bus.pcapng",
        "-T",
        "fields",
        "-e",
        "frame.protocols",
        "-e",
        "_ws.expert.message",
    ]
    rows = subprocess.run(tshark, capture_output=True, text=True, check=True).stdout
    assert all(f":{layer}" in rows for layer in ("enip", "cip", "cipcm", "cipio")) and "alformed" not in rows, rows


def test_nmap_identifies_the_rack(target):
    _, scanner = target()
    command = ["nmap", "-n", "-Pn", "-sT", "-p", "44818", "--script", "enip-info", scanner.target]
    report = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    for fact in ("Communications Adapter (12)", "(741)", "GN-9289,Modbus/TCP", "0x00012345", "36864", scanner.target):
        assert fact in report.partition("enip-info")[2], report


def test_a_scanner_with_the_simulators_own_address_is_warned(target):
    simulator, scanner = target()
    twin = Scanner(scanner.target, address=scanner.target)
    twin.port = 2222
    twin.open(SIZES)
    eventually(lambda: "both want UDP port 2222" in simulator.log)


def test_the_data_sheet_has_this_racks_sizes(tmp_path):
    sheet = crevisim("export", "eds", write_json(tmp_path / "rack.json", RACK)).stdout
    entries = {
        key: [field.strip() for field in value.split(",")] for key, value in re.findall(r"(\w+) = (.*?);", sheet, re.S)
    }
    assert [entries[key] for key in ("VendCode", "ProdType", "ProdCode")] == [["741"], ["12"], ["36864"]]
    assert (entries["Assem1"][2], entries["Assem2"][2], len(entries["Param1"])) == ("9", "3", 21)
    assert [len(entries[f"Connection{n}"]) for n in (1, 2, 3)] == [15] * 3
    assert entries["Connection1"][-1] == '"20 04 24 64 2C 02 2C 01"'
    result = crevisim("export", "eds", write_json(tmp_path / "rack.json", {"adapter": "GL-9084"}))
    assert result.returncode == 2 and "EtherNet/IP, which the GL-9084 lacks" in result.stderr


def test_the_example_scenario_passes_with_the_example_scanner():
    folder = ROOT / "scenarios/with-client/ethernet-ip"
    result = crevisim("test", folder, "--", sys.executable, folder / "scanner.py")
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_rack_that_no_connection_holds_is_announced_at_export_and_at_the_start(serve, tmp_path):
    rack, warning = {"adapter": "GN-9289", "modules": ["GT-442F"] * 46}, "only the first 1448 of its 1472 output bytes"
    exported = crevisim("export", "eds", write_json(tmp_path / "rack.json", rack))
    assert exported.returncode == 0 and warning in exported.stderr and "Param1, 1448, Assem2" in exported.stdout
    assert warning in serve(rack, "--enip", "--bind", own_address()).log
    assert crevisim("export", "eds", write_json(tmp_path / "small.json", RACK)).stderr == ""
