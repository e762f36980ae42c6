"""Serial modules on their ports, named fields in `map` and `import`, and devices from an IODD."""
import csv
import json
import os
import sys
import tty
import zipfile

import pytest

from simulator import ROOT, crevisim, eventually, write_json
from wire import take

SAMPLES = ROOT / "tests/formats/v1"
IODD = (SAMPLES / "sensor.xml").read_text()


def rack_with(serial, **keys):
    return {"adapter": "GN-9289", "modules": [{"model": "GT-5221", "serial": serial, **keys}]}


def send_pieces(line, count):
    pieces = [b"%014d" % number for number in range(count)]
    for number, piece in enumerate(pieces):
        words = bytes(byte for at in range(0, 14, 2) for byte in (piece[at + 1], piece[at]))
        line.ask(f"10 0800 0008 10 0E{2 - 2 * (number % 2):02X} {words.hex()}", "10 0800 0008")
    return b"".join(pieces)


def test_a_scale_that_only_answers_is_asked_on_a_virtual_port(serve, tmp_path):
    simulator = serve(rack_with(f"pty:{tmp_path}/scale"))
    assert simulator.endpoints["slot1.serial0"] == f"{tmp_path}/scale"
    line = simulator.connect()
    line.ask("10 0800 0002 04 0102 0058", "10 0800 0002")
    for control in ("00", "02"):  # It comes after X was sent, and it comes back.
        scale = os.open(tmp_path / "scale", os.O_RDWR | os.O_NOCTTY)
        line.ask(f"10 0800 0002 04 02{control} 0D57", "10 0800 0002")
        assert take(scale, 2) == b"W\r"
        os.write(scale, b"\x00\xff\n")
        eventually(lambda: simulator.get("slot1.receive0").endswith("\x00\xff\n" * (1 if control == "00" else 2)))
        os.close(scale)
    line.ask("04 0000 0003", "04 06 0316 FF00 000A")
    assert simulator.get("slot1.sent0") == "XW\rW\r"


def test_a_slow_real_port_gets_every_byte_until_the_limit_is_reported(serve):
    far_end, port = os.openpty()
    tty.setraw(port)
    simulator = serve(rack_with(os.ttyname(port), serial_line="19200 8N2"))
    line = simulator.connect()
    sent = send_pieces(line, 4000)
    assert take(far_end, len(sent)) == sent and "lost bytes" not in simulator.log
    os.write(far_end, b"x" * 2000)
    eventually(lambda: simulator.get("slot1.rbo0") == 1)
    send_pieces(line, 12000)
    eventually(lambda: "slot1.serial0 has lost bytes" in simulator.log)
    os.close(far_end)
    os.close(port)
    eventually(lambda: "lost the serial port" in simulator.log)
    send_pieces(line, 2)


def test_a_command_under_test_finds_the_modules_port(tmp_path):
    steps = [{"expect": {"slot1.receive0": "hi"}, "within": "20s"}]
    scenario = write_json(tmp_path / "s.json", {"rack": rack_with("pty"), "steps": steps})
    client = """
import os, socket, time
rack = socket.create_connection((os.environ["CREVISIM_HOST"], int(os.environ["CREVISIM_TCP_PORT"])))
rack.send(bytes.fromhex("0001 0000 0006 01 04 0000 0001"))
rack.recv(99)
os.write(os.open(os.environ["CREVISIM_SLOT1_SERIAL0"], os.O_RDWR | os.O_NOCTTY), b"hi")
time.sleep(60)
"""
    result = crevisim("test", scenario, "--", sys.executable, "-c", client)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_map_of_every_module_comes_through_an_import(tmp_path):
    models = [each["model"] for each in json.loads(crevisim("list", "modules", "--format", "json").stdout)]
    tagged = json.loads((SAMPLES / "special-modules.json").read_text())["devices"][0]["modules"]
    racks = [
        {"name": model, "adapter": "M9289" if model.startswith("M") else "GN-9289", "modules": [model]}
        for model in models
    ] + [{"name": "tagged", "adapter": "GN-9289", "modules": [tagged[0], tagged[2], tagged[3]]}]
    racks = [rack for rack in racks if not rack["name"].startswith("GT-7")]
    first = crevisim("map", write_json(tmp_path / "plant.json", {"devices": racks}), "--format", "csv").stdout
    rows = {(row["device"], row["signal"]): row for row in csv.DictReader(first.splitlines())}
    weight, duty = rows["tagged", "slot1.weight0"], rows["GT-5442", "slot1.duty1"]
    assert (weight["data_type"], float(weight["gain"]), weight["range"]) == ("int32", 0.001, "0..50000 raw")
    assert (duty["register"], duty["bits"], duty["unit"]) == ("0x0803", "16", "")
    assert rows["GT-5352", "slot1.in1"]["note"] == "also slot1.position1"
    (tmp_path / "map.csv").write_text(first)
    imported = crevisim("import", tmp_path / "map.csv")
    assert imported.returncode == 0, imported.stderr
    (tmp_path / "again.json").write_text(imported.stdout)
    assert crevisim("map", tmp_path / "again.json", "--format", "csv").stdout == first


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_a_vendors_zip_serves_the_same_device_as_its_imported_profile(serve, tmp_path):
    older = IODD.replace("2010/10", "2009/11").replace('gradient="0.01"', 'gradient="1"')
    files = {"a/old.xml": older, "a/new.XML": IODD, "a/new-de.xml": "<ExternalTextDocument/>", "a/logo.png": "x"}
    archive = zipped(tmp_path / "sensor.zip", files)
    imported = crevisim("import", archive)
    assert "system commands are accepted and do nothing: 0xA0" in imported.stderr
    write_json(tmp_path / "profiles/sensor.json", json.loads(imported.stdout))
    ports = {"0": {"iodd": "sensor.zip"}, "1": "PT-10", "2": {"iodd": "sensor.zip"}}
    signals = {"port0.pressure": "2 bar", "port1.pressure": "2 bar"}
    rack = write_json(tmp_path / "rack.json", {"adapter": "GD-ILM16C-MLP", "ports": ports, "signals": signals})
    simulator = serve(rack, "--profiles", tmp_path / "profiles")
    for register in (93, 109):
        simulator.connect("udp").ask(f"03 {register:04X} 0001", "03 02 04B0")
    assert simulator.log.count("sensor.zip: these system commands are accepted") == 1


@pytest.mark.parametrize(
    "files, why",
    [
        ({"a.xml": IODD, "b.xml": IODD.replace("4711", "4712")}, "it describes 2 devices"),
        ({"readme.txt": "x"}, "holds no IODD"),
        ({"a.xml": IODD[:2000]}, '"a.xml" in it: it is damaged'),
        ({f"{number}.xml": " " * (60 << 20) for number in range(5)}, "limit of 256 MiB"),
    ],
    ids=["two", "none", "damaged", "huge"],
)
def test_a_port_refuses_a_zip_that_is_not_one_device(tmp_path, files, why):
    zipped(tmp_path / "a.zip", files)
    rack = {"adapter": "GD-ILM16C-MLP", "ports": {"0": {"iodd": "a.zip"}}}
    result = crevisim("check", write_json(tmp_path / "rack.json", rack))
    assert result.returncode == 2 and why in result.stderr
