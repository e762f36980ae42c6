"""The fixture `crevisim`. Installing the package registers it."""
from __future__ import annotations

import contextlib
import hashlib
import os
import re
from collections.abc import Callable, Generator, Iterator, Mapping
from pathlib import Path
from typing import Any

import pytest

from . import simulator
from .api import Error
from .simulator import File, Simulator


class Fixture:
    """What it starts is stopped after the test."""

    def __init__(self, capture_stem: Path | None) -> None:
        self.simulators: list[Simulator] = []
        self.has_failed = False
        self._capture_stem = capture_stem
        self._captures: list[Path] = []

    def start(self, rack: Mapping[str, Any] | File, **options: Any) -> Simulator:
        """As crevisim.start()."""
        __tracebackhide__ = True
        if self._capture_stem is not None and options.get("capture") is None:
            self._capture_stem.parent.mkdir(parents=True, exist_ok=True)
            number = f"-{len(self._captures) + 1}" if self._captures else ""
            options["capture"] = Path(f"{self._capture_stem}{number}.pcapng")
            self._captures.append(options["capture"])
        self.simulators.append(simulator.start(rack, **options))
        return self.simulators[-1]

    def attach(self, url: str | None = None, token: str | None = None) -> Simulator:
        """As crevisim.attach()."""
        __tracebackhide__ = True
        self.simulators.append(simulator.attach(url, token))
        return self.simulators[-1]

    def report(self) -> str:
        parts = []
        for each in self.simulators:
            try:
                parts.append(each.report())
            except Error as error:
                parts.append(str(error))
        return "\n".join(parts + [f"capture: {file}" for file in self._captures])

    def close(self) -> None:
        with contextlib.ExitStack() as stack:
            for file in [] if self.has_failed else self._captures:
                stack.callback(remove_capture, file)
            for each in self.simulators:
                stack.callback(each.close)


FIXTURE = pytest.StashKey[Fixture]()
# An older pytest gives its own decorator no type.
hook: Callable[..., Callable[[Callable[..., Any]], Callable[..., Any]]] = pytest.hookimpl


def remove_capture(file: Path) -> None:
    """A file of another kind under that name was refused by the simulator, and is not ours."""
    with contextlib.suppress(OSError):
        with file.open("rb") as content:
            is_ours = b"crevisim" in content.read(256)
        if is_ours:
            file.unlink()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("crevisim").addoption(
        "--crevisim-capture", metavar="DIR", help="keep a pcapng of each failed test's traffic in this folder"
    )


@pytest.fixture
def crevisim(request: pytest.FixtureRequest) -> Iterator[Fixture]:
    """Starts simulated racks on free ports: crevisim.start({"adapter": "GN-9289", "modules": ["GT-12DF"]})."""
    folder = request.config.getoption("--crevisim-capture")
    test = request.node.nodeid
    # The digest tells apart the tests whose names differ only in what a file's name cannot have.
    name = (
        re.sub(r"[^\w.]+", "-", request.node.name, flags=re.A)[:100]
        + "-"
        + hashlib.sha256(os.fsencode(test)).hexdigest()[:8]
    )
    stem = request.config.invocation_params.dir / folder / name if folder else None
    with contextlib.closing(Fixture(stem)) as fixture:
        request.node.stash[FIXTURE] = fixture
        yield fixture


# It runs only after a test that has passed, and makes that a failure rather than an error at teardown.
@hook(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    __tracebackhide__ = True
    for each in item.stash[FIXTURE].simulators if FIXTURE in item.stash else []:
        if not each.is_closed:
            each.check()


@hook(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and report.when != "teardown" and FIXTURE in item.stash:
        item.stash[FIXTURE].has_failed = True
        report.sections.append(("crevisim", item.stash[FIXTURE].report()))
