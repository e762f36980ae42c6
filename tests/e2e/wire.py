"""A Modbus client of the tests' own, which shares no code with the simulator and hides no byte."""
import os
import re
import select
import socket
import time
import tty

PATIENCE = 10.0  # Only a failing test waits this long.
QUIET = 0.15
WITH_HEADER = ("tcp", "udp", "tcp_gateway")


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


def pattern(text):
    """Bytes, with None where any will do: ?? is any byte, 00*8 repeats, and 'text' is ASCII."""
    found = []
    for quoted, digits, times in re.findall(r"'([^']*)'|([0-9A-Fa-f?]+)(?:\*(\d+))?", text):
        pairs = [None if pair == "??" else int(pair, 16) for pair in re.findall("..", digits)]
        found += list(quoted.encode()) + pairs * int(times or 1)
    return found


def octets(text):
    return bytes(pattern(text))


def address_of(endpoint):
    host, _, port = endpoint.rpartition(":")
    return host.strip("[]"), int(port)


def take(descriptor, size):
    """Exactly `size` bytes from a terminal."""
    data = b""
    while len(data) < size:
        assert select.select([descriptor], [], [], PATIENCE)[0], f"nothing came after {data[-40:]}"
        data += os.read(descriptor, size - len(data))
    return data


class Line:
    """A client on one transport."""

    def __init__(self, endpoints, transport, station=1):
        self.transport, self.station, self.transaction, self.was_reset = transport, station, 0, False
        if transport in ("rtu", "ascii"):
            self.fd = os.open(endpoints["serial"], os.O_RDWR | os.O_NOCTTY)
            tty.setraw(self.fd)
            return
        address = address_of(endpoints[transport])
        client = socket.socket(
            socket.AF_INET6 if ":" in address[0] else socket.AF_INET,
            socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM,
        )
        if transport != "udp":
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            client.connect(address)
        except ConnectionResetError:  # The reset came so soon that connect() itself saw it.
            self.was_reset = True
        self.fd = client.detach()

    def close(self):
        if self.fd is not None:
            os.close(self.fd)
        self.fd = None

    def stop_sending(self):
        """As `nc -N` does at the end of its input."""
        with socket.socket(fileno=os.dup(self.fd)) as same:
            same.shutdown(socket.SHUT_WR)

    def send(self, data):
        if self.transport == "rtu":
            time.sleep(0.005)  # The silence between two frames
        try:
            os.write(self.fd, data)
        except ConnectionError:
            self.was_reset = True

    def receive(self, size=1, wait=PATIENCE):
        """At least `size` bytes; fewer after `wait` seconds of silence; None when the peer has closed."""
        data = b""
        while len(data) < size and select.select([self.fd], [], [], wait)[0]:
            try:
                more = os.read(self.fd, 65536)
            except ConnectionError:
                more, self.was_reset = b"", True
            if not more:
                return data or None
            data, wait = data + more, min(wait, 2.0)
        return data

    def is_quiet(self):
        return self.receive(1, QUIET) == b""

    def wrap(self, pdu):
        body = bytes([self.station]) + pdu
        if self.transport in WITH_HEADER:
            return self.transaction.to_bytes(2, "big") + len(body).to_bytes(4, "big") + body
        if self.transport == "ascii":
            return b":" + (body + bytes([-sum(body) & 255])).hex().upper().encode() + b"\r\n"
        return body + crc(body)

    def post(self, request):
        self.transaction = (self.transaction + 1) & 0xFFFF
        self.send(self.wrap(octets(request)))

    def expect(self, reply):
        """The reply to the last request, framing included, or "silence" or "closed"."""
        if reply in ("silence", "closed"):
            return self.expect_frame(reply)
        frame = self.receive(len(self.wrap(bytes(len(pattern(reply))))))
        assert frame, f"expected {reply}, got {'closed' if frame is None else 'silence'}"
        if self.transport == "ascii":
            pdu = bytes.fromhex(frame[3:-4].decode())
        else:
            pdu = frame[7:] if self.transport in WITH_HEADER else frame[1:-2]
        assert self.wrap(pdu) == frame, f"badly framed: {frame.hex(' ')}"
        compare(pdu, reply)
        return pdu

    def expect_frame(self, expected):
        size = 1 if expected in ("silence", "closed") else len(pattern(expected))
        compare(self.receive(size, QUIET if expected == "silence" else PATIENCE), expected)

    def ask(self, request, reply=None):
        """With no reply given, the request's echo is expected."""
        self.post(request)
        return self.expect(reply or request)


def compare(got, expected):
    seen = "closed" if got is None else got.hex(" ") or "silence"
    if expected in ("silence", "closed"):
        same = seen == expected
    else:
        want = pattern(expected)
        same = bool(got) and len(got) == len(want) and all(w in (None, g) for g, w in zip(got, want))
    assert same, f"expected {expected}, got {seen[:200]}"
