#!/usr/bin/env python3
"""Runs the filling cell: a can rides to the nozzle, gets 20 l, and leaves, while a pump keeps the tank up.

    crevisim test scenarios/with-client/filling-cell -- python3 scenarios/with-client/filling-cell/controller.py

Each of these arguments plants a bug, which one of the scenarios catches:

    trusts-the-nozzle   waits a fixed time for the nozzle, and not for its end switch
    trusts-the-level    takes any reading of the level for true
    no-watchdog         does not set the rack's watchdog
"""
import os
import socket
import struct
import sys
import time
from collections.abc import Iterator

ADDRESS = (os.environ.get("CREVISIM_HOST", "127.0.0.1"), int(os.environ.get("CREVISIM_TCP_PORT", "1502")))
BUGS = set(sys.argv[1:])
CYCLE, TIMEOUT = 0.01, 0.5
INPUTS, OUTPUTS, WATCHDOG = 0x0000, 0x0800, 0x1020
NOZZLE_UP, NOZZLE_DOWN, CAN_IN_PLACE, TANK_HIGH = (1 << bit for bit in range(4))
LOWER_NOZZLE, BELT, PUMP, FILLING, RELEASE_CAN, ALARM = (1 << bit for bit in range(6))


class Fault(Exception):
    """The machine has not done what it should."""


class Cell:
    """scan() takes the inputs, and returns the outputs."""

    def __init__(self) -> None:
        self.switches, self.litres, self.pumping, self.failed = 0, 0.0, False, False
        self.steps = self.sequence()

    def hold(self, outputs: int, seconds: float) -> Iterator[int]:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            yield outputs

    def until(self, outputs: int, switch: int, seconds: float, state: bool = True) -> Iterator[int]:
        for each in self.hold(outputs, seconds):
            if bool(self.switches & switch) == state:
                return
            yield each
        raise Fault("a switch has not answered in time")

    def sequence(self) -> Iterator[int]:
        while True:
            yield BELT | RELEASE_CAN
            yield from self.until(BELT, CAN_IN_PLACE, 3, state=False)
            yield from self.until(BELT, CAN_IN_PLACE, 3)
            if "trusts-the-nozzle" in BUGS:
                yield from self.hold(LOWER_NOZZLE, 0.5)
            else:
                yield from self.until(LOWER_NOZZLE, NOZZLE_DOWN, 1)
            yield from self.hold(LOWER_NOZZLE | FILLING, 1)
            yield from self.until(0, NOZZLE_UP, 1)

    def scan(self, switches: int, level: int) -> int:
        self.switches, self.litres = switches, level * 2000 / 4095
        self.pumping = self.litres < (1000 if self.pumping else 900) and not switches & TANK_HIGH
        try:
            if level == 0 and "trusts-the-level" not in BUGS:
                raise Fault("the level reads nothing, so its wire may be broken")
            return ALARM if self.failed else next(self.steps) | PUMP * self.pumping
        except Fault as fault:
            if not self.failed:
                print(f"alarm: {fault}", flush=True)
            self.failed = True
            return ALARM


def ask(connection: socket.socket, function: int, address: int, value: int) -> bytes:
    connection.sendall(struct.pack(">HHHBBHH", 1, 0, 6, 1, function, address, value))
    reply = connection.recv(260)
    if len(reply) < 11 or reply[7] != function:
        raise ConnectionError("there is no good reply")
    return reply[8:]


def main() -> None:
    if unknown := BUGS - {"trusts-the-nozzle", "trusts-the-level", "no-watchdog"}:
        sys.exit(f"unknown bug {unknown.pop()}\n{__doc__}")
    cell = Cell()
    while True:
        try:
            with socket.create_connection(ADDRESS, TIMEOUT) as connection:
                if "no-watchdog" not in BUGS:
                    ask(connection, 6, WATCHDOG, 3)  # In tenths of a second
                while True:
                    switches, level = struct.unpack(">xHH", ask(connection, 4, INPUTS, 2))
                    ask(connection, 6, OUTPUTS, cell.scan(switches, level))
                    time.sleep(CYCLE)
        except OSError as error:
            print(f"reconnecting: {error}", flush=True)
            time.sleep(TIMEOUT)


if __name__ == "__main__":
    main()
