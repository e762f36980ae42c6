"""A whole simulator: one that is started here, or one that is running already."""
from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping, Sequence
from types import TracebackType
from typing import Any, Literal, Union

from .api import Api, Error, ExpectationFailed
from .process import Process
from .rack import Fault, Rack

File = Union[str, "os.PathLike[str]"]
MOST_RACKS_REPORTED = 5


class Simulator(Rack):
    """With one device, it is that rack too."""

    def __init__(self, api: Api, process: Process | None = None) -> None:
        self.api, self.process = api, process
        self.faults: list[Fault] = []
        self.watched_for_errors: set[str] = set()
        self.is_closed = False
        summaries = api.call("GET", "/devices")["devices"]
        self.racks = [Rack(self, summary) for summary in summaries]
        super().__init__(self, summaries[0] if len(summaries) == 1 else None)

    def __repr__(self) -> str:
        return f"<crevisim at {self.url}>"

    @property
    def url(self) -> str:
        """Of its panel and its HTTP API."""
        return self.api.url

    def rack(self, name: str) -> Rack:
        for rack in self.racks:
            if rack.name.lower() == name.lower():
                return rack
        raise Error(f"there is no device {name!r}; there are {', '.join(rack.name for rack in self.racks[:20])}")

    def check(self) -> None:
        """Raises ExpectationFailed for a fault that never fired, or a program that has stopped unnoticed."""
        __tracebackhide__ = True
        for fault in self.faults:
            fault.check()
        for device in self.api.call("GET", "/devices")["devices"]:
            if "logic_error" in device:
                raise ExpectationFailed(f"{device['name']}: {device['logic_error']}")
            if "program_error" in device and device["name"] not in self.watched_for_errors:
                raise ExpectationFailed(
                    f'{device["name"]}: {device["program_error"]}; if that is meant, check "led.RUN"'
                )

    def report(self, exchanges: int = 10) -> str:
        """Of a plant, for its busiest racks."""
        devices = self.api.call("GET", "/devices")["devices"]
        chosen = sorted(devices, key=lambda device: -int(device["requests"]))[:MOST_RACKS_REPORTED]
        return "\n".join(self.rack(device["name"]).report(exchanges) for device in chosen)

    def close(self) -> None:
        """Stops it. One that was only attached to goes on, without the faults that were injected here."""
        if self.is_closed:
            return
        self.is_closed = True
        if self.process is not None:
            return self.process.stop()
        for fault in self.faults:
            with contextlib.suppress(Error):
                fault.clear()

    def __enter__(self) -> Simulator:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None) -> None:
        __tracebackhide__ = True
        with contextlib.closing(self):
            if kind is None and not self.is_closed:
                self.check()


def start(
    rack: Mapping[str, Any] | File,
    *,
    clock: Literal["real", "manual"] = "real",
    serial: bool = False,
    seed: int | None = None,
    state: File | None = None,
    profiles: File | None = None,
    capture: File | None = None,
    options: Sequence[str] = (),
) -> Simulator:
    """Serves a rack or a plant, or its file, on free ports. `options` are further ones of `crevisim run`."""
    __tracebackhide__ = True
    paths = {"state": state, "profiles": profiles, "capture": capture}
    named = {"clock": clock, "serial": "pty" if serial else None, "seed": seed}
    given = [f"--{key}={value}" for key, value in named.items() if value is not None]
    given += [f"--{key}={os.fspath(path)}" for key, path in paths.items() if path is not None]
    process = Process(rack, [*given, *options])
    try:
        if "http" not in process.ready:
            raise Error("the package needs the HTTP API, so --http cannot be off")
        return Simulator(Api(process.ready["http"], process.ready.get("token"), process.last_words), process)
    except BaseException:
        process.stop()
        raise


def attach(url: str | None = None, token: str | None = None) -> Simulator:
    """To a simulator that is running, such as a container. CREVISIM_URL and CREVISIM_TOKEN give the defaults."""
    url = url or os.environ.get("CREVISIM_URL") or "http://127.0.0.1:8502"
    return Simulator(Api(url, token or os.environ.get("CREVISIM_TOKEN")))
