"""Follows each guide, word for word."""
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from guide import SKIPPED
from simulator import BINARY, ENVIRONMENT, ROOT, WITH_PACKAGE

HERE = Path(__file__).parent


def follow(page, folder):
    tools = folder / ".bin"
    tools.mkdir()
    (tools / "crevisim").symlink_to(Path(BINARY).resolve())
    (tools / "python3").symlink_to(sys.executable)
    (tools / "docker").write_text(f'#!/bin/sh\nexec python3 -B {shlex.quote(str(HERE / "docker_stand_in.py"))} "$@"\n')
    (tools / "docker").chmod(0o755)
    environment = {**ENVIRONMENT, "PATH": f"{tools}:{ENVIRONMENT['PATH']}", "no_proxy": "*", **WITH_PACKAGE}
    command = [sys.executable, "-B", HERE / "guide.py", page]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    if result.returncode == SKIPPED:
        pytest.skip("network namespaces are not allowed here, and the guides use fixed ports")
    return result


@pytest.mark.parametrize("page", sorted((ROOT / "docs/guides").glob("*.md")), ids=lambda page: page.stem)
def test_a_guide_does_what_it_says(page, tmp_path):
    result = follow(page, tmp_path)
    assert result.returncode == 0, result.stderr
    assert int(result.stdout) == page.read_text().count("\n$ ")


def test_a_guide_whose_command_fails_is_caught(tmp_path):
    (tmp_path / "page.md").write_text("```console\n$ crevisim list nothing\n```\n")
    result = follow(tmp_path / "page.md", tmp_path)
    assert result.returncode == 1 and "unknown command" in result.stderr


@pytest.mark.parametrize("name, command", [("page.md", "true"), ("hmi.md", "crevisim list adapters")])
def test_only_the_hmi_guide_may_leave_a_block_out_and_only_for_other_programs(name, command, tmp_path):
    (tmp_path / name).write_text(f"```sh\n{command}\n```\n")
    result = follow(tmp_path / name, tmp_path)
    assert result.returncode == 1 and "would not be tested" in result.stderr
