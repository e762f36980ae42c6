"""Runs clang-tidy on all C++ of a configured build, one room at a time.

Most of clang-tidy's time goes to the libraries' headers, so it gets the build's unity sources. Each is given a name
with "UnifiedSource" in it, which makes the static analyzer follow the files that it includes.
"""
import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CLANG_TIDY = shutil.which("clang-tidy-22") or "clang-tidy-19"
# An eighth of the default, which takes a quarter of an hour on two cores.
ANALYZER_DEPTH = 28000


def tidy(entry: dict[str, str]) -> str:
    """What is wrong with one translation unit; empty if nothing is."""
    source = Path(entry["file"])
    if source.parent.name == "Unity":
        unified = source.with_name("UnifiedSource.cpp")
        unified.write_text(source.read_text().replace('.cpp"', '.cpp"  // NOLINT(bugprone-suspicious-include)'))
        source = unified
    flags = [word for word in shlex.split(entry["command"]) if word.startswith(("-D", "-I", "-std"))]
    if "mingw" in entry["command"]:
        flags += ["--target=x86_64-w64-mingw32", "-isystem", str(ROOT / "build/libraries/windows/include")]
    options = ["--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    if "/tests/" in entry["file"]:
        checks = (ROOT / "tests/.clang-tidy").read_text().partition("Checks: >")[2]
        options.append("--checks=" + "".join(checks.split()))
    depth = ["-Xclang", "-analyzer-config", "-Xclang", f"max-nodes={ANALYZER_DEPTH}"]
    command = [CLANG_TIDY, *options, str(source), "--", *flags, *depth]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    return (result.stdout or result.stderr) if result.returncode else ""


def main(build: str, *only: str) -> int:
    entries = json.loads(Path(build, "compile_commands.json").read_text())
    wanted = [
        entry
        for entry in entries
        if "/embedded_" not in entry["file"] and (not only or any(word in entry["file"] for word in only))
    ]
    failed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for problems in pool.map(tidy, wanted):
            print(problems, end="", flush=True)
            failed += bool(problems)
    print(f"clang-tidy: {len(wanted) - failed} of {len(wanted)} translation units are clean")
    return int(failed > 0 or not wanted)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
