"""The installed application, away from the checkout."""

import json
import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support.forges import FORGES
from tests.support.servers import wait_until
from tests.support.service import Process
from tests.support.shared import ROOT
from tests.support.sites import Site

PACKAGES = ("analytics", "config", "faultcast", "harvester", "workers")


def call(*command, cwd=ROOT, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(params=["wheel", "git URL"])
def wheel(request, tmp_path):
    if request.param == "git URL" and not (ROOT / ".git").exists():
        pytest.skip("needs a Git checkout")
    source = ROOT if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    options = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")
    call(sys.executable, "-m", "pip", "wheel", *options, "--wheel-dir", tmp_path / "dist", source)
    return next((tmp_path / "dist").glob("*.whl"))


@pytest.fixture
def home(wheel, tmp_path):
    """An environment in which the wheel is installed."""
    home = tmp_path / "venv"
    venv.create(home)
    call(sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-deps", "--no-index", wheel)
    # The dependencies are borrowed from this environment, so that the test needs no network.
    next(home.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(str(Path(pytest.__file__).parents[1]))
    return home


def test_it_installs_whole_and_runs_from_any_folder(wheel, home, repo, tmp_path):
    kinds = {file.suffix for package in PACKAGES for file in (ROOT / package).rglob("*.*")} - {".pyc"}
    assert kinds <= {f".{name.rpartition('.')[2]}" for name in zipfile.ZipFile(wheel).namelist()}

    repo.fill([46, 35, 27, 21, 16, 12, 10, 7])
    (repo.path / "config.py").write_text("raise SystemExit('the wrong config')")
    page = call(home / "bin/faultcast", "scan", ".", "--until", "2025-08", "--format", "html", cwd=repo.path)
    assert "<svg" in page
    assert "converging" in page.lower()

    (tmp_path / "bugs.csv").write_text("milestone,opened,closed\n2.0,2025-01-06,2025-01-09\n2.0,2025-02-03,\n")
    dates = ("--until", "2025-03-01", "--due", "2025-04-01")
    assert "1 bug is open" in call(home / "bin/faultcast", "backlog", "bugs.csv", *dates, cwd=tmp_path)

    repo.git("branch", "1.x", "main~5")
    (tmp_path / "states.toml").write_text(
        'state = [{name = "up", efficiency = 1}, {name = "down", efficiency = 0}]\n'
        'transition = [{from = "up", to = "down", rate = 0.01}, {from = "down", to = "up", rate = 0.5}]\n'
    )
    for key, *command in (
        ("suspects", "explain", repo.path, "main"),
        ("candidates", "backports", repo.path, "--ref", "1.x", "--until", "2025-08"),
        ("changes", "risk", repo.path, "--until", "2025-08"),
        ("estimate", "estimate", "adaptivity", "--block", "0.5:0.11"),
        ("mttf", "estimate", "states", "states.toml"),
        ("estimate", "estimate", "lifetime", ROOT / "docs/bugs.csv"),
    ):
        assert json.loads(call(home / "bin/faultcast", *command, "--format", "json", cwd=tmp_path))[key], command

    with FORGES["github"]() as forge:
        site = Site(tmp_path, forge, repo)
        milestone = site.repo.add_milestone("2.0")
        call(home / "bin/faultcast", "sync", cwd=tmp_path)
        assert "Reliability of 2.0" in site.published(milestone)[1].body


@pytest.mark.parametrize("wheel", ["wheel"], indirect=True)
def test_a_users_modules_with_the_names_of_ours_are_never_imported(home, repo, tmp_path):
    for folder in (tmp_path, tmp_path / "lib"):
        for name in ("config.py", "workers/__init__.py", "analytics/__init__.py", "harvester.py"):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(f"raise SystemExit('imported the wrong {name}')")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "lib"), "."])}
    repo.fill([9, 6, 4])

    for number, command in enumerate(([home / "bin/faultcast"], [home / "bin/python", "-m", "faultcast"])):
        assert "Fix fault 1" in call(*command, "faults", repo.path, cwd=tmp_path, env=environment)
        with FORGES["github"]() as forge:  # `serve` syncs in child processes
            site = Site(tmp_path, forge, repo)
            site.configure({"data_dir": f"data-{number}"})
            site.repo.add_milestone("2.0")
            serve = [*command, "serve", "--port", "0", "--slots", "1"]
            service = Process(serve, tmp_path, environment, tmp_path / "log")
            try:
                service.wait_for("slot started")
                wait_until(lambda: forge.writes, "the first sync")
                assert not service.lines("process died")
            finally:
                service.kill()
