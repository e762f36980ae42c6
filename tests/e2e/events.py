"""A reader of the server-sent events."""
import json
import socket
import time

from wire import PATIENCE, address_of


class Events:
    def __init__(self, simulator, query=""):
        self.socket = socket.create_connection(address_of(simulator.ready["http"]), PATIENCE)
        self.socket.sendall(f"GET /api/v1/events{query} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        self.lines = self.socket.makefile("r", encoding="utf-8")
        self.status = int(self.lines.readline().split()[1])
        while self.status == 200 and self.lines.readline() not in (": ready\n", ""):
            pass

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.lines.close()
        self.socket.close()

    def __iter__(self):
        last = time.monotonic()
        for line in self.lines:
            assert line != ":\n" or time.monotonic() < last + PATIENCE, "only heartbeats come"
            if line.startswith("event: "):
                yield line[7:-1], json.loads(self.lines.readline()[6:])
                last = time.monotonic()

    def until(self, kind, **fields):
        """All events up to the first of that kind with those fields."""
        seen = []
        for event in self:
            seen.append(event)
            if event[0] == kind and fields.items() <= event[1].items():
                return seen
        raise AssertionError(f"the stream ended after {seen}")
