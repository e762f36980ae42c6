"""replay, on our own captures and on those of other tools."""
import json
import subprocess
from dataclasses import replace

import pytest

from captures import ACK, CLIENT, FIN, RACK_AT, SYN, Packet, mbap, pcap, pcapng, talk, tapped, tunnel
from simulator import MANUAL, RACK, crevisim, write_json
from wire import octets

VENDOR, WRITE, READ_BACK = (
    ("03 1000 0001", "03 02 02E5"),
    ("06 0800 00FF", "06 0800 00FF"),
    ("03 0800 0001", "03 02 00FF"),
)
GOOD = [VENDOR, WRITE, READ_BACK]
ONE_WRONG = [VENDOR, WRITE, ("03 0800 0001", "03 02 00FE")]
STRANGER = [("03 1000 0001", "03 02 1234"), ("03 0000 0020", "83 04")]


@pytest.fixture
def replay(tmp_path):
    def run(capture, *options, rack=RACK):
        (tmp_path / "capture").write_bytes(capture if isinstance(capture, bytes) else pcap(capture))
        return crevisim("replay", tmp_path / "capture", "--rack", write_json(tmp_path / "rack.json", rack), *options)

    return run


def assert_summary(result, differences, requests):
    summary = f": {differences} difference{'s' * (differences != 1)} in {requests} request{'s' * (requests != 1)}\n"
    assert result.stdout.endswith(summary), result.stdout + result.stderr
    assert result.returncode == min(differences, 1)


def record(serve, file, rack):
    with serve(rack, "--capture", file, *MANUAL) as hardware:
        line = hardware.connect()
        hardware.set("slot1.in0", 1)
        hardware.connect("udp").ask("04 0000 0001", "04 02 0001")
        for request in ("06 1020 0005", "06 0800 0003", "01 1000 0002", "03 0800 0001", "03 7000 0001"):
            line.post(request)
            line.receive()
        hardware.advance(500)
        line.ask("03 0800 0001", "03 02 0000")


@pytest.mark.parametrize("form", [None, "pcapng", "pcap", "nsecpcap"])
def test_replay_takes_our_captures_and_wiresharks_forms_of_them(serve, tmp_path, form):
    file = tmp_path / "ours.pcapng"
    record(serve, file, {**RACK, "quirks": {"fc6_reply_padding": 4}})
    options = ("--rack", write_json(tmp_path / "rack.json", RACK)) if form else ()
    if form:
        subprocess.run(["editcap", "-F", form, file, file := tmp_path / "theirs"], check=True, timeout=60)
    result = crevisim("replay", file, *options)
    assert result.returncode == 1 and result.stdout.endswith("2 differences in 7 requests\n"), (
        result.stdout + result.stderr
    )
    assert result.stdout.count('"quirks": {"fc6_reply_padding": 4}') == 2
    mended = write_json(tmp_path / "rack.json", {**RACK, "quirks": {"fc6_reply_padding": 4}})
    assert crevisim("replay", file, "--rack", mended).returncode == 0


def ethernet_capture(segments):
    """Each segment is: to the device or not, sequence number, payload."""
    return pcap(
        Packet(*(CLIENT, RACK_AT)[:: 1 if to_device else -1], octets(payload), sequence)
        for to_device, sequence, payload in segments
    )


def test_replay_follows_split_and_repeated_segments_and_finds_the_rack_in_the_traffic(tmp_path):
    file = tmp_path / "plant floor.pcap"
    file.write_bytes(
        ethernet_capture(
            [
                (True, 100, "0001 0000"),
                (True, 104, "0006 00 03 110E 0004"),
                (True, 104, "0006 00 03 110E 0004"),
                (False, 900, "0001 0000 000B 00 03 08 9084 1238 226F 0000"),
                (True, 112, "0002 0000 0006 00 06 0800 00FF  0003 0000 0006 00 03 0800 0001"),
                (False, 917, "0002 0000 0006 00 06 0800 00FF  0003 0000 0005 00 03 02 00FE"),
            ]
        )
        + b"\0\0\0"
    )
    result = crevisim("replay", file)
    assert result.stdout.startswith(
        "FC3 read holding registers 0x0800 x1 (packet 5)\n  hardware:  00FE\n  simulator: 00FF\n"
    )
    assert (
        result.stdout.endswith("192.0.2.2:502 (GL-9084): 1 difference in 3 requests\n") and "cut short" in result.stderr
    )


@pytest.mark.parametrize(
    "content, message",
    [
        (b"hello", "neither a pcap nor a pcapng"),
        (ethernet_capture([]), "no Modbus/TCP or Modbus/UDP request"),
        (ethernet_capture([(True, 1, "0001 0000 0006 01 04 0000 0001")]), "give its rack file with --rack"),
    ],
)
def test_a_capture_that_shows_nothing_is_no_pass(tmp_path, content, message):
    (tmp_path / "c").write_bytes(content)
    result = crevisim("replay", tmp_path / "c")
    assert result.returncode == 2 and message in result.stderr


@pytest.mark.parametrize("udp", [False, True])
@pytest.mark.parametrize(
    "reply, shown",
    [
        (None, "no reply"),
        (mbap(77, "03 02 02E5"), "02E5, with transaction id 77 in place of 2"),
        (mbap(3, "03 02 02E5"), "02E5, with transaction id 3 in place of 2"),
        (mbap(1, "03 02 02E5"), "02E5, with transaction id 1 in place of 2"),
        (mbap(2, "03 02 02E5", unit=9), "02E5, with unit id 9 in place of 1"),
        (octets("0002 0001 0005 01 03 02 02E5"), "02E5, with a protocol id other than 0"),
    ],
)
def test_a_missing_or_mislabelled_reply_is_a_difference(replay, udp, reply, shown):
    result = replay(talk([VENDOR, (VENDOR[0], reply), VENDOR], udp=udp))
    assert_summary(result, 1, 3)
    assert f"(packet 3)\n  hardware:  {shown}\n  simulator: 02E5\n  to mend:   no quirk" in result.stdout


def test_a_device_whose_ids_are_all_one_behind_does_not_pass(replay):
    assert replay(talk([(VENDOR[0], mbap(number, VENDOR[1])) for number in range(4)])).returncode == 1


@pytest.mark.parametrize("kind, keys", [("drop", {}), ("drop_reply", {}), ("corrupt", {"field": "transaction"})])
def test_so_it_is_at_the_end_of_our_own_capture(serve, tmp_path, kind, keys):
    with serve(RACK, "--capture", tmp_path / "c.pcapng") as hardware:
        line = hardware.connect("udp")
        line.ask(*VENDOR)
        hardware.fault(kind, **keys)
        line.post(VENDOR[0])
        hardware.await_requests(2)
    assert_summary(crevisim("replay", tmp_path / "c.pcapng"), 1, 2)


def test_a_reply_that_the_capture_has_missed_is_none(replay):
    packets = talk([*GOOD, VENDOR])
    for result in (replay(packets[:-1]), replay(packets[:3] + packets[4:])):
        assert_summary(result, 0, 3)
        assert "1 request to 192.0.2.2:502 could not be compared" in result.stderr
    assert_summary(replay(packets[1:]), 0, 3)
    goodbye = Packet(CLIENT, RACK_AT, b"", 148, FIN | ACK, packets[-1].time)
    assert_summary(replay([*packets[:-1], goodbye]), 1, 4)
    overwritten = talk([WRITE, ("06 0800 0001", "06 0800 0001"), ("03 0800 0001", "03 02 0001")])
    assert_summary(replay(overwritten[:2] + overwritten[3:]), 0, 2)


def test_a_client_may_use_one_transaction_id_for_all(replay):
    exchanges = [
        (mbap(0, request), reply and mbap(0, reply)) for request, reply in [WRITE, (VENDOR[0], None), READ_BACK]
    ]
    result = replay(talk(exchanges))
    assert_summary(result, 1, 3)
    assert "no reply" in result.stdout


@pytest.mark.parametrize("udp", [False, True])
@pytest.mark.parametrize("client_port, server_port", [(502, 502), (1502, 502), (502, 1502)])
@pytest.mark.parametrize("exchanges, skipped, differences", [(ONE_WRONG, 0, 1), (ONE_WRONG, 1, 1), ([WRITE] * 3, 1, 0)])
def test_the_clients_own_port_may_be_a_modbus_port(
    replay, udp, client_port, server_port, exchanges, skipped, differences
):
    packets = talk(exchanges, ("192.0.2.1", client_port), ("192.0.2.2", server_port), udp=udp)
    result = replay(packets[skipped:])
    assert_summary(result, differences, 3 - skipped)
    assert f"192.0.2.2:{server_port} (" in result.stdout and "192.0.2.1" not in result.stdout


def test_a_client_may_connect_again_from_the_same_port(replay):
    def connection(start):
        return [
            Packet(CLIENT, RACK_AT, b"", 99, SYN, start),
            Packet(RACK_AT, CLIENT, b"", 899, SYN | ACK, start),
        ] + talk(GOOD, start=start)

    assert_summary(replay(connection(0) + connection(10)), 0, 6)


@pytest.mark.parametrize("skew", [0, -0.01, 0.01])
def test_requests_and_replies_may_be_on_two_interfaces(replay, skew):
    assert_summary(replay(pcapng(tapped(talk(ONE_WRONG), skew))), 1, 3)


@pytest.mark.parametrize("udp", [False, True])
def test_each_packet_may_be_there_twice(replay, udp):
    packets = [replace(each, interface=side) for each in talk(ONE_WRONG, udp=udp) for side in (0, 1)]
    assert_summary(replay(pcapng(packets)), 1, 3)


def test_one_direction_alone_is_no_verdict(replay):
    result = replay(talk(GOOD)[::2])
    assert result.returncode == 2 and "both directions" in result.stderr


@pytest.mark.parametrize(
    "header",
    [
        "0000 88BE",
        "1000 88BE 00000001 1000 0001 00000000",
        "1000 22EB 00000001 2000 0001 00000000 0000 0000",
        "1000 22EB 00000001 2000 0001 00000000 0000 0001 0C00000000000000",
        "2000 6558 00000007",
    ],
)
def test_a_switch_may_mirror_its_port_through_a_tunnel(replay, tmp_path, header):
    assert_summary(replay(pcap(talk(ONE_WRONG), tunnel(header))), 1, 3)
    wireshark = subprocess.run(["tshark", "-r", tmp_path / "capture", "-Y", "modbus"], capture_output=True, timeout=60)
    assert len(wireshark.stdout.splitlines()) == 6


def test_other_servers_may_share_the_wire(replay):
    meter, drive = ("192.0.2.3", 502), ("192.0.2.4", 502)
    packets = talk(GOOD) + talk(STRANGER, server=meter) + talk(STRANGER[1:], server=drive)
    result = replay(packets)
    assert "192.0.2.3:502 is no Crevis adapter: its vendor id (0x1000) is 0x1234" in result.stderr
    assert result.returncode == 1 and "nothing in the capture shows that 192.0.2.4:502 is a Crevis" in result.stderr
    for device in ("192.0.2.2", "192.0.2.2:502", "192.0.2.2/1"):
        assert_summary(replay(packets, "--device", device), 0, 3)
    for device, message in [
        ("192.0.2.3", "is no Crevis adapter"),
        ("192.0.2.9", "only for 192.0.2.2:502 (unit 1), 192.0.2.3:502"),
        ("192.0.2.2/7", "only for"),
        ("192.0.2.2/256", "--device takes"),
        ("rack", "--device takes"),
        ("", "--device takes"),
    ]:
        result = replay(packets, "--device", device)
        assert result.returncode == 2 and message in result.stderr, device


@pytest.mark.parametrize("other", [STRANGER, STRANGER[1:]])
def test_other_units_may_share_the_server(replay, other):
    packets = talk(GOOD, unit=3) + talk(other, ("192.0.2.1", 40001), unit=4)
    result = replay(packets)
    assert result.returncode != 0 and "units 3, 4" in result.stderr and "--device 192.0.2.2/UNIT" in result.stderr
    assert_summary(replay(packets, "--device", "192.0.2.2/3"), 0, 3)


def test_our_capture_of_an_io_link_master_shows_no_crevis(serve, tmp_path):
    with serve({"adapter": "GD-ILM16C-MLP"}, "--capture", tmp_path / "c.pcapng") as master:
        master.connect().ask("03 0000 0001", "03 02 ????")
    result = crevisim("replay", tmp_path / "c.pcapng")
    assert result.returncode == 2 and "is no Crevis adapter" in result.stderr


@pytest.mark.parametrize("snap, status", [(20, 2), (40, 2), (54, 2), (68, 2), (72, 0)])
def test_cut_packets_are_named_as_the_cause(replay, snap, status):
    result = replay(pcap(talk([*GOOD, ("04 0000 0005", "04 0A 00*10"), VENDOR]), snap=snap))
    assert result.returncode == status and f"cut to {snap} bytes" in result.stderr and "--port" not in result.stderr


PADDED, PAST_IMAGE = (WRITE[0], WRITE[1] + " 0000"), ("04 0004 0002", "04 04 1234 0000")


@pytest.mark.parametrize(
    "exchanges, udp, rack, advice",
    [
        ([PADDED], False, {}, '"fc6_reply_padding": 2'),
        ([WRITE], False, {"quirks": {"fc6_reply_padding": 2}}, '"fc6_reply_padding": 0'),
        ([PAST_IMAGE], False, {}, '"read_past_image": "zeros"'),
        ([(PAST_IMAGE[0], "84 02")], False, {"quirks": {"read_past_image": "zeros"}}, '"read_past_image": "exception"'),
        ([PADDED], True, {}, None),
        ([PADDED, WRITE], False, {}, None),
        ([(WRITE[0], WRITE[1] + " 0102")], False, {}, None),
        ([(WRITE[0], "06 0800 00FE")], False, {}, None),
        ([("06 0900 0001", "06 0900 0001 0000")], False, {}, None),
        ([(PAST_IMAGE[0], "04 04 1234 0001")], False, {}, None),
        ([("04 07FF 0002", "04 04 0000 0000")], False, {}, None),
        ([("04 07FF 0002", "04 04 0000 0000")], False, {"quirks": {"read_past_image": "zeros"}}, None),
        ([PAST_IMAGE, ("04 0100 0001", "84 02")], False, {}, None),
        ([("04 0000 0001", "84 02")], False, {"quirks": {"read_past_image": "zeros"}}, None),
        ([(PAST_IMAGE[0], "84 02")], False, {"adapter": "GN-9482", "quirks": {"read_past_image": "zeros"}}, None),
    ],
)
def test_a_quirk_is_advised_only_if_it_mends_the_difference(replay, exchanges, udp, rack, advice):
    result = replay(talk(exchanges, udp=udp), rack={**RACK, **rack})
    assert result.returncode == 1 and (advice or "no quirk covers this") in result.stdout, result.stdout
    if advice:
        mended = {**RACK, "quirks": json.loads("{" + advice + "}")}
        assert_summary(replay(talk(exchanges, udp=udp), rack=mended), 0, 1)
    else:
        assert '"quirks"' not in result.stdout


def test_settings_in_the_rack_file_are_compared(replay):
    packets = talk([("03 1020 0001", "03 02 0032")])
    assert_summary(replay(packets), 0, 1)
    assert_summary(replay(packets, rack={**RACK, "registers": {"0x1020": 10}}), 1, 1)
