"""The files in docker/, as they are shipped, in a network of this test's own where their fixed ports are free."""
import contextlib
import http.server
import json
import re
import subprocess
import sys
import threading
import urllib.request

import pytest
import yaml

from simulator import BINARY, ENVIRONMENT, ROOT, crevisim, eventually, write_json
from wire import Line

DOCKER = ROOT / "docker"
IMAGE_ENVIRONMENT = dict(re.findall(r"(CREVISIM_\w+)=(\S+)", (DOCKER / "Dockerfile").read_text()))

pytestmark = pytest.mark.usefixtures("own_network")


@contextlib.contextmanager
def container(arguments, variables, mounts, folder):
    """The image's entry point with the image's environment. `mounts` says where the container's paths are here."""

    def here(text):
        for inside, outside in {IMAGE_ENVIRONMENT["CREVISIM_STATE"]: folder / "state", **mounts}.items():
            text = text.replace(inside, str(outside))
        return text

    environment = {name: here(value) for name, value in {**IMAGE_ENVIRONMENT, **variables}.items()}
    command = [BINARY, *map(here, arguments)]
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, env={**ENVIRONMENT, **environment}, stdout=log, stderr=log)
    try:
        eventually(
            lambda: process.poll() is not None or crevisim("ctl", "health", env=environment).returncode == 0, 200
        )
        assert process.poll() is None, (folder / "log").read_text()
        yield
        process.terminate()
        assert process.wait(100) == 0
    finally:
        process.kill()
        process.wait()


def ask(port, request, reply):
    with contextlib.closing(Line({"tcp": f"127.0.0.1:{port}"}, "tcp")) as line:
        line.ask(request, reply)


@pytest.mark.parametrize("pod", range(4))
def test_each_pod_of_the_kubernetes_manifest_serves_its_racks(tmp_path, pod):
    text = (DOCKER / "kubernetes.yaml").read_text()
    config, _, pods = yaml.safe_load_all(text)
    assert pods["spec"]["replicas"] == 4 and "port 10000 + N, where P is (N - 1) modulo 4" in text
    (tmp_path / "plant.json").write_text(config["data"]["plant.json"])
    arguments = [
        word.replace("$(POD_INDEX)", str(pod)) for word in pods["spec"]["template"]["spec"]["containers"][0]["args"]
    ]
    with container(arguments, {"CREVISIM_TOKEN": "t"}, {"/config": tmp_path}, tmp_path):
        for number in (1 + pod, 7001 + pod, 11997 + pod):
            ask(10000 + number, "03 1004 0002", f"03 04 {number:04X} 0000")  # Its serial number
        with pytest.raises(ConnectionRefusedError):
            ask(10000 + 2 + pod, "03 1000 0001", "")
        assert (
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open("http://127.0.0.1:8502/healthz").status
            == 200
        )
    assert all(json.loads(line) for line in (tmp_path / "log").read_text().splitlines())


def test_check_finds_a_rack_on_the_panels_port(tmp_path):
    config = next(yaml.safe_load_all((DOCKER / "kubernetes.yaml").read_text()))
    (tmp_path / "plant.json").write_text(config["data"]["plant.json"])
    assert crevisim("check", tmp_path / "plant.json").returncode == 0
    plant = {"devices": [{"name": "cell", "count": 7001, "adapter": "GN-9289"}]}
    result = crevisim("check", write_json(tmp_path / "plant.json", plant))
    assert result.returncode == 2 and "cell-7001 and the panel would both listen on TCP" in result.stderr


def test_the_compose_files_client_drives_its_plant(tmp_path):
    plant, client = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"].values()
    outside, inside, _ = plant["volumes"][0].split(":")
    script, inside_client, _ = client["volumes"][0].split(":")
    assert client["command"] == ["python3", inside_client]
    variables = {name: value.replace("plant", "127.0.0.1") for name, value in client["environment"].items()}
    with container(["run"], plant["environment"], {inside: DOCKER / outside}, tmp_path):
        with subprocess.Popen([sys.executable, DOCKER / script], env=variables) as process:
            try:
                eventually(lambda: crevisim("ctl", "--device", "cell-1", "get", "motor", env=variables).stdout == "1\n")
            finally:
                process.kill()
        ask(504, "03 1004 0002", "03 04 0003 0000")


def test_the_ci_examples_services_serve_their_rack(tmp_path):
    github, gitlab = (
        yaml.safe_load((DOCKER / "ci" / name).read_text()) for name in ("github-actions.yml", "gitlab-ci.yml")
    )
    service = github["jobs"]["against-a-rack"]["services"]["rack"]
    assert set(service["credentials"]) == {"username", "password"}
    for variables in (service["env"], gitlab["against-a-rack"]["services"][0]["variables"]):
        with container(["run"], variables, {}, tmp_path):
            ask(502, "03 110E 0003", "03 06 ???? 12DF 226F")


class PackageRegistry(http.server.BaseHTTPRequestHandler):
    """Like GitLab's, it sends a download on to its storage."""

    def do_GET(self):
        self.send_response(200 if self.path == "/stored" else 302)
        self.send_header("Location", "/stored")
        self.end_headers()
        self.wfile.write(b"the package" if self.path == "/stored" else b"moved")


def test_the_gitlab_example_follows_a_redirect_to_the_package(tmp_path):
    script = yaml.safe_load((DOCKER / "ci/gitlab-ci.yml").read_text())["through-faults"]["script"][0]
    with http.server.HTTPServer(("127.0.0.1", 0), PackageRegistry) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        variables = {"PATH": ENVIRONMENT["PATH"], "CREVISIM_DEB": f"http://127.0.0.1:{server.server_port}/package"}
        result = subprocess.run(
            ["sh", "-c", 'dpkg() { cat "$2"; }; ' + script], cwd=tmp_path, env=variables, capture_output=True
        )
        server.shutdown()
    assert result.stdout == b"the package"
