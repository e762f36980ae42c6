"""The bridge, with a second simulator or pymodbus in the place of hardware."""
import os
import subprocess
import sys
import time

import pytest

from cable import Cable
from events import Events
from hardware import foreign_device, libmodbus_station, reserved_port, url_of
from privileges import give_up_opening_locked_ports
from simulator import MANUAL, RACK, crevisim, eventually
from wire import octets

TRANSPORTS = ["rtu", "tcp", "udp"]
QUIET_BRIDGE = "&poll_ms=3600000"


@pytest.fixture
def bench(serve):
    def start(transport, *options, parameters="timeout_ms=3000", hardware_options=MANUAL):
        hardware = serve(RACK, "--serial", "pty", *hardware_options)
        bridge = serve(RACK, "--bridge", url_of(hardware, transport, parameters), *options)
        assert bridge.get("bridge") == "real"
        return hardware, bridge

    return start


@pytest.fixture(params=["rtu", "tcp"])
def socket_for_hardware(request, serve, tmp_path):
    """A URL with nothing behind it, and a function that plugs hardware in there."""
    with reserved_port() as port:
        link = tmp_path / "ttyUSB0"
        url = f"rtu://{link}" if request.param == "rtu" else f"tcp://127.0.0.1:{port}"
        yield url + "?timeout_ms=3000", lambda rack=RACK: serve(rack, "--serial", f"pty:{link}", "--tcp", port, *MANUAL)


def pull_plug(hardware):
    link = hardware.endpoints["serial"]
    os.unlink(link)  # First, or it might come to lead to a terminal of some other test.
    hardware.kill()


def becomes(bridge, state):
    eventually(lambda: bridge.get("bridge") == state, 30)
    assert bridge.call("GET", "/api/v1/devices")["devices"][0]["bridge"] == state


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_clients_reach_the_hardware_and_signals_mirror_it(bench, transport):
    hardware, bridge = bench(transport, "--allow-writes", "--serial", "pty")
    assert "the REAL rack" in bridge.log and "differs" not in bridge.log and "REAL" in bridge.output
    hardware.set("slot3.in1", "20 mA")
    hardware.set("dip", 5)
    for number, client in enumerate(TRANSPORTS):
        line = bridge.connect(client)
        line.ask("04 0002 0001", "04 02 0FFF")
        line.ask(f"05 100{number} FF00")
        line.ask("03 0005 0001", "83 02")
        assert hardware.get(f"slot2.out{number}") == 1
    eventually(lambda: (bridge.get("slot2.out2"), bridge.get("dip")) == (1, 5))
    assert bridge.call("GET", "signals/slot3.in1")["quantity"] == "20 mA"
    hardware.fault("module_removed", slot=1)
    eventually(lambda: bridge.get("led.IOS") == "red")

    bridge.fault("exception", code=6, count=1)
    line.ask("06 0801 0001", "86 06")
    line.ask("03 0801 0001", "03 02 0000")
    for method, path, body in [
        ("PUT", "signals/slot1.in0", {"value": 1}),
        ("POST", "actions", {"action": "power_cycle"}),
        ("POST", "faults", {"kind": "module_removed", "slot": 1}),
    ]:
        status, answer = bridge.request(method, path, body)
        assert status == 409 and "real hardware" in answer["error"]


def test_without_permission_nothing_that_changes_the_hardware_is_sent(bench):
    hardware, bridge = bench("tcp", "--serial", "pty")
    line = bridge.connect()
    with Events(hardware, "?types=traffic") as heard:
        for request in (
            "05 1000 FF00",
            "06 1020 0001",
            "0F 1000 0001 01 01",
            "10 0800 0001 02 0001",
            "16 0800 0000 0001",
            "17 0000 0001 0800 0001 02 0001",
            "08 0001 0000",
            "08 0001 55AA",
            "08 000A 0000",
            "08 0004 0000",
            "41",
        ):
            line.ask(request, f"{int(request[:2], 16) | 0x80:02X} 01")
        bridge.connect("rtu", station=0).ask("06 0800 0001", "silence")
        line.ask("08 0000 ABCD")
        assert {data["function"] for _, data in heard.until("traffic", request="08 00 00 AB CD")[:-1]} <= {3, 4}
    assert "needs --allow-writes" in bridge.log


def test_hardware_may_come_later_and_gets_nothing_of_the_virtual_rack(serve, socket_for_hardware):
    url, plug_in = socket_for_hardware
    bridge = serve(RACK, "--bridge", url, "--allow-writes")
    assert bridge.get("bridge") == "virtual" and "the VIRTUAL rack is answering" in bridge.log
    line = bridge.connect()
    bridge.set("slot1.in0", 1)
    line.ask("06 0800 00FF")
    line.ask("04 0000 0001", "04 02 0001")

    hardware = plug_in(
        {"adapter": "GL-9084", "modules": [{"model": "GT-12DF", "parameters": [5]}, "GT-225F", "GT-3114"]}
    )
    becomes(bridge, "real")
    for difference in (
        "the adapter is a GL-9084, not a GN-9289",
        "slot 1 has the parameters [05 00], and the file says [00 00]",
        "slot 2 holds GT-225F, and the file says GT-226F",
        "slot 4 holds nothing, and the file says GT-4114",
    ):
        assert difference in bridge.log
    line.ask("03 0800 0001", "03 02 0000")
    line.ask("04 0000 0001", "04 02 0000")
    assert (hardware.get("slot2.out0"), bridge.get("slot1.in0")) == (0, 0)


@pytest.mark.parametrize(
    "options, state, reply", [((), "lost", "83 0B"), (("--fallback", "virtual"), "virtual", "03 02 0000")]
)
def test_hardware_that_vanishes_in_mid_request(serve, socket_for_hardware, options, state, reply):
    url, plug_in = socket_for_hardware
    hardware = plug_in()
    bridge = serve(RACK, "--bridge", url, "--allow-writes", *options)
    line, waiting = bridge.connect(), bridge.connect()
    delay = hardware.fault("delay", ms=1000, match={"function": 6})
    line.post("06 0800 0001")
    eventually(lambda: hardware.call("GET", f"faults/{delay}")["fired"] == 1)
    waiting.post("06 0801 0001")
    time.sleep(0.1)
    pull_plug(hardware)
    line.expect("86 0B")
    waiting.expect("86 0B")
    becomes(bridge, state)
    assert "lost the real rack" in bridge.log
    assert f'crevisim_device_up{{device="rack"}} {int(state != "lost")}' in bridge.call("GET", "/metrics")
    line.ask("03 0800 0001", reply)

    plug_in()
    becomes(bridge, "real")
    line.ask("03 0800 0002", "03 04 0000 0000")  # Neither write has been repeated or delivered late.


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize(
    "kind, keys, carried_out",
    [("drop", {}, 0), ("drop_reply", {}, 1), ("truncate", {}, 1), ("corrupt", {"field": "function"}, 1)],
)
def test_a_write_that_goes_wrong_is_sent_once(bench, transport, kind, keys, carried_out):
    hardware, bridge = bench(transport, "--allow-writes", parameters="timeout_ms=700")
    writes = hardware.fault("delay", ms=0, match={"function": 6})
    spoiler = hardware.fault(kind, match={"function": 6}, count=1, **keys)
    line = bridge.connect()
    line.ask("06 0800 0001", "86 0B")
    line.ask("03 0800 0001", f"03 02 000{carried_out}")
    assert hardware.call("GET", f"faults/{spoiler}")["fired"] == 1 >= hardware.call("GET", f"faults/{writes}")["fired"]
    assert bridge.get("bridge") == "real"


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_a_late_reply_is_not_taken_for_the_next(bench, transport):
    hardware, bridge = bench(transport, parameters="timeout_ms=1000" + QUIET_BRIDGE)
    hardware.fault("delay", ms=10, count=1)
    line = bridge.connect()
    line.ask("03 1000 0001", "83 0B")
    heard = hardware.requests_heard()
    line.post("03 1002 0001")
    hardware.await_requests(heard + 1)
    hardware.advance(10)
    line.expect("03 02 9000")


@pytest.mark.parametrize("transport", ["rtu", "tcp"])
def test_odd_but_whole_replies_get_through(bench, transport):
    hardware, bridge = bench(transport, hardware_options=(), parameters="timeout_ms=3000" + QUIET_BRIDGE)
    line = bridge.connect()
    for kind, keys in [("split", {"bytes": 3, "ms": 2}), ("duplicate", {}), ("pad", {"bytes": 3})]:
        hardware.fault(kind, match={"address": "0x1000"}, count=1, **keys)
        line.ask("03 1000 0001", "03 02 02E5")
        for side in (hardware, bridge):  # RTU has no transaction ids, so the spare bytes must have crossed the line.
            side.call("GET", "/healthz")
        line.ask("03 1002 0001", "03 02 9000")


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("who_sets_it", ["client", "another master"])
def test_the_bridge_lets_the_real_watchdog_trip(bench, transport, who_sets_it):
    hardware, bridge = bench(transport, "--allow-writes", parameters="timeout_ms=3000&poll_ms=10", hardware_options=())
    line = bridge.connect()
    line.ask("06 0800 0001")
    (line if who_sets_it == "client" else hardware.connect()).ask("06 1020 0003")
    eventually(lambda: hardware.get("slot2.out0") == 0)
    heard = hardware.requests_heard()
    time.sleep(0.3)
    assert hardware.requests_heard() == heard
    line.ask("03 1119 0001", "03 02 8000")  # The bridge has not cleared the flag before the client could see it.
    eventually(lambda: line.ask("03 0800 0001", "03 02 0000") and bridge.get("slot2.out0") == 0)


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_looking_for_hardware_that_hears_but_cannot_answer_lets_it_trip_too(bench, transport):
    hardware, bridge = bench(transport, "--allow-writes", parameters="timeout_ms=300", hardware_options=())
    line = bridge.connect()
    line.ask("06 1020 000A")
    line.ask("06 0800 0001")
    hardware.fault("drop_reply")
    eventually(lambda: line.ask("03 0000 0001", "83 0B") and hardware.get("slot2.out0") == 0, 30)
    hardware.call("DELETE", "faults")
    becomes(bridge, "real")


def test_the_hardware_sees_its_master_leave(bench):
    hardware, bridge = bench("tcp", "--allow-writes")
    hardware.connect("udp").ask("06 1100 0001")
    hardware.connect("udp").ask("08 0001 0000")
    eventually(lambda: bridge.call("GET", "?signals=false")["facts"]["signals"] != "live")  # It has read that setting.
    line = bridge.connect()
    eventually(lambda: line.post("06 0800 0001") or line.receive(9)[7] == 6)
    assert hardware.get("slot2.out0") == 1
    line.close()
    eventually(lambda: hardware.get("slot2.out0") == 0)


def test_clients_take_turns_and_a_full_queue_says_busy(bench):
    hardware, bridge = bench("rtu", "--allow-writes", parameters="timeout_ms=5000" + QUIET_BRIDGE)
    greedy, modest, leaver = bridge.connect(), bridge.connect(), bridge.connect()
    hardware.fault("delay", ms=1, count=1)
    with Events(hardware, "?types=traffic") as heard:
        greedy.send(greedy.wrap(octets("03 1000 0001")) * 40)
        modest.post("03 1002 0001")
        leaver.post("06 0800 0001")
        leaver.close()
        eventually(lambda: bridge.call("GET", "?signals=false")["connections"] == 2)
        eventually(lambda: hardware.call("GET", "faults/1")["fired"] == 1)  # Or its delay would begin too late.
        hardware.advance(1)
        assert len(heard.until("traffic", request="03 10 02 00 01")) <= 3
    modest.expect("03 02 9000")
    replies = greedy.receive(32 * 11 + 8 * 9)
    assert replies == greedy.wrap(octets("03 02 02E5")) * 32 + greedy.wrap(octets("83 06")) * 8
    assert hardware.get("slot2.out0") == 0  # The write of a client that had gone


def test_a_device_that_we_did_not_write(serve):
    with foreign_device() as url:
        bridge = serve({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}, "--bridge", url, "--allow-writes")
        assert bridge.get("bridge") == "real" and "does not say what it is" in bridge.log
        line = bridge.connect()
        line.ask("04 0000 0001", "04 02 0005")
        line.ask("10 0800 0001 02 0002", "10 0800 0001")
        eventually(lambda: (bridge.get("slot1.in2"), bridge.get("slot2.out1")) == (1, 1))
        assert "has no identity and slot registers" in crevisim("scan", url).stderr
    becomes(bridge, "lost")


def test_with_the_cable_cut_an_echo_does_not_pass_for_the_reply(serve):
    hardware = serve(RACK, "--serial", "pty")
    with Cable(hardware.endpoints["serial"], echoes=True) as cable:
        bridge = serve(RACK, "--bridge", f"rtu://{cable.path}?timeout_ms=700", "--allow-writes")
        line = bridge.connect()
        line.ask("05 1000 FF00")
        cable.is_cut = True
        for _ in range(20):
            line.ask("05 1000 0000", "85 0B")
        assert hardware.get("slot2.out0") == 1 and "echoes what is sent" in bridge.log
        cable.is_cut = False
        becomes(bridge, "real")
        line.ask("05 1000 0000")
        assert hardware.get("slot2.out0") == 0
        assert bridge.stop() == 0
        assert crevisim("verify", f"rtu://{cable.path}").returncode == 0


def test_a_libmodbus_station_outlives_a_lost_frame(serve):
    with Cable() as cable, libmodbus_station(cable.far_path):
        bridge = serve(RACK, "--bridge", f"rtu://{cable.path}?timeout_ms=1500{QUIET_BRIDGE}", "--allow-writes")
        line = bridge.connect()
        line.ask("10 0800 0001 02 0001", "10 0800 0001")
        line.ask("02 0000 0001", "02 01 00")
        cable.next_to_lose = bytes.fromhex("01 06")  # The write, and none of the bridge's own reads.
        line.ask("06 0800 0002", "86 0B")
        line.ask("03 0800 0001", "03 02 0001")
        assert bridge.get("bridge") == "real" and bridge.stop() == 0


def test_no_other_program_can_open_the_bridges_port(bench):
    hardware, bridge = bench("rtu")
    port = hardware.endpoints["serial"]
    other = [sys.executable, "-c", f"open({port!r}, 'rb')"]
    assert b"busy" in subprocess.run(other, preexec_fn=give_up_opening_locked_ports, capture_output=True).stderr
    assert "in use" in crevisim("scan", f"rtu://{port}").stderr
    bridge.connect().ask("03 1000 0001", "03 02 02E5")


def test_a_silent_clients_outputs_fall_safe_after_the_hardwares_idle_timeout(serve):
    hardware = serve({**RACK, "registers": {"0x1100": 1, "0x1041": 2}})
    line = serve(RACK, "--bridge", url_of(hardware, "tcp"), "--allow-writes").connect()
    line.ask("06 0800 0001")
    line.expect("closed")
    eventually(lambda: hardware.get("slot2.out0") == 0)


def test_with_hardware_required_the_virtual_rack_never_answers(serve, socket_for_hardware):
    url, plug_in = socket_for_hardware
    bridge = serve(RACK, "--bridge", url, "--allow-writes", "--require-hardware")
    line = bridge.connect()
    line.ask("06 0800 0001", "86 0B")
    plug_in()
    becomes(bridge, "real")
    line.ask("06 0800 0001")


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_a_client_that_has_stopped_sending_is_still_served(bench, transport):
    hardware, bridge = bench(transport, "--allow-writes")
    for value in range(1, 6):
        line = bridge.connect()
        line.post(f"06 0800 {value:04X}")
        line.stop_sending()
        line.expect(f"06 0800 {value:04X}")
        line.expect("closed")


@pytest.mark.parametrize(
    "options, message",
    [
        (["--bridge", "127.0.0.1"], "tcp://HOST:502"),
        (["--bridge", "rtu://dev/ttyNONE"], "rtu:///dev/ttyUSB0"),
        (["--bridge", "rtu:///dev/ttyNONE?buad=9600"], 'did you mean "baud"?'),
        (["--bridge", "rtu:///dev/ttyNONE?baud=9601"], "no standard rate"),
        (["--bridge", "rtu:///dev/ttyNONE?station=0"], "takes 1 to 247"),
        (["--bridge", "rtu:///dev/ttyNONE?echo=maybe"], "auto"),
        (["--allow-writes"], "need --bridge"),
        (["--require-hardware"], "need --bridge"),
        (["--bridge", "rtu:///dev/ttyNONE", "--require-hardware", "--fallback", "virtual"], "cannot go with"),
    ],
)
def test_mistakes(options, message):
    result = crevisim("run", *options)
    assert result.returncode == 2 and message in result.stderr
