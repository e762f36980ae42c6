"""COM ports for the Windows program. Wine maps them onto terminals."""
import contextlib
import itertools
import os
from pathlib import Path

from cable import Cable


@contextlib.contextmanager
def com_port(terminal):
    """The name by which Windows programs reach a terminal. Its number is above 9, which needs a special form."""
    for number in itertools.count(100):
        link = Path(os.environ["WINEPREFIX"], f"dosdevices/com{number}")
        with contextlib.suppress(FileExistsError):
            link.symlink_to(terminal)
            break
    try:
        yield f"COM{number}"
    finally:
        link.unlink()


@contextlib.contextmanager
def port_pair():
    """What com0com gives on Windows: a COM port, and the path of the port that it is joined to."""
    with Cable() as cable, com_port(cable.path) as name:
        yield name, cable.far_path
