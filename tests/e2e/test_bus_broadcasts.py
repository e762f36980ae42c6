"""What the native buses broadcast and multicast, in a network of this test's own."""

import socket
import struct
import subprocess

import pytest

from masters import CclinkMaster, Datagrams, Scanner, bus_messages, encapsulated, forward_open
from simulator import MANUAL, eventually
from wire import compare, octets

EVERYONE, SUBNET = "255.255.255.255", "127.255.255.255"
CCLINK = {"adapter": "GL-9084", "modules": ["GT-1238", "GT-2328"], "mac": "00:14:F7:00:E7:AD"}
ENIP = {"adapter": "GN-9289", "modules": ["GT-1238", "GT-2328"], "signals": {"slot1.in1": 1}}
MASTER = "06050403 0201 04 0100007F"  # Its MAC address and 127.0.0.1, both last byte first

pytestmark = pytest.mark.usefixtures("own_network")


def plant(rack, count):
    return {"devices": [{**rack, "count": count, "step": "address", "listen": {"bind": "127.0.0.10"}}]}


def test_many_racks_answer_one_cyclic_broadcast_once_each(serve):
    simulator = serve(plant(CCLINK, 20), "--cclink", *MANUAL)
    master = CclinkMaster(SUBNET, "127.0.0.1")
    groups = {1: [f"127.0.0.{10 + n}" for n in range(16)], 2: [f"127.0.0.{26 + n}" for n in range(4)]}
    for on in (0, 0xFFFF):
        for group, ids in groups.items():
            master.send(on=on, ids=ids, group=group, ry=b"".join(struct.pack("<Q", n) for n in range(len(ids))))
            heard = [(socket.inet_ntoa(master.receive()[54:50:-1]), master.source[0]) for _ in ids]
            assert sorted(heard) == [(each, each) for each in ids]
    assert master.is_quiet()
    simulator.connect(device=13).ask("01 1000 0008", "01 01 0D")
    simulator.connect(device=19).ask("01 1000 0008", "01 01 03")


@pytest.mark.parametrize("to", [SUBNET, "127.0.0.1"])
def test_on_every_address_it_goes_by_the_one_that_was_asked(serve, to):
    serve(CCLINK, "--cclink", "--bind", "0.0.0.0", *MANUAL)
    master = CclinkMaster("127.0.0.1", "127.0.0.5")
    master.cycle(on=0, to=to)
    assert master.source == ("127.0.0.1", 61450)


@pytest.fixture
def slmp(serve):
    simulator = serve(CCLINK, "--cclink", "--bind", "127.0.0.10", *MANUAL)
    master = Datagrams("127.0.0.1")
    listener = Datagrams(EVERYONE, master.port)
    return simulator, lambda frame: master.socket.sendto(octets(frame), (EVERYONE, 61451)), listener


def test_node_search_is_answered_after_the_delay_that_the_mac_address_gives(slmp):
    simulator, send, listener = slmp
    send("5400 3412 0000 00FFFF0300 1100 0000 300E 0000 060504030201 04 0200007F")  # Not its source
    send("5400 3412 0000 00FFFF0300 1100 0000 320E 0000 " + MASTER)
    send("5400 3412 0000 00FFFF0300 1100 0000 300E 0000 " + MASTER)
    eventually(lambda: bus_messages(simulator) == 3)
    simulator.advance(726)
    assert listener.is_quiet()
    simulator.advance(1)
    compare(
        listener.receive(),
        f"D400 3412 0000 00FFFF0300 3500 0000 {MASTER} ADE700F71400 04 0A00007F 00FFFFFF FFFFFFFF 00"
        " E502 90910000 0101 04 FFFFFFFF FFFF 0000 0BF0 01",
    )
    assert listener.is_quiet()


def test_set_ip_changes_the_registers_of_the_slave_that_it_names(slmp):
    simulator, send, listener = slmp
    request = (
        f"5400 0100 0000 00FFFF0300 2D00 0000 310E 0000 {MASTER} %s 04 %s 0000FFFF FFFFFFFF 00 04 FFFFFFFF FFFF 01"
    )
    send(request % ("AEE700F71400", "0703A8C0"))
    assert listener.is_quiet()
    send(request % ("ADE700F71400", "FFFFA8C0"))
    compare(listener.receive(), "D400 0100 0000 00FFFF0300 0B00 5CC0 00FFFF0300 310E 0000")
    send(request % ("ADE700F71400", "0903A8C0"))
    compare(listener.receive(), "D400 0100 0000 00FFFF0300 0800 0000 060504030201")
    line = simulator.connect()
    line.ask("03 1050 0002", "03 04 A8C0 0903")
    line.ask("03 1051 0002", "03 04 FFFF 0000")
    CclinkMaster("127.0.0.10").start()


@pytest.mark.parametrize("to", [SUBNET, EVERYONE])
def test_every_rack_answers_a_list_identity_broadcast(serve, to):
    serve(plant(ENIP, 3), "--enip")
    tool = Datagrams("127.0.0.1")
    tool.socket.sendto(encapsulated(0x63), (to, 44818))
    assert sorted(tool.receive()[36:40] for _ in range(3)) == [bytes([127, 0, 0, n]) for n in (10, 11, 12)]
    assert tool.is_quiet()


def test_inputs_are_multicast_once_for_an_owner_and_its_listeners(serve):
    simulator = serve(ENIP, "--enip", "--bind", "127.0.0.10", *MANUAL)
    group = "239.192.2.32"  # 239.192.1.0 + 32 * (10 - 1)
    member = Datagrams(group, 2222)
    member.socket.setsockopt(
        socket.SOL_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(group) + socket.inet_aton("127.0.0.1")
    )
    owner, listener = Scanner("127.0.0.10"), Scanner("127.0.0.10")
    listening = {"path": "20 04 24 64 2C C7 2C 01", "types": (2, 1), "serial": 2}
    compare(listener.ask(forward_open((2, 3), **listening))[:6], "D4 00 01 01 1901")
    stream = owner.open((7, 3), types=(2, 1))[8:12]
    compare(owner.items[0x8001], "0002 08AE EFC00220 00*8")
    compare(listener.ask(forward_open((2, 3), rpi=(10000, 20000), **listening))[:6], "D4 00 01 01 1101")
    assert listener.open((2, 3), **listening)[8:12] == stream
    simulator.advance(10)
    for sequence in (1, 2):
        compare(member.receive(), f"0200 0280 0800 {stream.hex()} 0{sequence}000000 B100 0300 0100 02")
    assert member.is_quiet()
    owner.close()
    compare(listener.close(serial=2)[:6], "CE 00 01 01 0701")


def test_two_simulators_of_one_file_multicast_under_different_ids(serve):
    ids = set()
    for address in ("127.0.0.10", "127.0.0.11", "127.0.1.10"):
        serve({**ENIP, "serial_number": 7}, "--enip", "--bind", address, *MANUAL)
        ids.add(Scanner(address).open((7, 3), types=(2, 1))[8:12])
    assert len(ids) == 3


def test_a_set_ip_reaches_one_of_several_simulators_of_one_file(serve):
    simulators = [serve({"adapter": "GL-9084"}, "--cclink", "--bind", f"127.0.0.{n}", *MANUAL) for n in (10, 11, 12)]
    master = Datagrams("127.0.0.1")
    listener = Datagrams(EVERYONE, master.port)
    head = f"5400 0100 0000 00FFFF0300 2D00 0000 310E 0000 {MASTER}"
    set_ip = f"{head} 0B0000F71400 04 0903A8C0 0000FFFF FFFFFFFF 00 04 FFFFFFFF FFFF 01"
    master.socket.sendto(octets(set_ip), (EVERYONE, 61451))
    eventually(lambda: all(bus_messages(each) > 0 for each in simulators))
    assert listener.receive()[:2] == b"\xd4\0" and listener.is_quiet()
    for simulator, stored in zip(simulators, ("6464", "0903", "6464")):
        simulator.connect().ask("03 1050 0002", f"03 04 A8C0 {stored}")


def test_on_every_address_its_identity_follows_the_machines(serve):
    for words in ("link add own0 type veth peer name own1", "address add 10.9.8.7/24 dev own0"):
        subprocess.run(["ip", *words.split()], check=True)
    try:
        simulator = serve({"adapter": "GL-9084"}, "--cclink", "--bind", "0.0.0.0", "--http", "off", *MANUAL)
        simulator.connect().ask("03 1053 0003", "03 06 1400 09F7 0708")
    finally:
        subprocess.run(["ip", "link", "delete", "own0"], check=True)
