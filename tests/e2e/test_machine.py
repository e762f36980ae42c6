"""The filling cell as it is shipped: its demo, its controller, and the bugs that its scenarios must catch."""
import sys

import pytest

from simulator import MANUAL, ROOT, crevisim

CELL = ROOT / "scenarios/with-client/filling-cell"


def test_the_demo_answers_in_litres_over_modbus_the_api_and_ctl(serve):
    simulator = serve(None, "--demo", "cell", *MANUAL)
    line = simulator.connect()
    line.ask("05 1002 FF00")  # The pump gives 50 l/s.
    simulator.advance(10_010)
    line.ask("04 0001 0001", "04 02 0C00")
    level, volume = (simulator.call("GET", f"signals/{name}") for name in ("level", "tank.volume"))
    assert (level["value"], level["quantity"], level["scaled"]) == (3072, "16.004 mA", "1500.5 l")
    assert (level["description"], level["scale"]) == ("Tank level", {"unit": "l", "min": 0, "max": 2000})
    assert (volume["value"], volume["part"]) == (1500.5, "tank")

    def ctl(*arguments):
        result = crevisim("ctl", "--url", simulator.url, *arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    ctl("set", "tank.volume", "95", "%")
    assert ctl("get", "tank.volume", "tank_high") == "1900\n1\n"
    assert "1900 l" in ctl("get")
    ctl("fault", "wire_break", "signal=level")
    line.ask("04 0001 0001", "04 02 0000")


def test_the_controller_passes_its_scenarios():
    result = crevisim("test", CELL, "--", sys.executable, CELL / "controller.py")
    assert result.returncode == 0 and "3 passed" in result.stdout, result.stdout


@pytest.mark.parametrize(
    "bug, scenario, why",
    [
        ("trusts-the-nozzle", "jammed-cylinder", "filling"),
        ("trusts-the-level", "broken-level-wire", "1010 l"),
        ("no-watchdog", "lost-connection", "980 l"),
    ],
)
def test_a_planted_bug_is_caught(bug, scenario, why):
    result = crevisim("test", CELL / f"{scenario}.json", "--", sys.executable, CELL / "controller.py", bug)
    assert result.returncode == 1 and "steps[2]" in result.stdout and why in result.stdout, result.stdout


def test_the_stored_machine_opens_whole(serve):
    simulator = serve(ROOT / "tests/formats/v1/machine.json", *MANUAL)
    simulator.connect().ask("05 1000 FF00")
    simulator.advance(1000)
    # Every switch is on but the overload; 25 l; 125 degrees; 100 mm at 5 pulses each.
    simulator.connect(device=1).ask("04 0000 000B", "04 16 01EF 0400 0000*3 04E2 0000*3 01F4 0000")
