"""Structured Text as a user meets it: files, commands, the API, state and the bridge."""
import csv
import json
import shutil
import signal

import pytest

from hardware import url_of
from simulator import MANUAL, ROOT, crevisim, eventually, write_json

SAMPLES = ROOT / "tests/formats/v1"
COUNTER = """PROGRAM main
VAR RETAIN scans : UDINT; END_VAR
VAR speed AT %MD1 : REAL := 1.5; zero : INT := 1; text : STRING := 'Größe'; END_VAR
scans := scans + 1;
%MW0 := TO_WORD(scans) / zero;  (* größer *)
END_PROGRAM
"""


def rack_with(folder, text=COUNTER, encoding="utf-8", **keys):
    (folder / "main.st").write_bytes(text.encode(encoding))
    return write_json(folder / "plc.json", {"adapter": "GN-9482", "modules": ["GT-12DF"], "program": "main.st", **keys})


def test_the_filling_cells_program_passes_its_scenarios():
    result = crevisim("test", ROOT / "scenarios/plc")
    assert result.returncode == 0 and "5 passed" in result.stdout, result.stdout


@pytest.mark.parametrize(
    "right, wrong, scenario",
    [
        ("IF nozzle_down THEN", "IF in_phase.ET > T#500ms THEN", "jammed-nozzle"),
        ("IF level = 0 THEN", "IF level < 0 THEN", "broken-level-wire"),
        ("cans_filled AT %MD3 : UDINT;", "END_VAR VAR_GLOBAL cans_filled AT %MD3 : UDINT := 0;", "power-cut"),
        ("UINT_TO_TIME(dose_ms)", "T#1s", "one-can"),
        ("START_AT : REAL := 900", "START_AT : REAL := 90", "an-hour"),
    ],
)
def test_each_of_them_catches_a_planted_bug(tmp_path, right, wrong, scenario):
    shutil.copytree(ROOT / "scenarios", tmp_path / "copy")
    program = tmp_path / "copy/racks/filling-cell.st"
    program.write_text(program.read_text().replace(right, wrong))
    assert crevisim("test", tmp_path / f"copy/plc/{scenario}.json").returncode == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_any_encoding_and_line_ending_gives_the_same_program_and_the_same_places(tmp_path, encoding, ending):
    rack_with(tmp_path, COUNTER.replace("\n", ending), encoding)
    steps = [{"expect": {"plc.main.text": "Größe"}}, {"set": {"plc.main.zero": 0}}, {"wait": "1s"}]
    result = crevisim("test", write_json(tmp_path / "s.json", {"rack": "plc.json", "steps": steps}))
    assert result.returncode == 1 and "main.st:5:24: division by zero" in result.stdout, result.stdout + result.stderr


def test_check_shows_the_line_of_a_mistake(tmp_path):
    rack = rack_with(tmp_path, COUNTER.replace("scans + 1", "scan + 1"))
    for file in (rack, tmp_path / "main.st"):
        result = crevisim("check", file)
        assert result.returncode == 2
        assert result.stderr.endswith(
            'main.st:4:10: unknown variable "scan"; did you mean "scans"?\n    scans := scan + 1;\n             ^\n'
        )


@pytest.mark.parametrize(
    "text, keys, why",
    [
        (COUNTER, {"adapter": "GN-9289"}, "the GN-9289 runs no program"),
        (COUNTER, {"program": "gone.st"}, "gone.st"),
        (COUNTER, {"program": ["main.st", "./main.st"]}, "listed twice"),
        (COUNTER, {"program": {"files": "main.st", "cycle_ms": 0}}, "cycle_ms"),
        (COUNTER, {"program": {"files": []}}, "files"),
        ("FUNCTION_BLOCK Only END_FUNCTION_BLOCK", {}, "nothing would run"),
        ("", {}, "nothing would run"),
    ],
)
def test_a_program_that_could_not_run_is_refused(tmp_path, text, keys, why):
    result = crevisim("check", rack_with(tmp_path, text, **keys))
    assert result.returncode == 2 and why in result.stderr, result.stderr


def test_ctl_and_the_api_reach_variables_and_the_log_has_the_error(serve, tmp_path):
    simulator = serve(rack_with(tmp_path), *MANUAL)
    simulator.advance(90)
    assert simulator.call("GET", "signals/PLC.Main.speed")["address"]["register"] == 0x4002
    for words in (("plc.main.text", "two", "words"), ("plc.main.speed", "0.1"), ("plc.main.zero", "0")):
        assert crevisim("ctl", "--url", simulator.url, "set", *words).returncode == 0
    result = crevisim("ctl", "--url", simulator.url, "get", "plc.main.scans", "plc.main.text", "plc.main.speed")
    assert result.stdout == "10\ntwo words\n0.1\n"
    simulator.advance(10)
    simulator.connect().ask("03 4000 0004", "03 08 000A 0000 CCCD 3DCC")
    assert simulator.get("led.RUN") == "flashing_red"
    eventually(lambda: "main.st:5:24: division by zero" in simulator.log)


def test_a_client_is_served_beside_a_program_that_takes_longer_than_its_cycle(serve, tmp_path):
    text = "PROGRAM main VAR i : DINT; END_VAR FOR i := 1 TO 100000 DO %MW0 := %MW0 + 1; END_FOR %MW1 := 7; END_PROGRAM"
    line = serve(rack_with(tmp_path, text, program={"files": "main.st", "cycle_ms": 1})).connect()
    for _ in range(5):
        line.ask("03 4001 0001", "03 02 0007")


def test_map_lists_variables_and_can_still_be_imported(tmp_path):
    rack = rack_with(tmp_path)
    table = crevisim("map", rack, "--format", "csv").stdout
    row = {row["signal"]: row for row in csv.DictReader(table.splitlines())}["plc.main.speed"]
    assert [row[key] for key in ("register", "data_type", "word_order")] == ["0x4002", "float32", "low word first"]
    assert "plc.main.scans" not in table and "plc.main.scans" in crevisim("map", rack, "--all").stdout
    (tmp_path / "map.csv").write_text(table)
    assert json.loads(crevisim("import", tmp_path / "map.csv").stdout)["modules"] == ["GT-12DF"]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_what_is_retained_outlasts_the_process_and_an_edit(serve, tmp_path, how):
    options = ("--state", tmp_path / "state", *MANUAL)
    simulator = serve(rack_with(tmp_path), *options)
    simulator.advance(990)
    if how == signal.SIGKILL:
        state = tmp_path / "state/rack.json"
        eventually(
            lambda: state.exists() and json.loads(state.read_text())["items"].get("retained_memory", [0])[0] == 100
        )
    simulator.stop(how)
    edited = COUNTER.replace("VAR RETAIN", "VAR RETAIN added : LREAL := 2;")
    simulator = serve(rack_with(tmp_path, edited), *options)
    assert (simulator.get("plc.main.scans"), simulator.get("plc.main.added")) == (101, 2)


def test_each_copy_of_a_rack_has_its_own_variables_also_in_a_shard(serve, tmp_path):
    rack = {**json.loads(rack_with(tmp_path).read_text()), "count": 4, "logic": "logic.st"}
    (tmp_path / "logic.st").write_text("PROGRAM echo slot1.in0 := plc.main.zero > 1; END_PROGRAM")
    simulator = serve(write_json(tmp_path / "plant.json", {"devices": [rack]}), "--shard", "1/2", *MANUAL)
    simulator.set("plc.main.zero", 2)
    simulator.advance(30)
    for device, (switch, half) in enumerate([(1, 2), (0, 4)]):
        simulator.connect(device=device).ask("03 0000 0001", f"03 02 000{switch}")
        simulator.connect(device=device).ask("03 4000 0001", f"03 02 000{half}")


def test_behind_a_bridge_the_program_moves_nothing_and_its_variables_are_unknown(serve, tmp_path):
    hardware = serve({"adapter": "GN-9482", "modules": ["GT-12DF"]})
    bridge = serve(rack_with(tmp_path), "--bridge", url_of(hardware, "tcp"), "--allow-writes")
    bridge.connect().ask("03 4000 0001", "03 02 0000")
    assert bridge.get("plc.main.scans") == "unknown"
    assert bridge.request("PUT", "signals/plc.main.zero", {"value": 2})[0] == 409


def test_the_stored_program_and_its_state_open_whole(serve, tmp_path):
    shutil.copytree(SAMPLES / "state", tmp_path / "state")
    simulator = serve(SAMPLES / "program.json", "--state", tmp_path / "state", *MANUAL)
    names = ("starts", "recipe[1].name", "recipe[1].grams", "recipe[2].name")
    assert [simulator.get(f"plc.{name}") for name in names] == [2, "plain", 250.5, "salted"]
    simulator.advance(119)
    assert simulator.get("lamp") == 1
    simulator.advance(1)
    assert simulator.get("lamp") == 0
