"""Commands and routes at one size and at ten times that size, along each dimension of their input."""
import json

import tenfold_inputs as inputs
import tenfold_meters as meters
from rig import interleaved, table
from tenfold_meters import call_each, client, command, get, put_signals, served

from ecat import lay_cable
from namespace import enter_own_network

DEVICES = "/api/v1/devices"
TEST, RUN = "test test.json", "run rack.json --free-ports --udp off --until-input-ends"
KNOCK = "exec 3<>/dev/tcp/$CREVISIM_HOST/$CREVISIM_TCP_PORT"
EACH, POWERED, RESET = DEVICES + "/r-#", {"expect": {"power": 1}}, {"action": "reset"}


def same(size):
    return size


def always(count):
    return lambda _size: count


# The work, its smaller size, what writes its files, and what measures it.
WORK = [
    ("`check`: racks, written out", 700, inputs.racks, command("check rack.json")),
    ("`test`: racks, by `count`", 1500, inputs.copies, command(TEST)),
    ("`run --state`: racks, by `count`", 300, inputs.copies, command(RUN + " --state state")),
    ("`run --free-ports`: racks, by `count`", 800, inputs.copies, command(RUN)),
    ("`run --scenario`: steps", 2000, inputs.steps, meters.live_scenario),
    ("`test -- COMMAND`: racks, by `count`", 300, inputs.awaiting_a_client, command(TEST + " -- bash -c", KNOCK)),
    ("`map --all`: racks, as JSON", 200, inputs.racks, command("map rack.json --all --format json")),
    ("`test`: racks with the plant's wires and parts", 600, inputs.joined_racks, command(TEST)),
    ("`test`: tags on each of 30 racks", 200, inputs.tags, command(TEST)),
    ("`test`: wires on each of 10 racks", 150, inputs.wires, command(TEST)),
    ("`test`: parts at rest on each of 10 racks", 80, inputs.parts, command(TEST)),
    ("`test`: moving parts on each of 10 racks", 32, inputs.moving_parts, command(TEST)),
    ("`test`: steps of a generator", 1000, inputs.generator_steps, command(TEST)),
    ("`test`: faults in force", 25, inputs.faults, command(TEST)),
    ("`test`: noisy inputs, each at its own pace", 25, inputs.noisy_inputs, command(TEST)),
    ("`test`: jammed parts", 25, inputs.jams, command(TEST)),
    ("`test`: pulled modules", 6, inputs.pulled_modules, command(TEST)),
    ("`test`: racks, each with a fault and a check of traffic", 100, inputs.rounds_of_racks, command(TEST)),
    ("`test`: steps", 2000, inputs.steps, command(TEST)),
    ("`test`: named faults", 700, inputs.named_faults, command(TEST)),
    ("`test`: checks of traffic, 50 requests apart", 100, inputs.traffic_checks, command(TEST)),
    ("`test`: checks of gaps, each since its own step", 100, inputs.gap_checks, command(TEST)),
    ("`test`: signals in a `set` and an `expect`", 200, inputs.checked_signals, command(TEST)),
    ("`test --junit`: files in a folder", 400, inputs.scenarios, command("test suite --junit report.xml")),
    ("`import`: rows", 8000, inputs.rows, command("import list.csv")),
    ("`import`: sheets", 100, inputs.sheets, command("import list.xlsx")),
    ("`test`: parameters in an IODD", 390, inputs.iodd, command(TEST)),
    ("`import`: parameters in a zipped IODD", 390, inputs.zipped_iodd, command("import iodd.zip")),
    ("`test`: lines of Structured Text", 4000, inputs.statements, command(TEST)),
    ("`test`: variables", 5000, inputs.variables, command(TEST)),
    ("`test`: function blocks", 1500, inputs.blocks, command(TEST)),
    ("`check`: values of an enumeration", 1000, inputs.enumeration, command("check main.st")),
    ("`test`: racks whose tags the plant's logic names", 100, inputs.logic_over_racks, command(TEST)),
    ("`test`: inputs that a logic writes, on each of 10 racks", 200, inputs.logic_writes, command(TEST)),
    ("`list`: profiles", 200, inputs.profiles, command("list modules --profiles profiles")),
    ("`replay`: exchanges", 6000, inputs.exchanges, command("replay in.pcap --rack rack.json")),
    ("`replay`: exchanges in pcapng", 6000, inputs.pcapng, command("replay in.pcapng --rack rack.json")),
    ("`replay`: connections", 6000, inputs.connections, command("replay in.pcap --rack rack.json")),
    ("`GET devices`: racks", 200, inputs.copies, get(DEVICES)),
    ("`GET` of each rack: racks", 100, inputs.copies, call_each("GET", EACH)),
    ("`PUT definition`: racks", 200, inputs.joined_racks, served(meters.redefine)),
    ("`GET signals`: variables", 1000, inputs.variables, get("signals")),
    ("`GET` of each history: variables", 200, inputs.variables, call_each("GET", "signals/plc.main.v#/history")),
    ("`PUT signals`: variables", 2000, inputs.variables, put_signals("plc.main.v#")),
    ("`PUT signals` with a reader of events: variables", 500, inputs.variables, put_signals("plc.main.v#", 1)),
    ("`POST expect`: variables", 500, inputs.variables, served(meters.expect)),
    ("`POST import`: rows", 3000, inputs.one_rack, served(meters.post_list)),
    ("`GET traffic`: exchanges", 500, inputs.one_rack, served(meters.poll_and_review)),
    ("`GET events`: readers", 3, inputs.one_rack, served(lambda server, _: meters.poll(server, 500), readers=same)),
    ("`GET catalogue`: profiles", 50, inputs.profiles, get("/api/v1/catalogue", "--profiles", "profiles")),
    ("`GET /panel/FILE`: requests", 100, inputs.one_rack, call_each("GET", "/panel/traffic.js?#")),
    (
        "`POST expect` on each rack: racks with a program",
        200,
        inputs.plcs,
        call_each("POST", EACH + "/expect", POWERED),
    ),
    ("`POST actions` on each rack: racks", 200, inputs.joined_racks, call_each("POST", EACH + "/actions", RESET)),
    ("`POST` and `DELETE` of each fault: faults", 25, inputs.tags, served(meters.add_and_remove_faults)),
    ("`ctl get`: variables", 2000, inputs.variables, client("ctl get")),
    ("`ctl get` by name: variables", 200, inputs.variables, client("ctl get", each="plc.main.v#")),
    ("`ctl set`: variables", 1000, inputs.variables, client("ctl set plc.main.v1 1")),
    ("`ctl expect`: variables", 500, inputs.variables, served(meters.ctl_expect)),
    ("`ctl action reset`: variables", 5000, inputs.variables, client("ctl action reset")),
    ("`ctl advance`: moving parts", 32, inputs.moving_parts, client("ctl advance 1s")),
    ("`ctl watch`: events", 1000, inputs.one_rack, served(meters.watch)),
    ("`scan`: slots", 6, inputs.slots("GN-9289"), client("scan RACK")),
    ("`verify`: slots", 6, inputs.slots("GN-9289"), client("verify RACK")),
    ("`export eds`: slots", 6, inputs.slots("GN-9289"), command("export eds rack.json")),
    ("`export esi`: slots", 6, inputs.slots("GN-9483"), command("export esi rack.json")),
    ("`export gsd`: slots", 6, inputs.slots("GN-9222"), command("export gsd rack.json")),
    ("The bridge: requests", 500, inputs.roomy_rack, meters.bridged()),
    ("The bridge: clients", 12, inputs.roomy_rack, meters.bridged(clients=same, requests=always(30))),
    ("A serial line: requests", 30, inputs.serial_line(3), served(meters.on_a_line("rtu", same))),
    ("A serial line: stations", 24, inputs.serial_line(), served(meters.on_a_line("rtu", always(100)))),
    ("A serial line: bytes of noise", 20000, inputs.serial_line(3), served(meters.noise_on_a_line)),
    ("A gateway: stations", 24, inputs.gateway, served(meters.on_a_line("tcp_gateway", always(1000)))),
    ("CC-Link: cycles", 300, inputs.addressed("GL-9084", 1), meters.cclink(same)),
    ("CC-Link: racks", 20, inputs.addressed("GL-9084"), meters.cclink(always(20))),
    ("EtherNet/IP: cycles", 200, inputs.addressed("GN-9289", 1), meters.enip(same)),
    ("EtherNet/IP: racks", 20, inputs.addressed("GN-9289"), meters.enip(always(20))),
    ("PROFIBUS: telegrams", 300, inputs.profibus_line(3), meters.profibus(same)),
    ("PROFIBUS: stations", 12, inputs.profibus_line(), meters.profibus(always(1000))),
]
ON_A_CABLE = [
    ("EtherCAT: cycles", 500, inputs.addressed("GN-9481", 1), meters.ethercat(same)),
    ("EtherCAT: racks in a chain", 6, inputs.addressed("GN-9481"), meters.ethercat(always(2000))),
]


def prepared(folder, size, files, seconds):
    """For rig.interleaved()."""
    for name, content in files(size).items():
        text = json.dumps(content) if isinstance(content, dict) else content
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return lambda: {"seconds": seconds(folder, size)}


def ratios(folder):
    rows, works = [], WORK
    if enter_own_network():
        lay_cable()
        works = WORK + ON_A_CABLE
    else:
        rows.append(["EtherCAT: skipped, for want of a network namespace", "", "", ""])
    for number, (work, small, *how) in enumerate(works):
        runs = {size: prepared(folder / f"{number}-{size}", size, *how) for size in (small, 10 * small)}
        less, more = (each["seconds"] for each in interleaved(runs, 3).values())
        rows.append([work, f"{small:,}", f"{10 * small:,}", f"{more / less:.1f}"])
    table("Ten times the input", ["Work", "Size", "Larger size", "Ratio of processor time"], rows)
