"""The simulator as a child process."""
from __future__ import annotations

import functools
import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from .api import PATIENCE_IN_SECONDS, Error

KEYS_WITH_PATHS = ("program", "logic", "files", "iodd")
# The keys inside these are the user's own names, which may be the same words.
KEYS_WITH_NAMES = ("signals", "tags", "parameters")


@functools.lru_cache(maxsize=None)
def program_in_wheel() -> str | None:
    try:
        files = metadata.files("crevisim") or []
    except metadata.PackageNotFoundError:
        return None
    places = [Path(file.locate()) for file in files if file.name in ("crevisim", "crevisim.exe")]
    return next((str(place.resolve()) for place in places if place.is_file()), None)


def find_program() -> str:
    program = os.environ.get("CREVISIM_BINARY") or program_in_wheel() or shutil.which("crevisim")
    if not program:
        raise Error("the program crevisim is not on the PATH; install its wheel, or name it in CREVISIM_BINARY")
    return program


def with_whole_paths(value: Any, is_path: bool = False) -> Any:
    """The rack is written to a temporary folder, and its paths count from the present one."""
    if isinstance(value, Mapping):
        return {
            key: item
            if str(key).lower() in KEYS_WITH_NAMES
            else with_whole_paths(item, str(key).lower() in KEYS_WITH_PATHS)
            for key, item in value.items()
        }
    if isinstance(value, (list, tuple)):
        return [with_whole_paths(item, is_path) for item in value]
    return os.path.abspath(value) if isinstance(value, os.PathLike) or (is_path and isinstance(value, str)) else value


class Process:
    """It ends when its standard input closes, so it outlives no test run, however that ends."""

    def __init__(self, rack: Mapping[str, Any] | str | os.PathLike[str], options: Sequence[str]) -> None:
        program = find_program()
        # Variables such as CREVISIM_BRIDGE would otherwise reach a rack that the test has not asked for.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("CREVISIM_")}
        with tempfile.TemporaryDirectory(prefix="crevisim-") as folder:
            ready, file = Path(folder, "ready.json"), Path(folder, "rack.json")
            if isinstance(rack, Mapping):
                file.write_text(json.dumps(with_whole_paths(rack), indent=1))
            command = [program, "run", os.path.abspath(file if isinstance(rack, Mapping) else rack), *options]
            self._log = tempfile.TemporaryFile("a+b")
            try:
                self._child = subprocess.Popen(
                    [*command, "--free-ports", "--until-input-ends", "--ready-file", str(ready)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=self._log,
                    env=environment,
                    start_new_session=True,
                )
            except OSError as problem:
                self._log.close()
                raise Error(f"cannot start {program}: {problem.strerror}") from None
            self._last_log = ""
            deadline = time.monotonic() + PATIENCE_IN_SECONDS
            while not ready.exists():
                if self._child.poll() is not None or time.monotonic() > deadline:
                    self.stop()
                    why = self.log.strip().replace(folder + os.sep, "")
                    raise Error(why or f"{program} has not started a simulator")
                time.sleep(0.0005)
            self.ready = json.loads(ready.read_bytes())

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def log(self) -> str:
        if not self._log.closed:
            self._log.seek(0)
            self._last_log = self._log.read().decode(errors="replace")
        return self._last_log

    def last_words(self) -> str:
        status = self._child.poll()
        return "" if status is None else f"; it has ended with status {status}\n{self.log[-2000:]}".rstrip()

    def stop(self) -> None:
        if os.name != "nt":  # There it would kill. Closing its input, as communicate() does, ends it cleanly.
            self._child.terminate()
        try:
            self._child.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.communicate()
        self._last_log = self.log
        self._log.close()
