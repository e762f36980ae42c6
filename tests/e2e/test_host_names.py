"""Hardware that a bridge knows by its name, in a network of this test's own, with a name server of its own."""
import socket
import struct
import threading
import time

import pytest

from namespace import with_own_files
from simulator import RACK

pytestmark = pytest.mark.usefixtures("own_network")


@pytest.fixture
def resolving(tmp_path):
    (tmp_path / "resolv.conf").write_text("nameserver 127.0.0.1\n")
    return with_own_files({"/etc/resolv.conf": tmp_path / "resolv.conf"})


def answer_slowly(server, addresses, delay):
    """RFC 1035, as far as one question for IPv4 addresses goes."""
    while True:
        question, client = server.recvfrom(512)
        if not question:
            return
        end = question.index(0, 12) + 5
        wanted = addresses if question[end - 4 : end - 2] == b"\0\1" else []
        time.sleep(delay if wanted else 0)
        records = b"".join(struct.pack(">HHHIH", 0xC00C, 1, 1, 60, 4) + socket.inet_aton(each) for each in wanted)
        server.sendto(
            question[:2] + struct.pack(">5H", 0x8180, 1, len(wanted), 0, 0) + question[12:end] + records, client
        )


@pytest.mark.parametrize("transport", ["tcp", "udp"])
@pytest.mark.parametrize("delay, first_is_silent", [(0, False), (0, True), (1.5, False)])
def test_every_address_is_tried_and_a_slow_name_server_is_waited_for(
    serve, resolving, transport, delay, first_is_silent
):
    hardware = serve(RACK, "--bind", "127.0.0.9")
    port = hardware.port(transport)
    with socket.socket(type=socket.SOCK_DGRAM) as server, socket.socket(type=socket.SOCK_DGRAM) as deaf:
        server.bind(("127.0.0.1", 53))
        if first_is_silent:
            deaf.bind(("127.0.0.2", port))
        thread = threading.Thread(target=answer_slowly, args=(server, ["127.0.0.2", "127.0.0.9"], delay), daemon=True)
        thread.start()
        try:
            bridge = serve(RACK, "--bridge", f"{transport}://rack.test:{port}", preexec_fn=resolving)
        finally:
            deaf.sendto(b"", ("127.0.0.1", 53))
            thread.join()
    assert bridge.get("bridge") == "real", bridge.log
