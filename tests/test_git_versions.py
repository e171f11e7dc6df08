"""The oldest Git that we support and the newest give the same report."""

import os

import pytest

from harvester.git.version import OLDEST_SUPPORTED, git_version
from tests.support import tiny_inputs
from tests.support.cli import run
from tests.support.shared import ROOT

PEERS = [ROOT / ".cache/conda-peers" / name / "bin" for name in ("git-oldest", "git-newest")]


@pytest.mark.skipif(not all(folder.is_dir() for folder in PEERS), reason="needs the Gits from .ci/conda-peers")
def test_a_scan_by_url_is_the_same(tmp_path, monkeypatch):
    history = tiny_inputs.repository(tmp_path)
    with (history / ".git/config").open("a") as settings:
        settings.write("[uploadpack]\nallowFilter = true\nallowAnySHA1InWant = true\n")
    versions, reports = [], []
    for folder in PEERS:
        monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
        monkeypatch.setenv("FAULTCAST_CACHE_DIR", str(tmp_path / folder.parent.name))
        source = (history.as_uri(), "--until", "2024-10", "--format", "json")
        versions.append(git_version()[:2])
        reports.append([run("faults", *source, "--origins").json, run("scan", *source, "--ref", "1.3.x").json])
    assert OLDEST_SUPPORTED == versions[0] < versions[1]
    assert any(row["origin"] for row in reports[0][0])
    assert reports[0] == reports[1]
