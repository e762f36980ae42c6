"""Capture files as other tools write them, made with no code of the simulator's."""
import struct
from dataclasses import dataclass, replace

from wire import octets

CLIENT, RACK_AT = ("192.0.2.1", 40000), ("192.0.2.2", 502)
FIN, SYN, ACK = 1, 2, 0x10


@dataclass
class Packet:
    source: tuple
    target: tuple
    payload: bytes
    sequence: int = 0  # None for UDP
    flags: int = ACK
    time: float = 0
    interface: int = 0


def mbap(transaction, pdu, unit=1):
    return struct.pack(">HHHB", transaction, 0, len(octets(pdu)) + 1, unit) + octets(pdu)


def talk(exchanges, client=CLIENT, server=RACK_AT, unit=1, udp=False, start=0):
    """The packets of (request, reply) pairs, a second apart. A reply is a PDU, a whole frame as bytes, or None."""
    packets, sequences = [], {client: 100, server: 900}
    for number, (request, reply) in enumerate(exchanges, 1):
        for source, target, message, lag in ((client, server, request, 0), (server, client, reply, 0.002)):
            if message is not None:
                frame = message if isinstance(message, bytes) else mbap(number, message, unit)
                packets.append(
                    Packet(source, target, frame, None if udp else sequences[source], time=start + number + lag)
                )
                sequences[source] += len(frame)
    return packets


def ip(protocol, source, target, body):
    addresses = bytes(int(part) for address in (source, target) for part in address.split("."))
    return struct.pack(">HHIBBH", 0x4500, 20 + len(body), 0, 64, protocol, 0) + addresses + body


def ethernet(packet):
    """With a VLAN tag, and padded."""
    ports, is_udp = (packet.source[1], packet.target[1]), packet.sequence is None
    if is_udp:
        header = struct.pack(">HHHH", *ports, 8 + len(packet.payload), 0)
    else:
        header = struct.pack(">HHIIBBHI", *ports, packet.sequence, 0, 0x50, packet.flags, 1000, 0)
    inner = ip(17 if is_udp else 6, packet.source[0], packet.target[0], header + packet.payload)
    return (bytes(12) + octets("8100 0001 0800") + inner).ljust(64, b"\xAA")


def tunnel(header):
    """Frames as a switch mirrors them, behind `header` in GRE."""
    return lambda packet: bytes(12) + b"\x08\0" + ip(47, "192.0.2.8", "192.0.2.9", octets(header) + ethernet(packet))


def pcap(packets, frame_of=ethernet, snap=65535):
    """Big-endian."""
    file = struct.pack(">IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap, 1)
    for packet in packets:
        frame = frame_of(packet)
        file += (
            struct.pack(">IIII", *divmod(round(packet.time * 1e6), 10**6), len(frame[:snap]), len(frame))
            + frame[:snap]
        )
    return file


def pcapng(packets):
    """With two interfaces."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    file = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)) + 2 * block(1, struct.pack("<HHI", 1, 0, 0))
    for packet in packets:
        frame, time = ethernet(packet), divmod(round(packet.time * 1e6), 2**32)
        file += block(6, struct.pack("<IIIII", packet.interface, *time, len(frame), len(frame)) + frame)
    return file


def tapped(packets, skew=0):
    """All requests on one interface, and after them all replies on the other, whose clock is off by `skew`."""
    replies = [replace(each, interface=1, time=each.time + skew) for each in packets if each.source == RACK_AT]
    return [each for each in packets if each.source != RACK_AT] + replies
