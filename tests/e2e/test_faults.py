"""Each kind of fault, from the client's side of a real socket or pty."""
import pytest

from simulator import MANUAL, RACK
from wire import crc, octets

STREAMS = ["tcp", "rtu", "ascii", "rtu_over_tcp"]
EVERY = [*STREAMS, "udp"]
READ, REPLY = "03 1000 0001", "03 02 02E5"


@pytest.fixture
def rig(serve):
    def start(transport, *options):
        simulator = serve(
            RACK,
            *MANUAL,
            "--serial",
            "pty",
            "--rtu-over-tcp",
            0,
            "--serial-mode",
            "ascii" if transport == "ascii" else "rtu",
            *options,
        )
        return simulator, simulator.connect(transport)

    return start


def clean_frame(line):
    return line.wrap(octets(REPLY))


@pytest.mark.parametrize("transport", EVERY)
def test_delay_holds_up_one_client_only(rig, transport):
    simulator, line = rig(transport)
    simulator.fault("delay", ms=300, count=1)
    line.post(READ)
    simulator.await_requests(1)
    simulator.connect("udp" if transport == "udp" else "tcp").ask(READ, REPLY)
    simulator.advance(299)
    assert line.is_quiet()
    simulator.advance(1)
    line.expect(REPLY)


def test_delay_ends_by_itself_on_the_real_clock(serve):
    simulator = serve()
    simulator.fault("delay", ms=20, jitter_ms=20)
    simulator.connect().ask(READ, REPLY)


@pytest.mark.parametrize("transport", EVERY)
@pytest.mark.parametrize(
    "kind, keys, reply, written",
    [("drop", {}, "silence", 0), ("drop_reply", {}, "silence", 1), ("exception", {"code": 11}, "86 0B", 0)],
)
def test_request_faults(rig, transport, kind, keys, reply, written):
    simulator, line = rig(transport)
    fault = simulator.fault(kind, count=1, **keys)
    line.ask("06 0800 0001", reply)
    line.ask("03 0800 0001", f"03 02 000{written}")
    assert simulator.call("GET", f"faults/{fault}") == {
        "id": fault,
        "kind": kind,
        "count": 1,
        **keys,
        "active": False,
        "fired": 1,
    }


@pytest.mark.parametrize("transport", ["tcp", "udp"])
@pytest.mark.parametrize(
    "field, places",
    [
        ("transaction", {0, 1}),
        ("protocol", {2, 3}),
        ("length", {4, 5}),
        ("unit", {6}),
        ("function", {7}),
        ("data", {9, 10}),
    ],
)
def test_corrupt_changes_its_field_of_an_mbap_frame_and_no_other(rig, transport, field, places):
    simulator, line = rig(transport)
    simulator.fault("corrupt", field=field)
    line.post(READ)
    frame = line.receive(11)
    changed = {at for at, pair in enumerate(zip(frame, clean_frame(line), strict=True)) if pair[0] != pair[1]}
    assert changed and changed <= places


@pytest.mark.parametrize("transport", ["rtu", "ascii", "rtu_over_tcp"])
@pytest.mark.parametrize("field, places", [("unit", {0}), ("function", {1}), ("data", {3, 4}), ("checksum", set())])
def test_corrupt_spoils_a_serial_checksum_only_when_asked(rig, transport, field, places):
    simulator, line = rig(transport)
    simulator.fault("corrupt", field=field)
    line.post(READ)
    frame = line.receive(len(clean_frame(line)))
    frame = bytes.fromhex(frame[1:-2].decode()) if transport == "ascii" else frame
    checksum_holds = sum(frame) % 256 == 0 if transport == "ascii" else crc(frame[:-2]) == frame[-2:]
    changed = {at for at, byte in enumerate(octets("01" + REPLY)) if frame[at] != byte}
    assert checksum_holds == (field != "checksum")
    assert changed <= places and bool(changed) == bool(places)


@pytest.mark.parametrize("transport", EVERY)
@pytest.mark.parametrize(
    "kind, keys, shape",
    [
        ("truncate", {"bytes": 3}, lambda frame: frame[:-3]),
        ("pad", {"bytes": 4}, lambda frame: frame + bytes(4)),
        ("duplicate", {}, lambda frame: frame + frame),
    ],
)
def test_reply_faults(rig, transport, kind, keys, shape):
    simulator, line = rig(transport)
    simulator.fault(kind, count=1, **keys)
    line.post(READ)
    assert line.receive(len(shape(clean_frame(line)))) == shape(clean_frame(line))
    line.ask(READ, REPLY)


@pytest.mark.parametrize("transport", STREAMS)
def test_split(rig, transport):
    simulator, line = rig(transport)
    simulator.fault("split", bytes=4, ms=10)
    line.post(READ)
    for start in range(0, len(clean_frame(line)), 4):
        assert line.receive() == clean_frame(line)[start : start + 4]
        simulator.advance(10)


@pytest.mark.parametrize("transport", STREAMS)
def test_merge(rig, transport):
    simulator, line = rig(transport)
    simulator.fault("merge", replies=2, count=1)
    line.ask(READ, "silence")
    first = clean_frame(line)
    line.post(READ)
    assert line.receive() == first + clean_frame(line)
    line.ask(READ, REPLY)


@pytest.mark.parametrize("transport", ["tcp", "rtu_over_tcp"])
@pytest.mark.parametrize("kind", ["close", "reset"])
def test_close_and_reset(rig, transport, kind):
    simulator, line = rig(transport)
    simulator.fault(kind, match={"function": 6}, count=1)
    line.ask(READ, REPLY)
    line.ask("06 0800 0001", "closed")
    assert line.was_reset == (kind == "reset")
    simulator.connect(transport).ask("03 0800 0001", "03 02 0000")


@pytest.mark.parametrize("transport", ["tcp", "rtu_over_tcp"])
def test_refuse_spares_open_connections(rig, transport):
    simulator, line = rig(transport)
    line.ask(READ, REPLY)
    fault = simulator.fault("refuse", skip=1, count=1)
    simulator.connect(transport).ask(READ, REPLY)
    simulator.connect(transport).expect("closed")
    assert simulator.lines[-1].was_reset
    simulator.connect(transport).ask(READ, REPLY)
    line.ask(READ, REPLY)
    assert simulator.call("GET", f"faults/{fault}")["fired"] == 1


@pytest.mark.parametrize(
    "kind, keys, request_, during, after",
    [
        ("module_removed", {"slot": 2}, "03 1119 0001", "03 02 0002", "03 02 0002"),
        ("module_swapped", {"slot": 2, "model": "GT-2328"}, "03 1119 0001", "03 02 0002", "03 02 0002"),
        ("bus_error", {"status": 6}, "03 1119 0001", "03 02 0006", "03 02 0000"),
        ("firmware_fault", {}, READ, "83 04", REPLY),
        ("stuck", {"signal": "slot1.in3", "value": 1}, "04 0000 0001", "04 02 0008", "04 02 0000"),
    ],
)
def test_rack_faults(rig, kind, keys, request_, during, after):
    simulator, line = rig("tcp")
    simulator.fault(kind, duration_ms=100, **keys)
    simulator.advance(99)
    line.ask(request_, during)
    simulator.advance(1)
    line.ask(request_, after)


def test_eeprom_checksum_shows_on_the_led_alone(rig):
    simulator, line = rig("tcp")
    simulator.fault("eeprom_checksum")
    line.ask("03 1119 0001", "03 02 0000")
    assert simulator.get("led.MOD") == "flashing_red"


def test_program_error_stops_the_outputs_of_a_plc(serve):
    simulator = serve({"adapter": "GN-9481", "modules": ["GT-226F"]})
    simulator.fault("program_error")
    simulator.connect().ask("06 0800 0001")
    assert simulator.get("slot1.out0") == 0


@pytest.mark.parametrize(
    "fault, status, message",
    [
        ({"kind": "reset", "match": {"transport": "udp"}}, 400, "only on tcp, rtu_over_tcp and tcp_gateway"),
        ({"kind": "split", "match": {"transport": "udp"}}, 400, "has a meaning only on"),
        (
            {"kind": "corrupt", "field": "transaction", "match": {"transport": "serial"}},
            400,
            "only on tcp, udp and tcp_gateway",
        ),
        ({"kind": "corrupt", "field": "checksum"}, 409, "rack serves only tcp and udp"),
        ({"kind": "refuse", "match": {"function": 3}}, 400, "before any request"),
        ({"kind": "dealy"}, 400, 'did you mean "delay"?'),
        ({"kind": "delay"}, 400, '"ms" is missing'),
        ({"kind": "drop", "probability": 50}, 400, "from 0 to 1"),
    ],
)
def test_a_fault_without_meaning_is_refused(serve, fault, status, message):
    answer = serve().request("POST", "faults", fault)
    assert answer[0] == status and message in answer[1]["error"]


def test_one_seed_gives_one_run_byte_for_byte(rig):
    def run(seed):
        simulator, line = rig("tcp", "--seed", seed)
        simulator.set("slot3.in0", {"random": {"period_ms": 10}})
        for kind, keys in [("drop", {}), ("corrupt", {}), ("duplicate", {}), ("delay", {"ms": 1, "jitter_ms": 30})]:
            simulator.fault(kind, probability=0.3, **keys)
        for count in range(1, 41):
            line.post("04 0001 0001")
            simulator.await_requests(count)
            simulator.advance(10)
        simulator.advance(100)
        assert simulator.stop() == 0
        return line.receive(10**6)

    assert run(5) == run(5) != run(6)
