"""PROFIBUS DP on virtual and real serial ports. The rules themselves are tested in tests/buses/profibus."""
import fcntl
import os
import struct
import sys

import pytest

from events import Events
from masters import DpMaster, master_on
from simulator import FREE, MANUAL, ROOT, crevisim, write_json
from wire import compare, octets

RACK = {
    "adapter": "M9222",
    "modules": ["M7001", {"model": "M226F", "parameters": [0, 0, 2, 0]}, "M3114", "M226F", "M226F"],
    "signals": {"dip": 8, "slot3.in0": 0x123},
}


def gsd_of(tmp_path, rack, *options):
    return crevisim("export", "gsd", write_json(tmp_path / "rack.json", rack), *options).stdout


def test_a_master_set_up_from_the_gsd_file_exchanges_io_with_modbus_beside_it(serve, tmp_path):
    simulator = serve(RACK, "--profibus", "pty", "--serial", "pty", *MANUAL)
    with master_on(simulator.endpoints["profibus"]) as master, Events(simulator) as events:
        master.start(8, gsd_of(tmp_path, RACK))
        compare(master.ask(8, octets("0100 0000 0080")), "08 00 0123 00*6")
        events.until("traffic", transport="profibus", asked="Chk_Cfg from master 2", outcome="ok")
    simulator.connect("rtu").ask("03 0800 0003", "03 06 0001 0000 8000")
    assert 'crevisim_bus_state{device="rack",state="running"} 1' in simulator.call("GET", "/metrics")
    simulator.advance(300)
    assert [simulator.get(name) for name in ("slot2.out0", "slot2.out1", "led.NET")] == [0, 1, "flashing_red"]
    with master_on(simulator.endpoints["profibus"]) as master:
        compare(master.ask(8, bytes(6)), "03")


def test_a_gsd_file_in_the_vendors_form_starts_with_the_adapter_and_names_each_model(serve, tmp_path):
    gsd = gsd_of(tmp_path, RACK, "--identifiers", "vendor")
    assert 'Module="M9222" 0x00' in gsd and 'Module="M3114" 0x42,0x43,0x31,0x14' in gsd and "Max_Module=64" in gsd
    simulator = serve(RACK, "--profibus", "pty", *MANUAL)
    with master_on(simulator.endpoints["profibus"]) as master:
        master.start(8, gsd)
        compare(master.ask(8, bytes(6)), "08 00 0123 00*6")
        with pytest.raises(AssertionError):
            master.start(8, gsd.replace("0x31,0x14", "0x31,0x54"))
    assert "the M3114 in slot 3 has the model number 3114, not 3154" in simulator.log


def test_a_gn_9222_exports_the_vendors_form_unless_that_does_not_fit(tmp_path):
    gsd = gsd_of(tmp_path, {"adapter": "GN-9222", "modules": ["GT-227F"]})
    assert "Ident_Number=0x114E" in gsd and 'Module="GT-227F" 0x82,0x01,0x22,0x7F' in gsd
    file = write_json(tmp_path / "long.json", {"adapter": "GN-9222", "modules": ["GT-1238"] * 61})
    assert "245 bytes of identifiers" in crevisim("export", "gsd", file).stderr
    assert 'Module="GT-1238" 0x10' in crevisim("export", "gsd", file, "--identifiers", "plain").stdout


def test_copies_of_a_rack_share_a_line_at_consecutive_addresses(serve, tmp_path):
    link = tmp_path / "dp"
    simulator = serve({"devices": [{**RACK, "count": 3, "listen": {"profibus": f"pty:{link}"}}]}, *MANUAL)
    with master_on(link) as master:
        for station in (8, 9, 10):
            master.start(station, gsd_of(tmp_path, RACK))
            master.ask(station, bytes([station]) + bytes(5))
    for device, station in enumerate((8, 9, 10)):
        simulator.connect(device=device).ask("03 0800 0001", f"03 02 00{station:02X}")


@pytest.mark.parametrize("baud", [19200, 187500])
def test_a_real_port_runs_at_the_rack_files_rate(serve, tmp_path, baud):
    far_end, device = os.openpty()
    rack = {**RACK, "native_bus": {"baud": baud, "ident_number": "0x0ABC"}}
    with DpMaster(far_end) as master:
        serve(rack, "--profibus", os.ttyname(device), *MANUAL)
        master.start(8, gsd_of(tmp_path, rack))
        tcgets2 = 0x802C542A
        assert struct.unpack_from("I", fcntl.ioctl(device, tcgets2, bytes(44)), 40) == (baud,)
    os.close(device)


def test_the_log_says_why_a_master_gets_nowhere(serve, tmp_path):
    simulator = serve(RACK, "--profibus", "pty", *MANUAL)
    with master_on(simulator.endpoints["profibus"]) as master:
        os.write(master.port, octets("10 03 02 49 4E 16"))
        master.ask(8, octets("88 1E 01 00 4224 00"), 61)
        master.ask(8, b"", 60)
    assert "asks for station 3; the DIP switch makes this one station 8" in simulator.log
    assert "Prm_Fault: the ident number is 0x9222, not 0x4224" in simulator.log


def test_the_gsd_file_keeps_to_its_line_length(tmp_path):
    gsd = gsd_of(tmp_path, {"adapter": "M9222", "modules": ["M311F"]})
    assert 'Module="M311F" 0x5F' in gsd and max(map(len, gsd.splitlines())) <= 80 and gsd.isascii()


@pytest.mark.parametrize(
    "rack, options, message",
    [
        ({"adapter": "GN-9481"}, [], "the GN-9481 lacks PROFIBUS DP; it has EtherCAT (--ethercat)"),
        ({"adapter": "M9222", "modules": ["M22CA"] * 29}, [], "238 bytes of parameters, but PROFIBUS DP carries 237"),
        ({**RACK, "signals": {"dip": 126}}, [], "the PROFIBUS address 126, and the last is 125"),
        ({**RACK, "native_bus": {"baud": 115200}}, [], "expected 9600, 19200"),
        ({**RACK, "native_bus": {"modular": False}}, [], "belongs to EtherCAT"),
        ({"devices": [{**RACK, "count": 2}]}, [], "rack-1 and rack-2 both have the address 8"),
        (RACK, ["--serial", "pty:dp"], "cannot carry both Modbus and PROFIBUS"),
    ],
)
def test_what_cannot_be_served_is_a_clear_error(tmp_path, rack, options, message):
    file = write_json(tmp_path / "rack.json", rack)
    result = crevisim("run", file, *FREE, "--profibus", "pty:dp", *options, cwd=tmp_path)
    assert result.returncode == 2 and message in result.stderr, result.stderr


def test_export_names_the_format_that_the_rack_has(tmp_path):
    result = crevisim("export", "esi", write_json(tmp_path / "rack.json", RACK))
    assert result.returncode == 2 and "esi is for EtherCAT, which the M9222 lacks; export gsd" in result.stderr


def test_the_example_scenario_passes_with_the_example_master():
    folder = ROOT / "scenarios/with-client/profibus"
    result = crevisim("test", folder, "--", sys.executable, folder / "master.py")
    assert result.returncode == 0, result.stdout + result.stderr
