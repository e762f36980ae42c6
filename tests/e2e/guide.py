"""guide.py PAGE does what a guide says, in the present folder and in a network of its own, where its ports are free.

A block that follows "Save ... as `NAME`:" is a file. In a console block, each line below a command must come out of it,
with "..." for any text. A command that shows nothing must succeed.
"""
import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

from namespace import enter_own_network
from simulator import eventually

SKIPPED = 77
# By page and language. These blocks install and start Node-RED and FUXA, which the tests do without.
LEFT_OUT = {("hmi.md", "sh")}


def missing(expected, output):
    lines = [" ".join(line.split()) for line in output.splitlines()]
    patterns = [".*".join(map(re.escape, " ".join(line.split()).split("..."))) for line in expected]
    return [pattern for pattern in patterns if not any(re.fullmatch(pattern, line) for line in lines)]


class Terminal:
    def __init__(self):
        self.screen, self.status = Path(".screen").resolve(), Path(".status").resolve()
        with self.screen.open("w") as screen:
            self.shell = subprocess.Popen(
                ["bash"], stdin=subprocess.PIPE, stdout=screen, stderr=screen, text=True, start_new_session=True
            )

    def enter(self, command, expected):
        seen = self.screen.stat().st_size
        self.status.write_text("")
        # The last step hands the status on, for an `echo $?` that may follow.
        self.shell.stdin.write(f"{{ {command}\n}} </dev/null; s=$?; echo $s >>{self.status}; (exit $s)\n")
        self.shell.stdin.flush()

        def output():
            return self.screen.read_bytes()[seen:].decode()

        try:
            status = int(eventually(self.status.read_text, 60))
            eventually(lambda: not missing(expected, output()), 30)
            assert expected or status == 0
        except AssertionError:
            sys.exit(f"$ {command}\n{output()[-3000:]}\nfailed, or did not print {missing(expected, output())}")

    def close(self):
        os.killpg(self.shell.pid, signal.SIGKILL)


def follow(page):
    commands = 0
    with contextlib.closing(Terminal()) as terminal:
        for file, language, block in re.findall(r"(?:\sas `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", page.read_text(), re.S):
            if (page.name, language) in LEFT_OUT:
                assert not re.search(r"\bcrevisim\b", block), f"this block would not be tested: {block}"
                continue
            assert file or language == "console", f"this block would not be tested: {block}"
            if file:
                Path(file).parent.mkdir(exist_ok=True)
                Path(file).write_text(block)
                continue
            for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
                command, *expected = step.splitlines()
                terminal.enter(command, expected)
                commands += 1
    return commands


if __name__ == "__main__":
    if not enter_own_network():
        sys.exit(SKIPPED)
    print(follow(Path(sys.argv[1])))
