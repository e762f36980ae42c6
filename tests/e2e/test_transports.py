"""Sockets and serial ports."""
import os
import signal
import socket
import termios
import time
import tty
from pathlib import Path

import pytest

from privileges import give_up_network_privileges
from simulator import MANUAL, RACK, eventually
from wire import QUIET, Line, address_of, crc, octets


def test_every_transport_reaches_the_same_rack_at_once(serve):
    simulator = serve(RACK, "--serial", "pty", "--rtu-over-tcp", 0)
    lines = [simulator.connect(transport) for transport in ("tcp", "udp", "rtu", "rtu_over_tcp")]
    for number, line in enumerate(lines):
        line.ask(f"06 {0x0801 + number:04X} {number + 1:04X}")
    for line in lines:
        line.ask("03 0801 0004", "03 08 0001 0002 0003 0004")


@pytest.mark.parametrize("transport", ["tcp", "rtu", "ascii", "rtu_over_tcp"])
def test_a_request_may_come_byte_by_byte_or_with_many_others(serve, transport):
    simulator = serve(
        RACK, "--serial", "pty", "--serial-mode", "ascii" if transport == "ascii" else "rtu", "--rtu-over-tcp", 0
    )
    line = simulator.connect(transport)
    for byte in line.wrap(octets("10 0801 0001 02 0123")):
        os.write(line.fd, bytes([byte]))
        time.sleep(0.002)
    line.expect("10 0801 0001")
    echoes = b"".join(line.wrap(octets(f"08 0000 {number:04X}")) for number in range(100))
    line.send(echoes)
    assert line.receive(len(echoes)) == echoes


@pytest.mark.parametrize("transport", ["tcp", "udp", "rtu", "ascii"])
def test_a_pdu_of_the_wrong_length_or_function_leaves_the_next_one_alone(serve, transport):
    simulator = serve(RACK, "--serial", "pty", "--serial-mode", "ascii" if transport == "ascii" else "rtu")
    line = simulator.connect(transport)
    for request, reply in [("03 1000 00", "83 03"), ("03 1000 0001 FF", "83 03"), ("41 0102", "C1 01")]:
        line.ask(request, reply)
        line.ask("03 1000 0001", "03 02 02E5")


def test_udp_ignores_what_is_no_frame(serve):
    line = serve().connect("udp")
    for datagram in ["0001 0000 0006 01 03", "0001 0000 FFFF 01 03 1000 0001", "0001 0001 0006 01 03 1000 0001", "00"]:
        line.send(octets(datagram))
    line.ask("03 1000 0001", "03 02 02E5")


@pytest.mark.parametrize("adapter, limit", [("GN-9289", 10), ("GN-9482", 16)])
def test_a_connection_beyond_the_limit_is_closed_and_logged(serve, adapter, limit):
    simulator = serve({"adapter": adapter})
    lines = [simulator.connect() for _ in range(limit)]
    simulator.connect().expect("closed")
    assert f"the limit of {limit} connections" in simulator.log
    for _ in range(200):  # Its own old connection is never held against a client.
        lines.pop().close()
        lines.append(simulator.connect())
    for line in lines:
        line.ask("03 1000 0001", "03 02 02E5")


@pytest.mark.parametrize("switch, before", [("power", None), ("link", None), ("link", give_up_network_privileges)])
def test_a_dead_or_unplugged_rack_does_not_even_refuse(serve, switch, before):
    simulator = serve(RACK, *MANUAL, preexec_fn=before)
    line = simulator.connect()
    line.ask("03 1000 0001", "03 02 02E5")
    simulator.set(switch, 0)
    line.ask("03 1000 0001", "silence")
    with pytest.raises(TimeoutError):
        socket.create_connection(address_of(simulator.endpoints["tcp"]), QUIET)
    simulator.set(switch, 1)
    line.ask("03 1000 0001", "closed" if switch == "power" else "03 02 02E5")
    simulator.connect().ask("03 1000 0001", "03 02 02E5")


def test_the_watchdog_trips_on_the_real_clock_with_nobody_asking(serve):
    simulator = serve()
    line = simulator.connect()
    line.ask("06 0800 0001")
    line.ask("06 1020 0001")
    eventually(lambda: "the watchdog tripped" in simulator.log)
    assert simulator.get("slot2.out0") == 0


def set_baud(line, baud):
    settings = termios.tcgetattr(line.fd)
    settings[4] = settings[5] = baud
    termios.tcsetattr(line.fd, termios.TCSANOW, settings)


@pytest.mark.parametrize("quirk, reply", [("warn", "03 02 02E5"), ("silence", "silence")])
def test_a_serial_client_at_the_wrong_rate_is_told_of_in_the_log(serve, quirk, reply):
    simulator = serve({"adapter": "GN-9481", "quirks": {"wrong_baud": quirk}}, "--serial", "pty")
    line = simulator.connect("rtu")
    line.ask("06 1606 0003")
    line.ask("08 0001 0000")
    line.ask("03 1000 0001", reply)
    eventually(lambda: "the serial client runs at 115200 baud, and the device at 9600 8N1" in simulator.log)
    set_baud(line, termios.B9600)
    line.ask("03 1000 0001", "03 02 02E5")


def test_a_serial_device_is_configured_served_and_waited_for(serve, tmp_path):
    device = tmp_path / "ttyUSB0"

    def plug_in():
        line = Line.__new__(Line)
        line.transport, line.station, line.transaction = "rtu", 1, 0
        line.fd, far_end = os.openpty()
        tty.setraw(far_end)
        device.unlink(missing_ok=True)
        device.symlink_to(os.ttyname(far_end))
        os.close(far_end)
        return line

    line = plug_in()
    simulator = serve({"adapter": "GN-9481"}, "--serial", device)
    assert termios.tcgetattr(line.fd)[5] == termios.B115200 and termios.tcgetattr(line.fd)[0] & termios.INPCK
    line.ask("06 1606 0004")
    line.ask("08 0001 0000")
    eventually(lambda: termios.tcgetattr(line.fd)[5] == termios.B19200)
    device.unlink()  # Or the old name might lead to a terminal of some other test.
    line.close()
    eventually(lambda: "lost the serial port" in simulator.log)
    line = plug_in()
    eventually(lambda: "is back" in simulator.log)
    line.ask("03 1000 0001", "03 02 02E5")
    line.close()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_it_cleanly_with_clients_connected(serve, how):
    simulator = serve(RACK, "--serial", "pty")
    line = simulator.connect()
    line.ask("03 1000 0001", "03 02 02E5")
    assert simulator.stop(how) == 0
    line.expect("closed")
    assert not (simulator.folder / "ready.json").exists()
    assert ("SIGHUP, which reloads nothing" in simulator.log) == (how == signal.SIGHUP)


def test_under_nohup_sighup_is_ignored(serve):
    simulator = serve(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    simulator.process.send_signal(signal.SIGHUP)
    for _ in range(2):
        simulator.connect().ask("03 1000 0001", "03 02 02E5")


@pytest.mark.parametrize("transport", ["tcp", "rtu_over_tcp", "tcp_gateway"])
@pytest.mark.parametrize("kind, keys", [("delay", {"ms": 50}), ("split", {"bytes": 2, "ms": 5}), ("merge", {})])
def test_a_client_that_has_stopped_sending_gets_its_reply(serve, transport, kind, keys):
    simulator = serve(RACK, "--rtu-over-tcp", 0, "--tcp-gateway", 0)
    simulator.fault(kind, **keys)
    line = simulator.connect(transport)
    line.post("03 1000 0001")
    line.stop_sending()
    line.expect("03 02 02E5")
    line.expect("closed")


@pytest.mark.parametrize("request_", ["03 0000 0001", "04 0000 0002", "03 1000 0001", "01 0000 0008", "06 0800 0001"])
def test_an_rtu_frame_on_the_tcp_port_gets_the_hint(serve, request_):
    simulator = serve()
    frame = b"\1" + octets(request_)
    simulator.connect().send(frame + crc(frame))
    eventually(lambda: "does the client send RTU frames?" in simulator.log)
    assert "FC" not in simulator.log


def test_on_every_address_a_udp_reply_comes_from_the_one_that_was_asked(serve):
    simulator = serve(RACK, "--bind", "0.0.0.0", "--token", "t", "--http", "off")
    for host in ("127.0.0.1", "127.0.0.77"):  # A connected socket takes replies from its peer alone.
        simulator.lines.append(Line({"udp": f"{host}:{simulator.port('udp')}"}, "udp"))
        simulator.lines[-1].ask("04 0000 0001", "04 02 0000")


def test_connections_are_kept_alive(serve):
    simulator = serve()
    simulator.connect().ask("04 0000 0001", "04 02 0000")
    ours = f":{simulator.port():04X}"

    def timers():
        rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
        return [row[5][:2] for row in rows if row[1].endswith(ours) and row[3] == "01"]

    eventually(lambda: timers() == ["02"])  # The kernel's number for the keep-alive timer
