"""A new definition for a running rack: through the API, and by `run --watch`."""
import concurrent.futures
import json
import random
import shutil

import pytest

from events import Events
from hardware import url_of
from masters import CclinkMaster, Scanner, own_address
from simulator import MANUAL, RACK, ROOT, crevisim, eventually, write_json
from wire import Line, compare, octets

SMALL = {"adapter": "GL-9084", "modules": ["GT-1238"]}
LINE = {
    "devices": [{**RACK, "name": "cell", "count": 3}],
    "wires": [
        {"from": "cell-1/slot2.out0", "to": "cell-2/slot1.in0"},
        {"from": "cell-1/slot2.out1", "to": "cell-3/slot1.in0", "delay_ms": 100},
    ],
}
COUNTER = "PROGRAM main VAR n AT %MW0 : INT := {}; END_VAR END_PROGRAM"


def of(name):
    return f"/api/v1/devices/{name}/definition"


def revisions(simulator):
    return [simulator.call("GET", f"/api/v1/devices/{each['name']}")["revision"] for each in simulator.ready["devices"]]


def test_the_rack_restarts_on_the_same_endpoints(serve):
    simulator = serve(RACK, "--serial", "pty", "--rtu-over-tcp", 0)
    lines = {transport: simulator.connect(transport) for transport in ("tcp", "udp", "rtu", "rtu_over_tcp")}
    lines["tcp"].ask("06 0800 0001")
    simulator.fault("drop")
    assert simulator.call("PUT", "definition", SMALL) == {"version": 1, "name": "rack", **SMALL}
    lines["tcp"].expect("closed")
    for line in (*list(lines.values())[1:], simulator.connect()):
        line.ask("03 1002 0001", "03 02 9190")
        line.ask("03 0800 0001", "83 02")


def test_a_definition_is_a_rack_file_of_its_own(serve, tmp_path):
    simulator = serve(
        {
            "devices": [
                {
                    "Adapter": "GN-9289",
                    "MODULES": [{"Model": "GT-12DF", "tags": {"IN0": "Door"}}],
                    "signals": {"Door": 1},
                    "name": "cell",
                    "count": 2,
                    "listen": {"tcp": 0},
                }
            ]
        }
    )
    definition = simulator.call("GET", of("cell-2"))
    assert definition == {
        "version": 1,
        "name": "cell-2",
        "adapter": "GN-9289",
        "modules": [{"model": "GT-12DF", "tags": {"in0": "Door"}}],
        "signals": {"Door": 1},
        "listen": {"tcp": 0},
    }
    assert crevisim("check", write_json(tmp_path / "rack.json", definition)).returncode == 0
    assert simulator.call("PUT", of("cell-2"), definition) == definition


@pytest.mark.parametrize(
    "change, status, message",
    [
        ({"modules": ["GT-12DX"]}, 400, "modules[0]: unknown module"),
        ({"name": "other"}, 400, "keeps its name"),
        ({"listen": {"tcp": 1}}, 400, "keeps its endpoints"),
        ({"count": 2}, 400, "count"),
        ({"devices": [RACK]}, 400, "this is a plant"),
        ({"adapter": "GD-ILM16C-MLP", "modules": []}, 400, "serial port"),
        ({"logic": str(ROOT / "scenarios/racks/filling-cell.st")}, 400, "the API opens no file"),
        ({"logic": "missing.st"}, 400, "the API opens no file"),
        (
            {"adapter": "GD-ILM16C-MLP", "modules": [{"iodd": str(ROOT / "tests/formats/v1/sensor.xml")}]},
            400,
            "the API opens no file",
        ),
        ({"modules": [{"model": "GT-5221", "serial": "pty:link"}]}, 400, "the API opens no file"),
        ({"modules": [{"model": "GT-5221", "serial": "missing-port"}]}, 400, "the API opens no file"),
    ],
)
def test_a_refused_change_loses_nothing(serve, tmp_path, change, status, message):
    simulator = serve(RACK, "--serial", "pty", cwd=tmp_path)
    line, before = simulator.connect(), simulator.call("GET", "definition")
    line.ask("06 0800 0005")
    simulator.fault("pad", match={"function": 1})
    answer = simulator.request("PUT", "definition", {**RACK, **change})
    assert answer[0] == status and message in answer[1]["error"]
    line.ask("03 0800 0001", "03 02 0005")
    assert simulator.call("GET", "definition") == before and len(simulator.call("GET", "faults")["faults"]) == 1
    assert not (tmp_path / "link").is_symlink()


def test_a_check_changes_nothing(serve):
    simulator = serve()
    assert simulator.call("PUT", "definition?check=true", SMALL)["adapter"] == "GL-9084"
    assert simulator.call("GET", "definition")["adapter"] == "GN-9289" and revisions(simulator) == [0]


def test_the_other_racks_of_a_plant_run_on_with_their_wires(serve):
    simulator = serve(LINE, *MANUAL)
    first, third = simulator.connect(), simulator.connect(device=2)
    first.ask("06 0800 0003")
    simulator.advance(60)
    status, answer = simulator.request("PUT", of("cell-2"), {"adapter": "GN-9289"})
    assert status == 400 and "wires[0].to" in answer["error"]
    simulator.call("PUT", of("cell-2"), SMALL)
    simulator.connect(device=1).ask("04 0000 0001", "04 02 0001")
    simulator.advance(40)  # The change that was under way still comes at its time.
    third.ask("04 0000 0001", "04 02 0001")
    first.ask("03 0800 0001", "03 02 0003")
    simulator.call("PUT", of("cell-1"), RACK)
    simulator.connect(device=1).ask("04 0000 0001", "04 02 0000")
    assert revisions(simulator) == [1, 1, 0] and simulator.call("GET", of("cell-2"))["adapter"] == "GL-9084"


def test_a_plants_logic_finds_its_signals_in_the_new_rack(serve, tmp_path):
    (tmp_path / "logic.st").write_text("PROGRAM main done := go; END_PROGRAM")
    go, done = {"model": "GT-226F", "tags": {"out0": "go"}}, {"model": "GT-12DF", "tags": {"in0": "done"}}
    devices = [
        {"name": name, "adapter": "GN-9289", "modules": [module]} for name, module in zip("abc", (go, done, "GT-12DF"))
    ]
    simulator = serve({"devices": devices, "logic": str(tmp_path / "logic.st")}, *MANUAL)
    (tmp_path / "logic.st").unlink()
    simulator.call("PUT", of("c"), SMALL)
    simulator.call("PUT", of("b"), {"adapter": "GN-9289", "modules": ["GT-3114", done]})
    simulator.connect().ask("05 1000 FF00")
    simulator.advance(10)
    simulator.connect(device=1).ask("04 0000 0005", "04 0A 00*8 0001")
    assert revisions(simulator) == [1, 1, 1]


def test_stored_settings_and_retained_memory_stay(serve, tmp_path):
    simulator = serve(RACK, "--state", tmp_path / "state")
    simulator.connect().ask("06 1041 0007")
    simulator.call("PUT", "definition", {**RACK, "modules": ["GT-1238"]})
    line = simulator.connect()
    line.ask("03 1041 0001", "03 02 0007")
    line.ask("06 1041 0009")
    simulator.stop()
    serve(RACK, "--state", tmp_path / "state").connect().ask("03 1041 0001", "03 02 0009")


def test_a_modules_port_stays_open_when_the_module_moves(serve, tmp_path):
    scale = {"model": "GT-5221", "serial": f"pty:{tmp_path}/scale"}
    simulator = serve({"adapter": "GN-9289", "modules": [scale]})
    device = Line({"serial": tmp_path / "scale"}, "ascii")
    simulator.lines.append(device)
    simulator.call(
        "PUT", "definition", {"adapter": "GN-9289", "modules": ["GT-12DF", scale, {**scale, "serial": "pty"}]}
    )
    device.send(b"AB")
    line = simulator.connect()
    eventually(lambda: line.ask("04 0002 0001", "04 02 ????")[2:] == b"BA")
    assert simulator.call("GET", "?signals=false")["slot3.serial0"].startswith("/dev/pts/")
    simulator.call("PUT", "definition", SMALL)
    assert not (tmp_path / "scale").is_symlink()


def test_ethernet_ip_serves_the_new_rack_and_an_adapter_without_it_is_refused(serve):
    address = own_address()
    simulator = serve(RACK, "--enip", "--bind", address, *MANUAL)
    old = Scanner(address)
    old.open((10 + 6, 10 + 2))
    assert simulator.request("PUT", "definition", SMALL)[0] == 400
    simulator.call("PUT", "definition", {**RACK, "modules": ["GT-1238"], "signals": {"slot1.in7": 1}})
    compare(Scanner(address).ask("0E 03 2004 2401 3003"), "8E 00 00 00 80")
    simulator.advance(1000)
    assert old.is_quiet()


def test_cc_link_and_profibus_serve_the_new_rack(serve):
    address = own_address()
    simulator = serve(SMALL, "--cclink", "--bind", address, *MANUAL)
    CclinkMaster(address).start()
    simulator.call("PUT", "definition", {**SMALL, "signals": {"slot1.in1": 1}})
    compare(CclinkMaster(address).start().cycle()[-8:], "02 00*7")

    simulator = serve({"adapter": "M9222", "signals": {"dip": 3}}, "--profibus", "pty")
    master = Line({"serial": simulator.endpoints["profibus"]}, "rtu")
    simulator.lines.append(master)
    simulator.call("PUT", "definition", {"adapter": "M9222", "modules": ["M12DF"], "signals": {"dip": 4}})
    master.send(octets("10 04 02 49 4F 16"))  # FDL status of station 4
    master.expect_frame("10 02 04 00 06 16")


def test_nothing_reaches_a_bridged_rack_or_one_under_a_scenario(serve, tmp_path):
    hardware = serve()
    scenario = write_json(tmp_path / "s.json", {"rack": RACK, "steps": [{"expect": {"power": 1}}]})
    for simulator in (
        serve(RACK, "--bridge", url_of(hardware, "tcp"), "--allow-writes"),
        serve(None, "--scenario", scenario),
    ):
        assert simulator.request("PUT", "definition", SMALL)[0] == 409
        assert simulator.call("GET", "definition")["adapter"] == "GN-9289"


def test_a_waiting_expectation_keeps_its_rack(serve):
    simulator = serve()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        waiting = pool.submit(simulator.request, "POST", "expect", {"expect": {"slot3.in3": 5}, "within": "60s"})
        eventually(lambda: simulator.request("PUT", "definition?check=true", SMALL)[0] == 409)
        assert simulator.request("PUT", "definition", SMALL)[0] == 409
        simulator.set("slot3.in3", 5)
        assert waiting.result()[0] == 200
    eventually(lambda: simulator.request("PUT", "definition", SMALL)[0] == 200)


def test_after_any_changes_a_rack_is_as_one_that_was_started_so(serve):
    racks = [
        RACK,
        SMALL,
        json.loads((ROOT / "scenarios/racks/filling-cell.json").read_text()),
        {"adapter": "GD-ILM16C-MLP", "ports": {"0": "distance-sensor"}},
        {
            "adapter": "GN-9482",
            "modules": ["GT-5102"],
            "signals": {"slot1.in0": {"ramp": {"min": "0 Hz", "max": "900 Hz", "period_ms": 700}}},
        },
    ]

    def history_of(simulator):
        simulator.advance(1234)
        return simulator.call("GET", "signals")

    fresh = [history_of(serve(rack, *MANUAL)) for rack in racks]
    simulator, choice = serve(RACK, *MANUAL), random.Random(1)
    with Events(simulator):
        for _ in range(40):
            simulator.fault(**choice.choice([{"kind": "delay", "ms": 9000}, {"kind": "merge"}, {"kind": "split"}]))
            simulator.connect(choice.choice(["tcp", "udp"])).post("03 0000 0001")
            simulator.await_requests(len(simulator.lines))
            simulator.set(choice.choice(["power", "link", "field_power"]), 0)
            index = choice.randrange(len(racks))
            simulator.call("PUT", "definition", racks[index])
            assert history_of(simulator) == fresh[index]


def takes_up(simulator, edit, message="took up the edit"):
    before = simulator.log.count(message)
    edit()
    eventually(lambda: simulator.log.count(message) > before)


def test_watch_takes_up_a_file_and_its_program_and_keeps_the_old_while_they_are_wrong(serve, tmp_path):
    program, other, file = tmp_path / "main.st", tmp_path / "other.st", tmp_path / "rack.json"
    program.write_text(COUNTER.format(1))
    simulator = serve(write_json(file, {"adapter": "GN-9482", "program": "main.st"}), "--watch")
    takes_up(simulator, lambda: program.write_text(COUNTER.format(2)))
    line = simulator.connect()
    line.ask("03 4000 0001", "03 02 0002")
    for edit, cause in [
        (lambda: program.write_text(COUNTER.format("oops")), "main.st:1"),
        (lambda: file.write_text('{"adapter": "GN-94'), "rack.json:1"),
        (file.unlink, "cannot read"),
        (lambda: write_json(file, {"adapter": "GN-9482", "name": "new"}), "renamed"),
        (lambda: write_json(file, {"adapter": "GN-9482", "listen": {"rtu_over_tcp": 0}}), "other endpoints"),
        (lambda: write_json(file, {"adapter": "GN-9482", "program": "other.st"}), "other.st"),
    ]:
        takes_up(simulator, edit, cause)
        line.ask("03 4000 0001", "03 02 0002")
    (tmp_path / "draft").write_text(COUNTER.format(3))
    takes_up(simulator, lambda: shutil.move(tmp_path / "draft", other))
    simulator.connect().ask("03 4000 0001", "03 02 0003")
    assert simulator.call("GET", "programs")["files"] == [{"of": "plc", "name": str(other), "text": COUNTER.format(3)}]


@pytest.mark.parametrize("watches", [False, True])
def test_the_ready_file_follows_the_modules_ports(serve, tmp_path, watches):
    scale = {"model": "GT-5221", "serial": "pty"}
    file = write_json(tmp_path / "rack.json", {"adapter": "GN-9289", "modules": [scale]})
    simulator = serve(file, *(["--watch"] if watches else []))
    ready = simulator.folder / "ready.json"

    def after(*modules):
        rack = {"adapter": "GN-9289", "modules": modules}
        if watches:
            takes_up(simulator, lambda: write_json(file, rack))
        else:
            simulator.call("PUT", "definition", rack)
        return json.loads(ready.read_text())

    own = {key: simulator.endpoints[key] for key in ("name", "tcp", "udp")}
    assert after("GT-12DF", scale)["devices"] == [{**own, "slot2.serial0": simulator.endpoints["slot1.serial0"]}]
    assert after("GT-12DF") == {**simulator.ready, "devices": [own]}
    assert after(scale)["devices"] == [{**own, "slot1.serial0": simulator.call("GET", "")["slot1.serial0"]}]
    assert simulator.stop() == 0 and not ready.exists()


def test_watch_restarts_only_the_racks_that_have_changed(serve, tmp_path):
    file = write_json(tmp_path / "plant.json", LINE)
    simulator = serve(file, "--watch", "--shard", "0/1")
    takes_up(simulator, lambda: file.write_text("// A remark\n" + file.read_text()))
    simulator.connect().ask("06 0800 0001")
    lift = {"name": "lift", "kind": "cylinder", "extend": "cell-3/slot2.out0", "stroke_ms": 100}
    wires = [{"from": "cell-1/slot2.out0", "to": "cell-2/slot1.in5"}]
    takes_up(simulator, lambda: write_json(file, {**LINE, "wires": wires, "parts": [lift]}))
    assert revisions(simulator) == [0, 0, 1]
    simulator.connect(device=1).ask("02 0005 0001", "02 01 01")


@pytest.mark.parametrize(
    "options", [[], ["--bridge", "tcp://127.0.0.1:9"], ["--scenario", ROOT / "scenarios/heater.json"]]
)
def test_watch_needs_a_file_and_a_rack_that_may_restart(options):
    result = crevisim("run", "--watch", *([ROOT / "scenarios/racks/oven.json"] if options else []), *options)
    assert result.returncode == 2 and "--watch" in result.stderr


def test_the_sample_with_named_fault_actions_opens_whole(serve):
    line = serve(ROOT / "tests/formats/v1/fault-actions.json").connect()
    line.ask("03 2011 0002", "03 04 FFFD 0002")
    line.ask("03 2031 0002", "03 04 0020 0FFF")


def test_a_signals_history_has_what_nobody_watched_and_is_bounded(serve):
    simulator = serve({"devices": [{**RACK, "name": "cell", "count": 100}]}, *MANUAL)

    def history(name="cell-1"):
        answer = simulator.call("GET", f"/api/v1/devices/{name}/signals/slot3.in0/history")["history"]
        return [(each["time_ms"], each["value"]) for each in answer]

    simulator.advance(1000)
    with Events(simulator, "?device=cell-1&types=signal&interval_ms=500") as events:
        simulator.set("slot3.in0", "20 mA")
        events.until("signal")
        simulator.set("slot3.in1", 1)
        events.until("signal")  # Half a second has passed, and so a sample has been taken.
    simulator.advance(1000)
    simulator.set("slot3.in0", 7)
    assert history() == [(0, 0), (1000, 4095), (2000, 7)] and history("cell-100") == [(2000, 0)]
    for value in range(400):
        simulator.set("slot3.in0", value)
        last = history()
    assert [value for _, value in last] == list(range(80, 400))


def test_commands_come_as_steps_before_their_effects_and_only_if_asked_for(serve):
    simulator = serve(RACK, *MANUAL)
    with Events(simulator, "?types=signal,command") as asked, Events(simulator) as usual:
        assert simulator.request("PUT", "signals/slot2.out0", {"value": 1})[0] == 400
        simulator.set("slot3.in0", "20 mA")
        assert [(kind, event.get("step")) for kind, event in asked.until("signal")] == [
            ("command", {"set": {"slot3.in0": "20 mA"}}),
            ("signal", None),
        ]
        assert len(usual.until("signal")) == 1


def test_a_file_with_very_many_keys_comes_back_whole(serve):
    file = {"adapter": "GN-9289", "signals": {f"T{number:x}": 1 for number in range(75_000)}}
    assert serve().call("POST", "/api/v1/import", file)["definition"] == file
