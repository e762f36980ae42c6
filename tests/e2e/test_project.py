"""The docs say what the program does, and the source keeps to the plan of docs/architecture.md."""
import re
import subprocess

import pytest

from simulator import BINARY, ROOT, crevisim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NODE_RED_FLOW = (ROOT / "docs/guides/hmi.md", "red/flows.json")


def test_the_register_reference_is_what_the_profiles_give():
    generated = subprocess.run([ROOT / "scripts/register-docs", BINARY], capture_output=True, text=True, check=True)
    assert (ROOT / "docs/devices/registers.md").read_text() == generated.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_file_is_valid_and_every_link_leads_somewhere(page, tmp_path):
    text = page.read_text()
    for name, language, example in re.findall(r"(?:\sas `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", text, re.S):
        file = tmp_path / (name or f"example.{language}")
        file.parent.mkdir(exist_ok=True)
        file.write_text(example)
        if file.suffix != ".json" or (page, name) == NODE_RED_FLOW:
            continue
        result = crevisim("check", file)
        assert result.returncode == 0, result.stderr
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-").lower() for each in headings]


def test_the_manual_has_every_command_and_option_and_no_others():
    manual = (ROOT / "docs/reference/commands.md").read_text()

    offered = set()

    def walk(*words):
        text = crevisim(*words, "--help").stdout
        offered.update(re.findall(r"^  (--[a-z0-9-]+)", text, re.M))
        for command in re.findall(r"^  ([a-z]+)  ", text.partition("Subcommands:")[2], re.M):
            assert "`" + " ".join((*words, command)) in manual
            walk(*words, command)

    walk()
    assert set(re.findall(r"(?<![-\w])--[a-z][a-z0-9-]+", manual)) == offered


def test_each_rule_that_is_graded_manual_names_its_section():
    rules = (ROOT / "docs/devices/fidelity.md").read_text().partition("## Process image")[2]
    grades = [grade for grade in re.findall(r"\| ([^|]*) \|$", rules, re.M) if grade.startswith("manual")]
    section = r"(GL-9084|GN-9289|GN-948x|M9222|GD-ILM16) (p\. )?[\dA][\d.-]*"
    assert len(grades) > 20 and [grade for grade in grades if not re.match(f"manual: {section}", grade)] == []


SOURCE = ROOT / "src"
WINGS = ["base", "wire", "devices", "buses", "rig", "files", "host", "faces"]
ROOMS = sorted(f"{path.parent.name}/{path.name}" for path in SOURCE.glob("*/*") if path.is_dir())
FILES = {file.relative_to(SOURCE): file.read_text() for file in SOURCE.rglob("*pp")}
PLATFORMS = ("posix", "windows")


def test_the_architecture_page_shows_every_room_in_its_wing():
    picture = re.findall(r"^    (\w+)/ +(.*?)(?:   +.*)?$", (ROOT / "docs/architecture.md").read_text(), re.M)
    assert [wing for wing, _ in picture] == WINGS
    assert sorted(f"{wing}/{room}" for wing, rooms in picture for room in rooms.split()) == ROOMS


def test_a_room_includes_only_the_rooms_that_it_names_and_none_of_a_later_wing():
    declared = re.findall(r"crevisim_room\((\w+)/(\w+)(?: BELOW ([a-z ]+))?", (SOURCE / "CMakeLists.txt").read_text())
    assert sorted(f"{wing}/{room}" for wing, room, _ in declared) == ROOMS
    rank = {room: WINGS.index(wing) for wing, room, _ in declared}
    below = {room: set(rooms.split()) for _, room, rooms in declared}

    def reach(room):
        return {room}.union(*map(reach, below[room]))

    assert all(rank[other] <= rank[room] for room in below for other in below[room])
    for file, text in FILES.items():
        included = {path.split("/")[1] for path in re.findall(r'#include "(?!crevisim/)(.*)"', text)}
        assert included <= reach(file.parts[1]), file
        assert file.parts[1] == "net" or not ("<asio" in text or "loop_core.hpp" in text), file


def test_only_platform_folders_have_platform_code():
    for file, text in FILES.items():
        if file.parent.name in PLATFORMS:
            assert file.parts[1] in ("os", "net"), file
            continue
        assert not re.findall(
            r"#include <(?!fmt/|minizip/|spdlog/).*\.h>|<csignal>|/(?:posix|windows)/|^# *if.*(?:WIN32|linux|APPLE)",
            text,
            re.M,
        ), file


def test_paths_are_made_from_text_only_by_the_class_that_knows_its_encoding():
    users = {str(file) for file, text in FILES.items() if re.search(r"filesystem::path\b", text)}
    assert users == {"base/os/path.hpp", "faces/library/crevisim.cpp"}


def test_the_model_reads_no_clock_and_opens_no_file():
    for file, text in FILES.items():
        if file.parts[0] in ("wire", "devices", "buses", "rig"):
            assert not re.findall(r'_clock::now|"base/os/|<fstream>|<filesystem>|<thread>', text), file


def test_the_unit_tests_mirror_the_rooms():
    folders = {str(file.parent.relative_to(ROOT / "tests")) for file in (ROOT / "tests").rglob("*_test.cpp")}
    assert folders - {"fuzz"} <= set(ROOMS)


def test_every_page_that_the_code_names_is_there():
    folders = ("src", "include", "web", "python", "profiles", "schemas", "scenarios", "scripts", "packaging")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*") if file.is_file()]
    named = {page.decode() for file in files for page in re.findall(rb"\bdocs/[\w/-]+\.md", file.read_bytes())}
    assert len(named) > 10 and [page for page in named if not (ROOT / page).exists()] == []
