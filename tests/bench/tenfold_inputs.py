"""Files of any size. Each function takes the size, and gives the files' contents by their names."""
import io
import zipfile

import xlsxwriter

import rig  # Before the others, which it makes reachable.

import captures
from hardware import free_port
from masters import own_address

RACK = {"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}
READ = {"read": {"register": 0}, "expect": [0]}
ALIVE = {"expect": {"power": 1}}
EXCHANGE = ("03 0000 0001", "03 02 0000")


def times(count, text, separator="\n"):
    """With each # replaced by a number that counts from 1."""
    return separator.join(text.replace("#", str(number)) for number in range(1, count + 1))


def tagged(count, stem="t"):
    """A rack whose first inputs are t1, t2 and so on."""
    slots = [range(first, min(first + 32, count)) for first in range(0, count, 32)]
    modules = [{"model": "GT-12FA", "tags": {f"in{n % 32}": f"{stem}{n + 1}" for n in slot}} for slot in slots]
    return {"adapter": "GN-9289", "modules": modules}


def scenario(rack, steps):
    return {"rack.json": rack, "test.json": {"rack": "rack.json", "steps": steps}}


def plant(racks, **more):
    """Of r-1, r-2 and so on."""
    devices = [{"name": "r" if "count" in rack else f"r-{n}", **rack} for n, rack in enumerate(racks, 1)]
    return scenario({"devices": devices, **more}, [{"wait": "1s"}, {"expect": {"r-1/power": 1}}])


def racks(count):
    return plant([RACK] * count)


def copies(count, **more):
    return plant([{**RACK, "count": count}], **more)


def one_rack(_count):
    return racks(1)


def roomy_rack(_count):
    return plant([{**RACK, "quirks": {"max_connections": 128}}])


def slots(adapter):
    return lambda count: {"rack.json": {"adapter": adapter, "modules": ["GT-1238", "GT-2328"] * (count // 2)}}


def awaiting_a_client(count):
    return scenario(
        copies(count)["rack.json"], [{"expect": {"exit": 0, "traffic": {"connections": 1}}, "within": "10s"}]
    )


def serial_line(stations=None):
    return lambda count: plant([{**RACK, "count": stations or count, "listen": {"serial": "pty:LINE"}}])


def gateway(count):
    return plant([{**RACK, "count": count, "listen": {"tcp_gateway": free_port()}}])


def profibus_line(stations=None):
    rack = {"adapter": "M9222", "modules": ["M12DF", "M226F"], "signals": {"dip": 3}, "listen": {"profibus": "pty:DP"}}
    return lambda count: plant([{**rack, "count": stations or count}])


def addressed(adapter, racks=None):
    """Each on a loopback address of its own."""
    rack = {**RACK, "adapter": adapter, "step": "address", "listen": {"bind": own_address().rpartition(".")[0] + ".1"}}
    return lambda count: plant([{**rack, "count": racks or count}])


def joined_racks(count):
    wires = [{"from": f"r-{n}/slot2.out0", "to": f"r-{n}/slot1.in0"} for n in range(1, count + 1)]
    return copies(count, wires=wires, parts=[cylinder(n, extended=f"r-{n}/slot1.in1") for n in range(1, count + 1)])


def tags(count):
    return plant([tagged(count)] * 30)


def wires(count):
    chain = [{"from": f"t{n}", "to": f"t{n + 1}"} for n in range(1, count)]
    return plant([{**tagged(count), "wires": chain}] * 10)


def cylinder(number, **keys):
    return {"name": f"c{number}", "kind": "cylinder", "stroke_ms": 5, **keys}


def parts(count, **more):
    cylinders = [cylinder(n, extend=f"t{n}", extended=f"t{count + n}") for n in range(1, count + 1)]
    return plant([{**tagged(2 * count), "parts": cylinders, **more}] * 10)


def moving_parts(count):
    return parts(count, signals={f"t{n}": {"square": {"period_ms": 100 + n / 99}} for n in range(1, count + 1)})


def generator_steps(count):
    generator = {"steps": {"values": [n % 2 for n in range(count)], "step_ms": 1}}
    return plant([{**RACK, "signals": {f"slot1.in{n}": generator for n in range(16)}}] * 3)


def faults(count):
    return again_and_again(RACK, [{"kind": "noise", "signal": f"slot1.in{n % 16}"} for n in range(count)])


def again_and_again(rack, faults):
    return scenario(rack, [{"repeat": 200, "steps": [*({"fault": each} for each in faults), {"clear": "all"}]}, ALIVE])


def noisy_inputs(count):
    added = [{"fault": {"kind": "noise", "signal": f"t{n + 1}", "period_ms": 10 + n / 999}} for n in range(count)]
    return scenario(tagged(count), [*added, {"wait": "20s"}, ALIVE])


def jams(count):
    rack = {**RACK, "parts": [cylinder(n) for n in range(count)]}
    return again_and_again(rack, [{"kind": "jam", "part": f"c{n}"} for n in range(count)])


def pulled_modules(count):
    rack = {"adapter": "GN-9289", "modules": ["GT-1238"] * 60}
    return again_and_again(rack, [{"kind": "module_removed", "slot": n + 1} for n in range(count)])


def rounds_of_racks(count):
    def turn(name):
        fault = {"device": name, "fault": {"kind": "exception", "code": 6, "count": 1, "name": name}}
        asked = [
            {"device": name, "modbus": EXCHANGE[0], "expect": "83 06"},
            {"repeat": 20, "steps": [{"device": name, **READ}]},
        ]
        check = {"device": name, "expect": {"traffic": {"since": name, "requests": 21, "open": 1}}}
        return [fault, *asked, check, {"clear": name}]

    return scenario(copies(count)["rack.json"], [step for name in times(count, "r-#").split() for step in turn(name)])


def steps(count):
    return scenario(RACK, [READ] * count)


def named_faults(count):
    pairs = [[{"fault": {"kind": "drop", "name": f"f{n}", "optional": True}}, {"clear": f"f{n}"}] for n in range(count)]
    return scenario(RACK, [step for pair in pairs for step in pair] + [READ])


def traffic_checks(count):
    pair = [{"repeat": 50, "steps": [READ]}, {"expect": {"traffic": {"requests": {"min": 50}}}}]
    return scenario(RACK, pair * count)


def gap_checks(count):
    def turn(name):
        polls = {"repeat": 50, "steps": [READ, {"wait": "10ms"}]}
        return [{"name": name, **READ}, polls, {"expect": {"traffic": {"since": name, "gap_ms": {"max": 10}}}}]

    return scenario(RACK, [step for name in times(count, "s#").split() for step in turn(name)])


def checked_signals(count):
    values = [{f"t{n + 1}": turn % 2 for n in range(count)} for turn in range(40)]
    return scenario(tagged(count), [{verb: each} for each in values for verb in ("set", "expect")])


def scenarios(count):
    return {f"suite/{n}.json": {"rack": RACK, "steps": [READ]} for n in range(count)}


def rows(count):
    body = [f"R{n // 320},{n % 320 // 32 + 1},GT-12FA,{n % 32},-B{n}" for n in range(count)]
    return {"list.csv": "\n".join(["Rack,Slot,Module,Channel,Tag", *body])}


def sheets(count):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for sheet in [rows(32)["list.csv"]] + ["Notes"] * (count - 1):
            page = book.add_worksheet()
            for number, row in enumerate(sheet.splitlines()):
                page.write_row(number, 0, row.split(","))
    return {"list.xlsx": file.getvalue()}


def program(variables="", body="", before=""):
    source = f"{before}\nPROGRAM main VAR x : DINT; {variables} END_VAR\n{body}\nEND_PROGRAM"
    return {"main.st": source, **plant([{"adapter": "GN-9482", "program": "main.st"}])}


def plcs(count):
    return {**program(), **plant([{"adapter": "GN-9482", "program": "main.st", "count": count}])}


def statements(count):
    return program(body=times(count, "IF x = # THEN x := x + 1; END_IF"))


def variables(count):
    return program(times(count, "v# : DINT;"), times(count, "v# := x;"))


def blocks(count):
    declared = times(count, "FUNCTION_BLOCK b# VAR_INPUT a : DINT; END_VAR a := a + 1; END_FUNCTION_BLOCK")
    return program(times(count, "v# : b#;"), times(count, "v#(a := x);"), declared)


def enumeration(count):
    return program("v : e;", times(count, "v := a#;"), f"TYPE e : ({times(count, 'a#', ', ')}); END_TYPE")


def logic_over_racks(count):
    machine = plant([tagged(2, f"t{n}_") for n in range(1, count + 1)], logic="main.st")
    return {**program(body=times(count, "t#_1 := NOT t#_2;")), **machine}


def logic_writes(count):
    machine = plant([{**tagged(count), "logic": "main.st", "count": 10}])
    return {**program(body=times(count, "t# := x > #;")), **machine}


def profiles(count):
    modules = [[{"model": f"X-{10 * n + m:04X}", "extends": "GT-3114"} for m in range(10)] for n in range(count)]
    files = {f"profiles/{n}.json": {"version": 1, "module_types": each} for n, each in enumerate(modules)}
    return {**files, "rack.json": RACK}


def iodd(count):
    variable = '<Variable id="V{0}" index="{0}" accessRights="rw"><DatatypeRef datatypeId="pressure"/></Variable>'
    more = "".join(map(variable.format, range(1000, 1000 + count))) + "</VariableCollection>"
    sample = (rig.ROOT / "tests/fuzz/corpus/iodds/sensor").read_text()
    master = {"adapter": "GD-ILM16C-MLP", "ports": {str(port): {"iodd": "iodd.xml"} for port in range(4)}}
    return {"iodd.xml": sample.replace("</VariableCollection>", more), **plant([master])}


def zipped_iodd(count):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sensor-IODD1.1.xml", iodd(count)["iodd.xml"])
        for picture in range(count // 10):
            archive.writestr(f"{picture}.png", bytes(100))
    return {"iodd.zip": file.getvalue()}


def capture(packets):
    head = captures.pcap([])
    return {"rack.json": RACK, "in.pcap": head + b"".join(captures.pcap([each])[len(head) :] for each in packets)}


def exchanges(count):
    return capture(captures.talk([EXCHANGE] * count))


def pcapng(count):
    head = captures.pcapng([])
    blocks = [captures.pcapng([each])[len(head) :] for each in captures.talk([EXCHANGE] * count)]
    return {"rack.json": RACK, "in.pcapng": head + b"".join(blocks)}


def connections(count):
    talks = [captures.talk([EXCHANGE], ("192.0.2.1", 2000 + n), start=n) for n in range(count)]
    return capture(packet for talk in talks for packet in talk)
