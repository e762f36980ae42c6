"""scan and verify."""
import json

import pytest

from events import Events
from hardware import foreign_device, reserved_port, url_of
from simulator import RACK, ROOT, crevisim, write_json

IDENTITY = {
    "serial_number": "0x00012345",
    "ip": "192.168.7.9",
    "netmask": "255.255.0.0",
    "gateway": "192.168.0.1",
    "mac": "00:14:F7:0A:0B:0C",
    "registers": {"0x1003": "0x0207", "0x1010": ["0x0312", "0x2021"]},
}
ODD_MODULE = {
    "model": "GT-5999",
    "series": "G",
    "kind": "bytes",
    "input_bytes": 6,
    "output_bytes": 3,
    "parameter_bytes": 3,
    "label": 'GT-5999, "odd"',
    "evidence": "scanned",
}


@pytest.mark.parametrize("transport", ["rtu", "tcp", "udp"])
def test_scan_prints_the_rack_file_that_the_hardware_was_made_from(serve, transport):
    rack = {
        "version": 1,
        "adapter": "GL-9084",
        **IDENTITY,
        "modules": [
            "GT-12DF",
            {"model": "GT-3114", "parameters": [1, 0, 1, 0, 9, 0]},
            {"profile": ODD_MODULE, "parameters": [1, 2, 3]},
        ],
    }
    result = crevisim("scan", url_of(serve(rack, "--serial", "pty"), transport))
    assert json.loads(result.stdout) == rack


@pytest.mark.parametrize("adapter", ["GN-9289", "M9289", "GL-9089", "M9222", "GN-9222"])
def test_scan_tells_siblings_apart_that_share_a_model_number(serve, adapter):
    rack = {"adapter": adapter, "modules": ["M12DF" if adapter.startswith("M") else "GT-12DF"]}
    scanned = json.loads(crevisim("scan", url_of(serve(rack), "tcp")).stdout)
    assert {key: scanned[key] for key in rack} == rack


def test_scan_describes_what_the_catalogue_has_wrong_or_lacks(serve, tmp_path):
    longer = {"model": "GT-3804", "extends": "GT-3804", "parameter_bytes": 10}
    new = {"model": "GT-6001", "series": "G", "kind": "bytes", "input_bytes": 1}
    unknown = (ROOT / "tests/formats/v1/profiles/siblings.json").read_text().replace("GL-9089", "GL-9099")
    write_json(tmp_path / "profiles/unknown.json", json.loads(unknown))
    hardware = serve(
        {"adapter": "GL-9099", "modules": ["GT-3102", {"profile": longer}, {"profile": new}]},
        "--profiles",
        tmp_path / "profiles",
    )
    result = crevisim("scan", url_of(hardware, "tcp"))
    assert '"GL-9099" is not in the catalogue' in result.stderr
    (tmp_path / "scanned.json").write_text(result.stdout)
    twin = serve(tmp_path / "scanned.json")
    twin.set("slot2.in0", "10 degC")
    twin.connect().ask("04 0000 0003", "04 06 0000 0000 0064")
    twin.connect().ask("03 2030 0001", "03 02 000A")
    assert "GT-6001" in result.stdout
    twin.set("slot3.in0", 0x5A)
    twin.connect().ask("04 0006 0001", "04 02 005A")


def test_scan_says_when_nothing_answers(serve):
    with reserved_port() as port:
        result = crevisim("scan", f"tcp://127.0.0.1:{port}")
    assert result.returncode == 1 and "no adapter answers" in result.stderr
    result = crevisim("scan", url_of(serve(RACK, "--serial", "pty"), "rtu", "station=2&timeout_ms=50"))
    assert result.returncode == 1 and "no adapter answers" in result.stderr


@pytest.mark.parametrize(
    "transport, rack",
    [
        ("tcp", {**RACK, **IDENTITY, "signals": {"slot3.in0": {"random": {"period_ms": 1}}, "dip": 3}}),
        ("rtu", {"adapter": "M9222", "modules": ["M7001", "M12DF", "M225F"]}),
        ("udp", {"adapter": "GN-9483", "modules": ["GT-226F"]}),
    ],
)
def test_verify_finds_no_difference_from_a_true_twin_and_only_reads(serve, transport, rack):
    hardware = serve(rack, "--serial", "pty")
    line = hardware.connect()
    line.ask("06 0800 1234")
    with Events(hardware, "?types=traffic") as heard:
        result = crevisim("verify", url_of(hardware, transport))
        line.ask("08 0000 ABCD")
        requests = {
            data["request"][:8] if data["function"] == 8 else data["function"]
            for _, data in heard.until("traffic", request="08 00 00 AB CD")
        }
    assert result.returncode == 0 and " 0 differences" in result.stdout, result.stdout + result.stderr
    assert not requests & {5, 6, 15, 16, 23, "08 00 01", "08 00 04", "08 00 0A"}


def test_verify_names_the_quirk_that_mends_a_difference(serve, tmp_path):
    rack = {**RACK, "quirks": {"read_past_image": "zeros"}}
    url = url_of(serve(rack), "tcp")
    result = crevisim("verify", url)
    assert result.returncode == 1
    assert (
        "FC4 read input registers 0x0004 x2\n  hardware:  0000 0000\n  simulator: exception 02 (illegal data address)\n"
        '  to mend:   "quirks": {"read_past_image": "zeros"}'
    ) in result.stdout
    assert crevisim("verify", url, "--rack", write_json(tmp_path / "mended.json", rack)).returncode == 0


def test_verify_tells_a_bag_of_registers_from_the_device():
    with foreign_device("crevis") as url:
        assert json.loads(crevisim("scan", url).stdout)["modules"] == ["GT-12DF", "GT-226F"]
        result = crevisim("verify", url.replace("3000", "300"))
    assert result.returncode == 1 and "FC3 read holding registers 0x1000 x2\n" in result.stdout


def test_verify_says_when_the_device_is_no_crevis(tmp_path):
    with foreign_device() as url:
        result = crevisim("verify", url, "--rack", write_json(tmp_path / "rack.json", RACK))
    assert result.returncode == 1 and "is no Crevis adapter: its vendor id (0x1000) is 0x0000" in result.stderr
