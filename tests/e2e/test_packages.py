"""The packages and the library, used from outside the checkout."""
import json
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import simulator
from simulator import BINARY, RACK, ROOT, crevisim
from wire import Line

BUILD = Path(BINARY).parent
pytestmark = pytest.mark.skipif(not (BUILD / "CPackConfig.cmake").exists(), reason="this build makes no packages")


def run(*command, **keywords):
    result = subprocess.run(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=1100, **keywords
    )
    assert result.returncode == 0, result.stdout
    return result.stdout


def commit_all(folder):
    """Makes a repository of it."""
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost")
    run(*git, "init", "--quiet", "--initial-branch=main")
    run(*git, "add", "--all")
    run(*git, "commit", "--quiet", "--message=test")


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return folder


@pytest.fixture(scope="module")
def installed(packages):
    """/usr of an empty system on which dpkg has installed the package."""
    root = packages / "root"
    (root / "var/lib/dpkg").mkdir(parents=True)
    run(
        "dpkg",
        f"--root={root}",
        f"--log={root}/log",
        "--force-not-root",
        "--force-bad-path",
        "--install",
        *packages.glob("*.deb"),
    )
    return root / "usr"


def test_the_installed_program_serves_a_rack_and_passes_its_scenarios(installed, serve, monkeypatch):
    monkeypatch.setattr(simulator, "BINARY", installed / "bin/crevisim")
    monkeypatch.chdir(installed.parent)
    serve(RACK).connect().ask("03 1002 0001", "03 02 9000")
    assert crevisim("test", installed / "share/crevisim/scenarios").returncode == 0
    assert re.fullmatch(r"crevisim \d+\.\d+\.\d+\n", crevisim("--version").stdout)
    assert b"ld-linux" not in (installed / "bin/crevisim").read_bytes()[:4096]  # It is static.
    scenario = installed / "share/crevisim/scenarios/heater.json"
    assert (scenario.parent / json.loads(scenario.read_text())["$schema"]).exists()


def test_the_tarball_and_cmake_install_have_the_same_files(packages, installed, tmp_path):
    def files(root):
        return sorted(
            re.sub(r"^lib/[^/]*-linux-[^/]*", "lib", str(path.relative_to(root)))
            for path in root.rglob("*")
            if path.is_file()
        )

    run("tar", "-xf", *packages.glob("*.tar.gz"), "-C", tmp_path)
    (unpacked,) = tmp_path.iterdir()
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    assert files(unpacked) == files(installed) == files(tmp_path / "prefix")


def test_the_notices_name_every_library_that_is_linked(installed):
    notices = (installed / "share/crevisim/NOTICES.txt").read_text()
    for holder in (
        "Kohlhoff",
        "Boost Software License",
        "Cincinnati",
        "Zverovich",
        "Lohmann",
        "Vollant",
        "Kapoulkine",
        "Melman",
        "Gailly",
        "GCC RUNTIME LIBRARY EXCEPTION",
        "GNU LESSER GENERAL PUBLIC LICENSE",
    ):
        assert holder in notices


def test_the_manual_page_names_every_command(installed):
    page = run("man", "--warnings", "-l", installed / "share/man/man1/crevisim.1")
    assert "warning" not in page
    for command in re.findall(r"^  ([a-z]+)  ", crevisim("--help").stdout, re.M):
        assert re.search(rf"^ +{command} ", page, re.M), command


@pytest.mark.parametrize(
    "words, choices",
    [
        ("ru", "run"),
        ("run --serial-m", "--serial-mode"),
        ("run --clock ''", "real manual"),
        ("ctl ad", "advance"),
        ("run --adapter GL", "GL-9084 GL-9089"),
        ("run --modules GT-12DF,GT-226", "GT-12DF,GT-226F"),
        ("run ''", ""),
    ],
)
def test_the_shell_completes(installed, words, choices):
    script = (
        f'source "$0"; COMP_WORDS=("$1" {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _crevisim; '
        'echo "${COMPREPLY[@]}"'
    )
    completion = installed / "share/bash-completion/completions/crevisim"
    assert run("bash", "-c", script, completion, installed / "bin/crevisim").strip() == choices


def build_and_use_consumer(folder, *options):
    shutil.copytree(ROOT / "tests/consumer", folder / "source")
    run("cmake", "-G", "Ninja", "-S", folder / "source", "-B", folder / "build", *options)
    built = run("cmake", "--build", folder / "build", "--parallel", 2)
    with subprocess.Popen(
        [folder / "build/consumer"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        line = Line({"tcp": f"127.0.0.1:{process.stdout.readline()}"}, "tcp")
        line.ask("04 0000 0001", "04 02 0002")
        line.ask("05 1000 FF00")
        line.close()
        assert process.communicate("\n", 30)[0] == "1\n" and process.returncode == 0
    return built


def test_find_package_gives_the_library(installed, tmp_path):
    build_and_use_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={installed}")


def test_fetch_content_gives_the_library_without_our_tests(tmp_path):
    repository = tmp_path / "crevisim"  # The files as they are now, committed or not
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".git", "build", "node_modules"))
    commit_all(repository)
    built = build_and_use_consumer(tmp_path, f"-DCREVISIM_GIT_URL=file://{repository}")
    assert "crevisim_library" in built and "unit_tests" not in built and "crevisim_cli" not in built


USERS_TEST = """
def test_the_input_is_read(crevisim):
    rack = crevisim.start({"adapter": "GN-9289", "modules": ["GT-12DF"]})
    rack["slot1.in0"] = 1
    rack.expect({"slot1.in0": 1})
"""


def passes_in_a_fresh_environment(folder, requirement, path):
    """pytest, setuptools and wheel are the system's."""
    run(sys.executable, "-m", "venv", "--system-site-packages", folder / "venv")
    python, keywords = folder / "venv/bin/python", {"cwd": folder, "env": {"PATH": path, "HOME": str(folder)}}
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", requirement, **keywords)
    (folder / "test_mine.py").write_text(USERS_TEST)
    assert str(folder) in run(python, "-c", "import crevisim; print(crevisim.__file__)", **keywords)
    return "1 passed" in run(python, "-m", "pytest", **keywords)


def test_the_wheel_alone_gives_the_program_and_the_fixture(tmp_path):
    run(ROOT / "packaging/wheel.sh", BUILD / "static/crevisim", f"manylinux2014_{platform.machine()}", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    assert passes_in_a_fresh_environment(tmp_path, wheel, "/usr/bin:/bin")
    assert wheel.name.split("-")[1] in run(tmp_path / "venv/bin/crevisim", "--version")
    assert list(tmp_path.glob("venv/lib/*/site-packages/crevisim-*.dist-info/licenses/NOTICES.txt"))


@pytest.mark.parametrize("part", ["", "#subdirectory=python"])
def test_the_package_installs_from_git_and_finds_the_program_on_the_path(tmp_path, part):
    repository = tmp_path / "repository"
    shutil.copytree(ROOT / "python", repository / "python")
    shutil.copy(ROOT / "pyproject.toml", repository)
    commit_all(repository)
    assert passes_in_a_fresh_environment(tmp_path, f"git+file://{repository}{part}", f"{BUILD}:/usr/bin:/bin")
    assert list(
        tmp_path.glob(f"venv/lib/*/site-packages/crevisim-{crevisim('--version').stdout.split()[-1]}.dist-info")
    )
