import contextlib

import pytest

from namespace import enter_own_network
from simulator import Simulator


@pytest.fixture
def serve(tmp_path):
    """Starts simulators on free ports. Each must still be alive at the end of the test, and stop cleanly."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, **keywords: stack.enter_context(Simulator(tmp_path, *arguments, **keywords))


@pytest.fixture(scope="module")
def own_network():
    """Moves the tests into a network namespace, where every port is free and a broadcast reaches nobody else."""
    if not enter_own_network():
        pytest.skip("this system lets the tests make no network namespace")
