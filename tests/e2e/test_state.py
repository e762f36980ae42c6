"""--state: the EEPROM outlives the process."""
import resource
import shutil

import pytest

from simulator import FREE, MANUAL, RACK, ROOT, crevisim

PLC = {"adapter": "GN-9482", "modules": ["GT-226F"]}


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state"


def test_every_acknowledged_write_survives_a_kill(serve, state):
    for value in range(1, 6):
        simulator = serve(RACK, "--state", state, *MANUAL)
        line = simulator.connect()
        line.ask("03 1020 0001", f"03 02 {value - 1:04X}")
        line.ask("03 2031 0002", f"03 04 0000 {value - 1:04X}")
        line.ask("03 0800 0001", "03 02 0000")
        line.ask("06 0800 FFFF")
        line.ask(f"10 2031 0002 04 0000 {value:04X}", "10 2031 0002")
        line.ask(f"06 1020 {value:04X}")
        simulator.kill()


def test_retained_memory_and_the_clock_survive_too(serve, state):
    simulator = serve(PLC, "--state", state)
    line = simulator.connect()
    line.ask("06 5FFF ABCD")
    line.ask("10 1620 0004 08 0000 0F28 0317 07E0", "10 1620 0004")
    simulator.kill()
    line = serve(PLC, "--state", state).connect()
    line.ask("03 5FFE 0002", "03 04 0000 ABCD")
    line.ask("03 1620 0004", "03 08 00?? 0F?? 0317 07E0")


def test_other_slots_bring_default_parameters_and_an_edited_file_still_counts(serve, state):
    with serve(RACK, "--state", state) as simulator:
        simulator.connect().ask("06 2011 0005")
        simulator.connect().ask("06 1023 0000")
    for modules in (["GT-12DF"], RACK["modules"]):
        with serve({"adapter": "GN-9289", "modules": modules, "ip": "10.0.0.7"}, "--state", state) as simulator:
            line = simulator.connect()
            line.ask("03 2011 0001", "03 02 0000")
            line.ask("03 1023 0001", "03 02 0000")
            line.ask("03 1050 0002", "03 04 000A 0700")


@pytest.mark.parametrize("damage", [lambda text: text[:40], lambda text: "", lambda text: text.replace("[7]", "[8]")])
def test_a_damaged_file_is_kept_aside_and_shown_as_the_checksum_fault(serve, state, damage):
    with serve(RACK, "--state", state) as simulator:
        simulator.connect().ask("06 1041 0007")
    damaged = damage((state / "rack.json").read_text())
    (state / "rack.json").write_text(damaged)
    (state / "rack.json.damaged").write_text("an earlier one")
    simulator = serve(RACK, "--state", state)
    assert "is damaged" in simulator.log and "rack.json.damaged-2" in simulator.log
    assert [(state / f"rack.json.damaged{end}").read_text() for end in ("", "-2")] == ["an earlier one", damaged]
    assert simulator.get("led.MOD") == "flashing_red"
    simulator.connect().ask("03 1041 0001", "03 02 0078")
    simulator.connect().ask("06 1041 0078")
    assert simulator.get("led.MOD") == "green"


def test_another_adapters_state_is_kept_aside_without_a_fault(serve, state):
    with serve(PLC, "--state", state) as simulator:
        simulator.connect().ask("06 4000 0001")
    simulator = serve(RACK, "--state", state)
    assert "stored by a GN-9482" in simulator.log and (state / "rack.json.other").exists()
    assert simulator.get("led.MOD") == "green"


def test_a_newer_format_or_a_second_simulator_is_refused_and_loses_nothing(serve, state):
    again = ("run", *FREE, "--state", state)
    with serve(RACK, "--state", state):
        assert "another simulator keeps the state" in crevisim(*again).stderr
    (state / "rack.json").write_text('{"version": 2}')
    result = crevisim(*again)
    assert result.returncode == 2 and "needs a newer crevisim" in result.stderr
    assert (state / "rack.json").read_text() == '{"version": 2}'


def test_a_write_that_cannot_be_stored_is_refused_and_changes_nothing(serve, state):
    simulator = serve(PLC, "--state", state)
    line = simulator.connect()
    line.ask("06 1606 0002")
    stored = (state / "rack.json").read_text()
    resource.prlimit(simulator.process.pid, resource.RLIMIT_FSIZE, (10, resource.RLIM_INFINITY))  # As on a full disk
    for write in ("06 1606 0003", "06 4000 0001", "10 2011 0002 04 0001 0001", "10 1620 0004 08 0000 0F28 0317 07E0"):
        line.ask(write, f"{int(write[:2], 16) | 0x80:02X} 04")
    line.ask("03 1606 0001", "03 02 0002")
    line.ask("03 4000 0001", "03 02 0000")
    line.ask("06 0800 0001")
    assert (state / "rack.json").read_text() == stored
    resource.prlimit(simulator.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    line.ask("06 1606 0003")


def test_the_sample_of_each_format_version_opens_whole(serve, state):
    samples = ROOT / "tests/formats/v1"
    shutil.copytree(samples / "state", state)
    simulator = serve(samples / "rack.json", "--state", state, "--serial", "off", *MANUAL)
    line = simulator.connect()
    line.ask("03 1020 0001", "03 02 0032")
    line.ask("03 2031 0002", "03 04 0003 8000")
    line.ask("03 101E 000F", "03 1E A8C0 0764 FFFF 00FF A8C0 FE64 1400 00F7 0100 02E5 000C 9000 0207 2345 0001")
    line.ask("04 0000 0003", "04 06 0001 0000 0000")
    assert simulator.log == ""
    plant = serve(samples / "plant.json")
    assert [device["name"] for device in plant.ready["devices"]] == ["cell-1", "cell-2", "press"]
    assert crevisim("test", samples / "scenario.json", samples / "scenario-matches.json").returncode == 0
    assert crevisim("check", samples / "buses.json").stdout.endswith("a plant of 4 devices\n")
    line = serve(samples / "gateway.json").connect("tcp_gateway", station=6)
    line.ask("03 1020 0001", "03 02 0064")
    line.station = 1
    line.ask("03 1606 0001", "03 02 0003")
    line = serve(samples / "wires.json").connect()
    line.ask("05 1000 FF00")
    line.ask("04 0000 0001", "04 02 0007")

    master = serve(samples / "iolink.json", "--state", state, "--socket", "0", *MANUAL)
    line = master.connect()
    line.ask("03 170C 0001", "03 02 0014")  # M4
    line.ask("03 02C1 0001", "03 02 ABCD")  # From the library's backup.
    line.ask("03 006A 0002", "03 04 FFB1 0064")  # -20 counts and the dry bit, then the flow.
    assert master.get("part") == 1, "the sensor's stored switch point, 2000, is beyond the distance"
    assert master.log == ""
