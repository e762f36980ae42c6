"""Simulated Crevis remote I/O for your tests.

    with crevisim.start({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}) as rack:
        client = MyClient(rack.host, rack.tcp_port)
        rack["slot1.in0"] = 1
        rack.expect({"slot2.out0": 1}, within="5s")

In pytest, the fixture `crevisim` has the same start() and attach(), and stops what they start.
"""
from .api import Error, ExpectationFailed
from .rack import Fault, Rack
from .simulator import Simulator, attach, start

__all__ = ["Error", "ExpectationFailed", "Fault", "Rack", "Simulator", "attach", "start"]
