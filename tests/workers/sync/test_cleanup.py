"""Clones and temporary folders that nothing needs are removed, and nothing else is."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harvester.scratch import ScratchFolder, remove_abandoned_scratch
from tests.support.cli import run
from tests.support.shared import ROOT
from tests.support.sites import toml


@pytest.mark.parametrize("tracker", ["github"])
def test_a_removed_projects_clone_goes_and_its_reports_stay(young_site):
    site = young_site
    for name in ("gadget", "theirs"):
        site.forge.add_repository(f"acme/{name}", git=site.git.path)
    widget, gadget, theirs = (
        site.project(name=name, repository=f"acme/{name}", git_url=None, origins=False)
        for name in ("widget", "gadget", "theirs")
    )

    def clones_after(config, *tables, options=()):
        config.write_text(toml({"project": list(tables)}))
        assert run("sync", "--config", config, *options).code == 0
        return len(list((site.data / "clones").glob("*.git")))

    assert clones_after(site.folder / "other.toml", theirs) == 1  # which shares the data_dir
    assert clones_after(site.config, widget, gadget) == 3
    assert clones_after(site.config, widget, gadget, options=["--project", "widget"]) == 3
    assert clones_after(site.config, widget, options=["--dry-run"]) == 3
    assert clones_after(site.config, widget) == 2
    site.config.write_text(toml({"project": [gadget]}))
    assert len(site.counted()) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_only_a_killed_runs_temporary_folder_is_removed(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "faultcast-scratch-notes").mkdir()
    code = "import os, harvester.scratch as s; print(s.ScratchFolder().name, flush=True); os.kill(os.getpid(), 9)"
    with ScratchFolder() as living:
        killed = subprocess.run(
            [sys.executable, "-c", code],
            cwd=ROOT,
            env=os.environ | {"TMPDIR": str(tmp_path)},
            capture_output=True,
            text=True,
        )
        assert (killed.returncode, Path(killed.stdout.strip()).is_dir()) == (-signal.SIGKILL, True)
        remove_abandoned_scratch()
        assert set(tmp_path.iterdir()) == {Path(living).parent, tmp_path / "faultcast-scratch-notes"}
    assert len(list(tmp_path.iterdir())) == 1
