"""The packages for arm64, under qemu-user. scripts/test-arm64 runs this."""
import subprocess
import zipfile

import pytest

import simulator
from simulator import RACK, ROOT, Simulator, crevisim

VERSION = crevisim("--version").stdout.split()[1]
PACKAGES = ROOT / "build/packages"
DEB = PACKAGES / f"crevisim_{VERSION}_arm64.deb"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    subprocess.run(["dpkg-deb", "--extract", DEB, tmp_path], check=True)
    monkeypatch.setattr(simulator, "BINARY", tmp_path / "usr/bin/crevisim")
    return tmp_path / "usr"


@pytest.mark.parametrize("folder", [".", "plc"])
def test_the_shipped_scenarios_pass(installed, folder):
    scenarios = installed / "share/crevisim/scenarios" / folder
    count = len(list(scenarios.glob("*.json")))
    assert count >= 5 and crevisim("test", scenarios).stdout.endswith(f"\n{count} passed, 0 failed\n")


def test_it_serves_on_every_transport(installed, tmp_path):
    with Simulator(tmp_path, RACK, "--serial", "pty") as rack:
        rack.set("slot3.in1", "20 mA")
        for transport in ("tcp", "udp", "rtu"):
            rack.connect(transport).ask("04 0002 0001", "04 02 0FFF")


def test_the_packages_are_for_arm64_and_carry_the_notices(installed):
    assert subprocess.check_output(["dpkg-deb", "--field", DEB, "Architecture"]) == b"arm64\n"
    notices = (installed / "share/crevisim/NOTICES.txt").read_bytes()
    assert b"======== The GNU C Library" in notices and b"has no notice" not in notices
    (file,) = PACKAGES.glob(f"crevisim-{VERSION}-*aarch64.whl")
    with zipfile.ZipFile(file) as wheel:
        assert wheel.read(f"crevisim-{VERSION}.data/scripts/crevisim") == (installed / "bin/crevisim").read_bytes()
        assert wheel.read(f"crevisim-{VERSION}.dist-info/licenses/NOTICES.txt") == notices
