"""`under_wine.py VERSION [PYTEST ARGUMENT...]` tests the zip for Windows under Wine."""
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from namespace import enter_own_network

ROOT = Path(__file__).resolve().parents[2]
# The tests of the Linux program that need nothing of Linux.
SHARED = ["conformance", "capture", "expect", "faults", "import", "replay"]


def main(version, *arguments):
    # Wine binds a UDP socket to all addresses, whichever it was asked for.
    if not enter_own_network():
        sys.exit("The tests under Wine need a network namespace, which this system does not allow.")
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(ROOT / f"build/packages/crevisim-{version}-windows-x86_64.zip", folder)
        (program,) = Path(folder).glob("*/crevisim.exe")
        os.environ.update(
            CREVISIM_BINARY=str(program),
            CREVISIM_EMULATOR="wine",
            LC_ALL="C.UTF-8",
            WINEDEBUG="-all",
            WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=",
            WINEPREFIX=f"{folder}/wine",
        )
        os.environ.pop("DISPLAY", None)
        os.mkdir(os.environ["WINEPREFIX"])
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "check": True}
        subprocess.run(["wineserver", "--persistent"], **quiet)
        try:
            subprocess.run(["wine", "wineboot", "--init"], **quiet)
            tests = arguments or [Path(__file__).parent, *(ROOT / f"tests/e2e/test_{name}.py" for name in SHARED)]
            pytest = [
                sys.executable,
                "-B",
                "-m",
                "pytest",
                "-q",
                "-p",
                "no:cacheprovider",
                f"--basetemp={folder}/Größe 시험",
            ]
            return subprocess.run([*pytest, *tests]).returncode
        finally:
            subprocess.run(["wineserver", "--kill"])
            subprocess.run(["wineserver", "--wait"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
