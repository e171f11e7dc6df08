"""No container engine or systemd runs in the tests, so they run the commands that the files in deploy/ hold."""

import configparser
import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.forges import FakeGitHub
from tests.support.servers import free_port, postgres_url, redis_server, wait_until  # noqa: F401
from tests.support.service import Hosted, deploy
from tests.support.shared import ROOT

DEPLOY = ROOT / "deploy"
UNIT = DEPLOY / "systemd/faultcast@.service"
PROGRAM = str(Path(sys.executable).with_name("faultcast"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def instruction(name):
    """Its last use in the Dockerfile."""
    return re.findall(rf"^{name} (.*)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)[-1]


def compose():
    return yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def compose_commands():
    assert json.loads(instruction("ENTRYPOINT")) == ["tini", "--", "faultcast"]
    return [compose()[name].get("command") or json.loads(instruction("CMD")) for name in ("web", "worker", "beat")]


def service_section():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(UNIT)
    return unit["Service"]


def systemd_commands():
    line = service_section()["ExecStart"].removeprefix("/opt/faultcast/bin/faultcast").replace("/etc/faultcast/", "")
    return [shlex.split(line.replace("%i", name)) for name in ("serve", "worker", "beat")]


@pytest.mark.parametrize("commands", [compose_commands, systemd_commands])
def test_the_commands_make_a_working_service(tmp_path, postgres_url, redis_server, commands):  # noqa: F811
    urls = {"postgresql": postgres_url, "redis": redis_server.url}
    environment = {name: urls[value.partition(":")[0]] for name, value in compose()["web"]["environment"].items()}
    (serve, *others), port = commands(), str(free_port())
    with FakeGitHub() as forge:
        project = Hosted(forge, tmp_path, counts=[3])
        with deploy(tmp_path / "etc", [project]) as service:
            serve += ["--host", "127.0.0.1", "--port", port]  # the later option wins, so the test stays on loopback
            processes = [service.run([PROGRAM, *command], **environment) for command in (serve, *others)]
            processes[0].wait_for("listening")
            wait_until(project.comments, "the comment")
            _, _, *check = compose()["web"]["healthcheck"]["test"]
            check = [sys.executable, *(part.replace("8000", port) for part in check)]
            assert subprocess.run(check, capture_output=True, env={}).returncode == 0
            assert [process.stop() for process in processes] == [0, 0, 0]
            assert subprocess.run(check, capture_output=True, env={}).returncode != 0
            assert processes[1].lines("step ended")


def test_the_image_runs_as_the_user_that_it_makes():
    user = int(instruction("USER").partition(":")[0])
    assert user > 0
    assert f"useradd --uid {user} " in (DEPLOY / "Dockerfile").read_text()


def test_the_build_context_holds_all_that_the_package_needs():
    kept = set(re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE))
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert kept >= {*packages, PROJECT["project"]["readme"], *PROJECT["project"]["license-files"], "pyproject.toml"}


def test_every_dependency_is_pinned_within_its_range():
    pins = dict(line.split("==") for line in (DEPLOY / "requirements.txt").read_text().split())
    wanted = list(map(Requirement, PROJECT["project"]["dependencies"]))
    for requirement in wanted:
        name = canonicalize_name(requirement.name)
        assert name in pins
        assert pins[name] in requirement.specifier
        if metadata.version(name) == pins[name]:  # another version may need other things
            extras = [{"extra": extra} for extra in ("", *requirement.extras)]
            needs = map(Requirement, metadata.requires(name) or ())
            wanted += [need for need in needs if not need.marker or any(map(need.marker.evaluate, extras))]


def test_the_unit_is_valid_and_not_root_s(tmp_path):
    assert service_section()["User"] == "faultcast"
    if not shutil.which("systemd-analyze"):
        return
    unit = tmp_path / "faultcast@serve.service"
    unit.write_text(UNIT.read_text().replace("/opt/faultcast/bin/faultcast", PROGRAM))
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "faultcast" in line]) == (0, [])
