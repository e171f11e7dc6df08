"""The step that traces origins."""

import json
from contextlib import closing

import pytest

from config.loading import load_settings
from harvester.git.remote import Remote
from tests.support.cli import run
from tests.support.sources import code, write
from workers.store.database import open_database
from workers.store.origins import load_tracing
from workers.store.scopes import list_scopes
from workers.sync import trace

pytestmark = pytest.mark.parametrize("tracker", ["github"])


@pytest.fixture
def culprit(bare_site):
    write(bare_site.git, "Begin", "2024-01-01", {"src/app.c": code("a")})
    culprit = write(bare_site.git, "Extend", "2024-02-01", {"src/app.c": code("a", "bad")})
    write(bare_site.git, "Fix a crash", "2024-03-01", {"src/app.c": code("a", "good")})
    return culprit


def exported(site, *options):
    return [row["origin"] for row in site.export(*options)]


def stored(site):
    with closing(open_database(load_settings(site.config))) as database, database.read() as connection:
        return load_tracing(connection, list_scopes(connection, 1)[0])


def test_it_stores_what_a_scan_finds_and_can_be_turned_off(bare_site, culprit):
    site = bare_site
    site.configure(git_url=None)  # so that contents are fetched from the forge
    site.sync()
    assert exported(site) == [row["origin"] for row in run("faults", site.git, "--origins", "--format", "json").json]
    assert f",{culprit},2024-02-01,lines,{culprit},src/app.c," in site.run("export").out.splitlines()[-1]
    site.configure(origins=False)
    site.sync()
    assert (exported(site), stored(site)) == ([None] * 3, None)


def test_a_force_push_gives_what_a_first_sync_would(bare_site, culprit):
    site = bare_site
    site.sync()
    site.git.git("reset", "-q", "--hard", "HEAD~2")
    other = write(site.git, "Extend anew", "2024-02-02", {"src/app.c": code("a", "worse")})
    write(site.git, "Fix a crash", "2024-03-02", {"src/app.c": code("a", "good")})
    report, tracing = site.sync()["main"]["report"], stored(site)
    assert [repair.origin.commit for repair in tracing.repairs] == [other]
    assert culprit not in [writing.key for writing in tracing.writings]
    site.lose_database()
    assert (site.sync()["main"]["report"], stored(site)) == (report, tracing)


def test_news_from_the_tracker_alone_traces_nothing_again(bare_site, culprit, monkeypatch):
    bare_site.sync()
    monkeypatch.delattr(trace, "trace_scope")
    bare_site.repo.add_issue("A question")
    bare_site.sync()
    assert exported(bare_site)[-1]["commit"] == culprit


def test_repairs_are_traced_under_the_issues_convention_too(bare_site, culprit):
    bare_site.configure(rules={"convention": "issues"})
    bare_site.sync()
    assert [repair.origin.commit for repair in stored(bare_site).repairs] == [culprit]


def test_a_failed_download_costs_only_the_origins_and_is_tried_again(bare_site, culprit, monkeypatch):
    site, fetch_blobs = bare_site, Remote.fetch_blobs
    site.configure(git_url=None)
    with monkeypatch.context() as patch:
        patch.setattr(Remote, "fetch_blobs", lambda self, folder, *_: fetch_blobs(self, folder, ["1" * 40], None))
        assert "could not be downloaded" in json.dumps(site.sync()["main"]["report"]["notes"])
    assert site.sync()["main"]["report"]["notes"] == []
    assert exported(site)[-1]["commit"] == culprit


def test_a_release_line_lists_backports_and_a_milestone_has_its_requests_origins(bare_site, culprit):
    site = bare_site
    site.git.git("branch", "stable")
    site.configure(release_line=[{"name": "1.x", "ref": "stable", "not": ["main"]}])
    assert site.sync()["1.x"]["report"]["backports"]["candidates"] == []
    repair = write(site.git, "Fix a leak (#7)", "2024-04-01", {"src/app.c": code("b", "good")})
    milestone = site.repo.add_milestone("2.0")
    site.repo.add_request("Fix a leak", number=7, milestone=milestone, merge_commit=repair, merged_at="2024-04-01")
    assert [found["commit"] for found in site.sync()["1.x"]["report"]["backports"]["candidates"]] == [repair]
    assert [origin["date"] for origin in exported(site, "--scope", "2.0")] == ["2024-01-01"]
