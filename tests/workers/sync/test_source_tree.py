import pytest

from tests.support.cli import run
from tests.support.sites import month
from workers.sync import context, harvest


@pytest.fixture
def tracker():
    return "github"


def test_a_sync_weighs_folders_and_follows_moves_as_a_scan_does(bare_site):
    site = bare_site
    site.git.fill([3] * 4, start=month(-4), path="deps/old/a.erl")
    site.git.git("mv", "deps/old", "deps/core")
    site.git.git("commit", "-qm", "Move", when=f"{month(-1)}-28")
    synced, scanned = site.sync()["main"]["report"], run("scan", site.git, "--format", "json").json
    assert [(part["name"], part["faults"]) for part in synced["components"]] == [("deps/core", 13)]
    assert "deps counts as product code" in synced["notes"][0]
    same = ("counts", "components", "hotspots", "notes")
    assert [synced[key] for key in same] == [scanned[key] for key in same]


def test_new_counting_code_reads_the_history_again(young_site, monkeypatch):
    young_site.sync()
    readings, read = [], harvest.read_history
    monkeypatch.setattr(harvest, "read_history", lambda *given, **more: readings.append(1) or read(*given, **more))
    young_site.sync()
    assert not readings
    for module in (context, harvest):
        monkeypatch.setattr(module, "code_version", lambda: "newer")
    young_site.sync()
    assert readings
