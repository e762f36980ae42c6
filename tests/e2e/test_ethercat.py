"""EtherCAT over a veth pair, in a network of this test's own."""
import csv
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from ecat import EthercatMaster, ip_link, lay_cable
from events import Events
from privileges import give_up_raw_sockets
from simulator import FREE, MANUAL, ROOT, crevisim, eventually, write_json
from wire import QUIET, octets

FIRST = {"name": "a", "adapter": "GN-9481", "modules": ["GT-1238", "GT-226F"], "signals": {"slot1.in1": 1}}
SECOND = {"name": "b", "adapter": "GN-9483", "modules": ["GT-2328", "GT-3114"], "signals": {"slot2.in0": 0x123}}
CHAIN = {"devices": [FIRST, {"name": "between", "adapter": "GN-9289"}, SECOND]}
SERVE = ("--ethercat", "ecat0", *MANUAL)


@pytest.fixture
def master(own_network):
    lay_cable()
    master = EthercatMaster()
    yield master
    master.socket.close()
    ip_link("delete ecat0")


def test_a_chain_of_two_racks_exchanges_io_with_modbus_beside_it(master, serve):
    simulator = serve(CHAIN, *SERVE)
    assert [each.get("ethercat") for each in simulator.ready["devices"]] == ["ecat0", None, "ecat0"]
    assert master.sii(1, 0x08) == octets("9D020000 83944E47")
    assert master.start() == 12
    assert master.cycle(octets("0180 00  55 00*8")) == (octets("0180 02  55 2301 00*6"), 6)
    simulator.connect().ask("03 0800 0001", "03 02 8001")
    simulator.connect(device=2).ask("01 1000 0008", "01 01 55")
    simulator.advance(100)
    assert master.ask("BRD", bytes(6), ado=0x0130) == (octets("1400 0000 1B00"), 2)
    assert "no outputs came for 100 ms" in simulator.log


@pytest.mark.parametrize("rack", [FIRST, SECOND], ids=["first", "last"])
def test_a_rack_with_a_new_definition_stays_in_its_chain(master, serve, rack):
    simulator = serve(CHAIN, *SERVE)
    master.start()
    simulator.call("PUT", f"/api/v1/devices/{rack['name']}/definition", {**rack, "signals": {}})
    assert master.ask("BRD", bytes(2), ado=0x0130) == (octets("0900"), 2)  # One is in Init, and the other in Op.
    master.ask("BWR", octets("0100"), ado=0x0120)
    inputs = "00  55 2301" if rack is FIRST else "02  55 0000"
    assert master.start() == 12
    assert master.cycle(octets("0180 00  55 00*8")) == (octets(f"0180 {inputs} 00*6"), 6)


def test_link_drop_and_delay_act_on_it(master, serve):
    simulator = serve(CHAIN, *SERVE)
    image = bytes(master.start())
    simulator.call("PUT", "/api/v1/devices/b/signals/link", {"value": 0})
    assert master.cycle(image)[1] == 3
    simulator.fault("drop", count=1, match={"transport": "ethercat"})
    assert master.cycle(image, QUIET) is None
    simulator.fault("delay", ms=20)
    assert master.cycle(image, QUIET) is None
    eventually(lambda: simulator.call("GET", "faults")["faults"][1]["fired"])
    simulator.advance(20)
    assert master.receive()[1] == 3


def test_it_shows_in_events_metrics_and_a_capture_that_tshark_decodes(master, serve, tmp_path):
    simulator = serve(FIRST, *SERVE, "--capture", tmp_path / "bus.pcapng")
    with Events(simulator) as events:
        master.start()
        events.until("traffic", transport="ethercat", asked="LRW 0x00000000 x3", outcome="WKC +3")
        events.until("led", name="led.NET", value="green")
    assert 'crevisim_bus_state{device="a",state="running"} 1' in simulator.call("GET", "/metrics")
    master.upload(0, 0x1018, 2)
    simulator.stop()

    def shown(condition, field):
        command = ["tshark", "-r", tmp_path / "bus.pcapng", "-Y", condition, "-T", "fields", "-e", field]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    assert shown("_ws.malformed || _ws.expert.severity >= warning", "frame.number") == []
    assert shown("ecat.cmd == 12", "ecat.cnt") == ["0", "3", "0", "3"]
    assert shown("ecat_mailbox.coe.sdores && ecat_mailbox.coe.sdoidx == 0x1018", "ecat_mailbox.coe.sdodata") == [
        "0x474e9481"
    ]


def test_an_interface_that_is_made_anew_is_served_again(master, serve):
    simulator = serve(FIRST, *SERVE)
    ip_link("delete ecat0")
    eventually(lambda: "the interface ecat0 is down" in simulator.log)
    lay_cable()
    again = EthercatMaster()
    assert eventually(lambda: again.ask("BRD", b"\0", QUIET, ado=0x0130)) == (b"\x01", 1)
    again.socket.close()


def test_an_interface_that_cannot_be_had_is_a_clear_error(master, serve, tmp_path):
    def refusal(interface, **keywords):
        result = crevisim("run", "--adapter", "GN-9481", *FREE, "--ethercat", interface, **keywords)
        assert result.returncode == 2
        return result.stderr

    unprivileged = refusal("ecat0", preexec_fn=give_up_raw_sockets)
    assert "CAP_NET_RAW; grant it with `sudo setcap cap_net_raw+p /" in unprivileged
    assert 'there is no network interface "ecat9"' in refusal("ecat9")
    assert '"lo" is no Ethernet interface' in refusal("lo")
    serve(FIRST, *SERVE)
    assert 'another crevisim serves the interface "ecat0"' in refusal("ecat0")


def test_an_adapter_without_it_is_a_clear_error():
    result = crevisim("run", "--adapter", "M9222", *FREE, "--ethercat", "ecat0")
    assert result.returncode == 2 and "the M9222 lacks EtherCAT; it has PROFIBUS DP (--profibus)" in result.stderr


def test_the_example_scenario_passes_with_the_example_master(master):
    folder = ROOT / "scenarios/with-client/ethercat"
    result = crevisim("test", folder, "--", sys.executable, folder / "master.py", "ecat1")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("modular, product, sizes", [(True, "474E", [2, 1]), (False, "474F", [256, 256])])
def test_the_esi_file_describes_the_rack(tmp_path, modular, product, sizes):
    file = write_json(tmp_path / "rack.json", {**FIRST, "native_bus": {"modular": modular}})
    root = ElementTree.fromstring(crevisim("export", "esi", file).stdout)
    device = root.find("Descriptions/Devices/Device")
    assert root.findtext("Vendor/Id") == "#x0000029D"
    assert device.find("Type").get("ProductCode") == f"#x{product}9481"
    assert [int(each.get("DefaultSize")) for each in device.findall("Sm")] == [256, 256, *sizes]
    assert [sum(int(bits.text) for bits in device.findall(f"{kind}/Entry/BitLen")) for kind in ("RxPdo", "TxPdo")] == [
        8 * size for size in sizes
    ]
    assert device.findtext("TxPdo/Index") == "#x1A01" and device.findtext("TxPdo/Entry/Index") == "#x6010"


def test_the_esi_files_slots_and_modules_give_the_pdos_that_the_slave_has(tmp_path):
    modules = ["GT-1238", "GT-7641", "GT-226F", "GT-1238", "GT-5102"]
    file = write_json(tmp_path / "rack.json", {"adapter": "GN-9482", "modules": modules})
    root = ElementTree.fromstring(crevisim("export", "esi", file).stdout)
    device, slots = root.find("*/*/Device"), root.find("*/*/Device/Slots")
    by_ident = {each.find("Type").get("ModuleIdent"): each for each in root.findall("*/Modules/Module")}
    plugged = [by_ident[ident.text] for ident in slots.findall("Slot/ModuleIdent[@Default='1']")]
    assert [each.findtext("Type") for each in plugged] == modules and "#x47541238" in by_ident

    def mapping(pdo, slot=0):
        def index(node, step):
            return int(node.findtext("Index")[2:], 16) + slot * int(slots.get(step))

        entries = [(index(each, "SlotIndexIncrement"), each.findtext("SubIndex")) for each in pdo.findall("Entry")]
        return index(pdo, "SlotPdoIncrement"), entries

    for kind in ("RxPdo", "TxPdo"):
        of_modules = [mapping(pdo, slot) for slot, module in enumerate(plugged) for pdo in module.findall(kind)]
        assert of_modules == [mapping(pdo) for pdo in device.findall(f"{kind}[@OverwrittenByModule='true']")] != []


def test_map_names_the_objects(tmp_path):
    table = crevisim("map", write_json(tmp_path / "rack.json", SECOND), "--format", "csv").stdout
    names = {row["signal"]: row["native_bus"] for row in csv.DictReader(table.splitlines())}
    assert (names["slot1.out7"], names["slot2.in3"]) == ("0x7010:01 bit 7", "0x6020:07")
