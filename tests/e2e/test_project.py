"""The docs say what the program does, and the source keeps to the plan of docs/architecture.md."""
import re
import subprocess

import pytest

from simulator import BINARY, ROOT, crevisim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_register_reference_is_what_the_profiles_give():
    generated = subprocess.run([ROOT / "scripts/register-docs", BINARY], capture_output=True, text=True, check=True)
    assert (ROOT / "docs/registers.md").read_text() == generated.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_file_is_valid_and_every_link_leads_somewhere(page, tmp_path):
    text = page.read_text()
    for example in re.findall(r"```json\n(.*?)```", text, re.S):
        (tmp_path / "example.json").write_text(example)
        result = crevisim("check", tmp_path / "example.json")
        assert result.returncode == 0, result.stderr
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-").lower() for each in headings]


def test_the_manual_has_every_command_and_option_and_no_others():
    manual = (ROOT / "docs/commands.md").read_text()

    offered = set()

    def walk(*words):
        text = crevisim(*words, "--help").stdout
        offered.update(re.findall(r"^  (--[a-z-]+)", text, re.M))
        for command in re.findall(r"^  ([a-z]+)  ", text.partition("Subcommands:")[2], re.M):
            assert "`" + " ".join((*words, command)) in manual
            walk(*words, command)

    walk()
    assert set(re.findall(r"(?<![-\w])--[a-z][a-z-]+", manual)) == offered


def test_the_architecture_page_has_every_room():
    page = (ROOT / "docs/architecture.md").read_text()
    listed = [room for cell in re.findall(r"^\|[^|]*\| (`.*?) \|", page, re.M) for room in re.findall(r"`(\w+)`", cell)]
    assert sorted(listed) == sorted(path.name for path in (ROOT / "src").iterdir() if path.is_dir())


def test_a_room_includes_only_the_rooms_below_it():
    below = {
        name: set(rooms.split())
        for name, rooms in re.findall(
            r"crevisim_room\((\w+)(?: BELOW ([a-z ]+))?", (ROOT / "src/CMakeLists.txt").read_text()
        )
    }

    def reach(room):
        return {room}.union(*map(reach, below[room]))

    for file in (ROOT / "src").glob("*/*pp"):
        room, text = file.parent.name, file.read_text()
        included = set(re.findall(r'#include "(\w+)/', text)) - {"crevisim"}
        assert included <= reach(room), file
        assert room == "net" or not ("<asio" in text or "loop_core.hpp" in text), file
