"""Many racks in one process."""
import resource

import pytest

from hardware import reserved_port
from simulator import MANUAL, crevisim, write_json

CELL = {"name": "cell", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}


def names(simulator):
    return [device["name"] for device in simulator.ready["devices"]]


def test_each_rack_has_its_own_address_on_one_port_and_its_own_identity(serve):
    with reserved_port() as port:
        listen = {"bind": "127.0.77.254", "tcp": port, "udp": port}
        simulator = serve(
            {"devices": [{**CELL, "count": 3, "step": "address", "listen": listen, "ip": "10.0.0.1"}]}, ports=()
        )
    for index, address in enumerate(["127.0.77.254", "127.0.77.255", "127.0.78.0"]):
        assert simulator.ready["devices"][index] == {
            "name": f"cell-{index + 1}",
            "tcp": f"{address}:{port}",
            "udp": f"{address}:{port}",
        }
        simulator.connect(device=index).ask("03 1004 0002", f"03 04 000{index + 1} 0000")
        simulator.connect("udp", device=index).ask(
            "03 101E 0009", f"03 12 000A 0{index + 1}00 ??*8 1400 00F7 0{index + 1}00"
        )


def test_stations_share_a_serial_line(serve, tmp_path):
    line = {"serial": f"pty:{tmp_path / 'ttyLINE'}"}
    simulator = serve(
        {
            "devices": [
                {**CELL, "count": 2, "station": 5, "listen": line},
                {"name": "m", "adapter": "M9222", "modules": ["M226F"], "listen": line},
            ]
        },
        *MANUAL,
    )
    client = simulator.connect("rtu", station=0)
    client.ask("06 0800 0003", "silence")
    simulator.call("POST", "/api/v1/devices/cell-1/faults", {"kind": "delay", "ms": 10})
    simulator.call("PUT", "/api/v1/devices/cell-1/signals/power", {"value": 0})
    for client.station, reply in [(5, "silence"), (6, "03 02 0003"), (1, "03 02 0003"), (2, "silence")]:
        client.ask("03 0800 0001", reply)
    client.station = 1
    client.ask("08 000B 0000", "08 000B 0006")
    client.ask("08 000E 0000", "08 000E 0004")


def test_a_link_joins_two_racks(serve):
    simulator = serve(
        {
            "devices": [{**CELL, "count": 2}],
            "links": [{"from": "cell-1/slot2.out0", "to": "cell-2/slot1.in4", "delay_ms": 10}],
        },
        *MANUAL,
    )
    simulator.connect().ask("05 1000 FF00")
    simulator.advance(10)
    simulator.connect(device=1).ask("04 0000 0001", "04 02 0010")
    assert "--device cell-1" in crevisim("ctl", "--url", simulator.url, "get", "power").stderr
    assert crevisim("ctl", "--url", simulator.url, "--device", "cell-2", "get", "slot1.in4").stdout == "1\n"


def limit_open_files(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def test_the_open_file_limit_is_raised_or_else_named(serve, tmp_path):
    plant = {"devices": [{**CELL, "count": 200}]}
    serve(plant, preexec_fn=limit_open_files(64, 1000)).connect(device=199).ask("03 1000 0001", "03 02 02E5")
    result = crevisim(
        "run", write_json(tmp_path / "p.json", plant), "--tcp", 0, "--udp", 0, preexec_fn=limit_open_files(64, 300)
    )
    assert result.returncode == 2 and "the open-file limit is 300" in result.stderr and "ulimit -n" in result.stderr


@pytest.mark.parametrize("first", [0, 1])
def test_shards_part_a_plant_and_keep_linked_racks_together(serve, tmp_path, first):
    plant = {"devices": [{**CELL, "count": 7}], "links": [{"from": "cell-5/slot2.out0", "to": "cell-2/slot1.in0"}]}
    shards = {
        index % 3: serve(plant, "--shard", f"{index}/3", "--state", tmp_path / "state")
        for index in range(first, first + 3)
    }
    assert [names(shards[index]) for index in range(3)] == [
        ["cell-1", "cell-4", "cell-7"],
        ["cell-2", "cell-5"],
        ["cell-3", "cell-6"],
    ]
    shards[1].connect(device=1).ask("05 1000 FF00")
    shards[1].connect().ask("04 0000 0001", "04 02 0001")
    assert "would be empty" in crevisim("run", "--shard", "1/2").stderr
