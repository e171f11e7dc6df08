"""The files in deploy/. Their commands are run by tests/workers/service/test_end_to_end.py."""

import re
import shutil
import subprocess
import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.deploy_files import DEPLOY, PROGRAM, UNIT, instruction, service_section
from tests.support.shared import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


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
