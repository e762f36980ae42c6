"""Masters of the tests' own for the native buses, which hide no byte."""

import itertools
import os
import re
import select
import socket
import struct
import tty

from wire import PATIENCE, QUIET, compare, octets, take

_hosts = itertools.count(1)


def own_address():
    """The ports are fixed, so each test takes loopback addresses that no other process has."""
    block = 0x100 + os.getpid() % 0xF000
    return f"127.{block >> 8}.{block & 255}.{next(_hosts) % 250 + 1}"


def number_of(address):
    return int.from_bytes(socket.inet_aton(address), "big")


class Datagrams:
    def __init__(self, address=None, port=0):
        self.address = address or own_address()
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        # With this option, Linux may give two sockets the same free port.
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, port != 0)
        self.socket.bind((self.address, port))
        self.port, self.source = self.socket.getsockname()[1], None

    def receive(self, wait=PATIENCE):
        if not select.select([self.socket], [], [], wait)[0]:
            return None
        data, self.source = self.socket.recvfrom(2000)
        return data

    def is_quiet(self):
        return self.receive(QUIET) is None


class CclinkMaster(Datagrams):
    def __init__(self, slave, address=None):
        super().__init__(address)
        self.slave, self.sequence = slave, -1

    def frame(self, on=1, ids=None, ry=b"", rww=b"", status=1, group=1, parameters=7, timeout=(500, 3), sequence=None):
        """In `ids`, None is a slave's further station."""
        ids = ids or [self.slave]
        self.sequence = self.sequence + 1 if sequence is None else sequence
        body = struct.pack("<2xHHH2xH14xH2xQ", 0x0E70, 0, 2, 36, status, 0)
        body += struct.pack("<IBxH", number_of(self.address), group, self.sequence)
        body += struct.pack("<HHHHH2x", *timeout, parameters, len(ids), on)
        body += b"".join(struct.pack("<I", number_of(each or "255.255.255.255")) for each in ids)
        body += rww.ljust(64 * len(ids), b"\0") + ry.ljust(8 * len(ids), b"\0")
        return octets("50 00 00 FF FF 03 00") + struct.pack("<H", len(body)) + body

    def send(self, to=None, **fields):
        self.socket.sendto(self.frame(**fields), (to or self.slave, 61450))

    def cycle(self, end_code=0, **fields):
        self.send(**fields)
        response = self.receive()
        assert response and struct.unpack_from("<H", response, 13)[0] == end_code, response
        assert struct.unpack_from("<H", response, 57)[0] == self.sequence
        return response

    def start(self, **fields):
        self.cycle(on=0, **fields)
        return self


def items(*typed):
    return struct.pack("<H", len(typed)) + b"".join(struct.pack("<HH", kind, len(data)) + data for kind, data in typed)


def parse_items(data):
    found, at = {}, 2
    for _ in range(data[0]):
        kind, size = struct.unpack_from("<HH", data, at)
        found[kind], at = data[at + 4 : at + 4 + size], at + 4 + size
    assert at == len(data)
    return found


def encapsulated(command, data=b"", session=0, options=0):
    return struct.pack("<HHII8sI", command, len(data), session, 0, b"context!", options) + data


def forward_open(
    sizes,
    path="20 04 24 64 2C 02 2C 01",
    types=(2, 2),
    rpi=(10000, 10000),
    multiplier=0,
    transport=1,
    serial=1,
    large=False,
):
    data = struct.pack("<BBIIHHIB3x", 6, 100, 0, 0x1234, serial, 0x0777, 0xABCDEF, multiplier)
    for size, kind, interval in zip(sizes, types, rpi):
        data += (
            struct.pack("<II", interval, kind << 29 | size)
            if large
            else struct.pack("<IH", interval, kind << 13 | size)
        )
    path = octets(path)
    return bytes([0x5B if large else 0x54]) + octets("02 2006 2401") + data + bytes([transport, len(path) // 2]) + path


class Scanner(Datagrams):
    def __init__(self, target, register=True, address=None):
        super().__init__(address)
        self.target, self.session, self.id, self.sequence, self.items = target, 0, 0, 0, {}
        self.stream = socket.create_connection((target, 44818), PATIENCE, (self.address, 0))
        if register:
            status, _, self.session = self.command(0x65, octets("0100 0000"))
            assert status == 0 and self.session != 0

    def read(self, size):
        data = b""
        while len(data) < size:
            more = self.stream.recv(size - len(data))
            assert more, "the connection was closed"
            data += more
        return data

    def reply(self, command):
        answered, size, session, status, context, options = struct.unpack("<HHII8sI", self.read(24))
        assert (answered, context, options) == (command, b"context!", 0)
        return status, self.read(size), session

    def command(self, command, data=b"", session=None):
        self.stream.sendall(encapsulated(command, data, self.session if session is None else session))
        return self.reply(command)

    def ask(self, request):
        """A CIP request without a connection, and its reply."""
        request = octets(request) if isinstance(request, str) else request
        own_port = struct.pack(">HH12x", 2, self.port)
        more = [(0x8001, own_port)] if request[0] in (0x54, 0x5B) else []
        status, data, _ = self.command(0x6F, bytes(6) + items((0, b""), (0xB2, request), *more))
        assert status == 0
        self.items = parse_items(data[6:])
        return self.items[0xB2]

    def open(self, sizes, **fields):
        reply = self.ask(forward_open(sizes, **fields))
        assert reply[2] == 0 and len(reply) == 30, reply.hex(" ")
        self.id = struct.unpack_from("<I", reply, 4)[0]
        return reply

    def close(self, serial=1):
        return self.ask(octets("4E 02 2006 2401 06 64") + struct.pack("<HHI", serial, 0x0777, 0xABCDEF) + bytes(2))

    def send_outputs(self, data, run=1, sequence=None):
        self.sequence = self.sequence + 1 if sequence is None else sequence
        body = struct.pack("<H", self.sequence & 0xFFFF) + (
            b"" if data is None else struct.pack("<I", run) + octets(data)
        )
        packet = items((0x8002, struct.pack("<II", self.id, self.sequence)), (0xB1, body))
        self.socket.sendto(packet, (self.target, 2222))

    def ask_connected(self, count, request):
        data = struct.pack("<H", count) + octets(request)
        status, reply, _ = self.command(0x70, bytes(6) + items((0xA1, struct.pack("<I", self.id)), (0xB1, data)))
        found = parse_items(reply[6:])
        assert status == 0 and found[0xA1] == struct.pack("<I", 0x1234) and found[0xB1][:2] == data[:2]
        return found[0xB1][2:]


class DpMaster:
    """Master 2."""

    def __init__(self, port):
        self.port = port

    def __enter__(self):
        tty.setraw(self.port)
        return self

    def __exit__(self, *_):
        os.close(self.port)

    def ask(self, station, data, sap=None):
        """The reply's control byte and data."""
        body = bytes([station, 2, 0x4D] if sap is None else [station | 0x80, 0x82, 0x4D, sap, 62]) + data
        os.write(self.port, bytes([0x68, len(body), len(body), 0x68, *body, sum(body) % 256, 0x16]))
        start = take(self.port, 1)
        if start == b"\xe5":
            return start
        reply = take(self.port, (take(self.port, 3)[0] if start == b"\x68" else 3) + 2)
        assert reply[-2:] == bytes([sum(reply[:-2]) % 256, 0x16])
        return reply[2:-2]

    def start(self, station, gsd):
        """With nothing but what the GSD file says."""
        gsd = gsd.replace("\\\n", "")

        def numbers(pattern, text=gsd):
            found = re.search(pattern + r"(.*)", text)
            return bytes(int(each, 0) for each in found[1].split(",")) if found else b""

        ident = int(re.search(r"Ident_Number=(\w+)", gsd)[1], 0)
        parameters, identifiers = numbers(r"Ext_User_Prm_Data_Const\(0\)="), b""
        for name in re.findall(r"^;   slot \d+: (.*)", gsd, re.M):
            (module,) = re.findall(rf'Module="{name}".*?EndModule', gsd, re.S)
            parameters += numbers(r"Const\(0\)=", module)
            identifiers += numbers(r'" ', module)
        assert self.ask(station, octets("88 1E 01 00") + struct.pack(">HB", ident, 0) + parameters, 61) == b"\xe5"
        assert self.ask(station, identifiers, 62) == b"\xe5"
        compare(self.ask(station, b"", 60), f"08 3E 3C 00 0C 00 02 {ident:04X}")


def master_on(path):
    return DpMaster(os.open(path, os.O_RDWR | os.O_NOCTTY))


def bus_messages(simulator):
    lines = simulator.call("GET", "/metrics").splitlines()
    return sum(int(line.split()[-1]) for line in lines if line.startswith("crevisim_bus_messages_total"))
