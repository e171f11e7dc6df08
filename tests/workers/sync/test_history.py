"""Stored reports outlive renames and changes of the configuration, and only `forget` removes them."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.sites import toml


def reports(site):
    """The ids of the stored reports, by project and scope."""
    query = """SELECT projects.name, scopes.name, assessments.id FROM assessments
        JOIN scopes ON scopes.id = scope_id JOIN projects ON projects.id = project_id ORDER BY assessments.id"""
    found = {}
    with closing(sqlite3.connect(site.data / "faultcast.db")) as connection:
        for project, scope, report in connection.execute(query):
            found.setdefault((project, scope), []).append(report)
    return found


@pytest.fixture
def synced(young_site):
    young_site.repo.add_milestone("1.0")
    young_site.sync()
    return young_site


def replace_with_newcomer(site):
    """Rename the repository, and put a new one at its path. Returns the table that names the renamed one."""
    site.repo.rename("acme/gadget")
    renamed = site.project(name="gadget")
    site.repo = site.forge.add_repository("acme/widget", git=site.git.path, private=True)
    site.repo.add_milestone("2.0")
    return renamed


@pytest.mark.parametrize("order", ["newcomer alone first", "renamed first", "newcomer first"])
def test_history_follows_a_rename_and_a_newcomer_at_the_old_path_starts_empty(synced, order):
    site, before, old = synced, reports(synced), synced.repo
    renamed = replace_with_newcomer(site)
    if order == "newcomer alone first":
        result = site.run("sync")
        assert (result.code, "reports are kept" in result.err) == (0, True)
        assert reports(site)["widget@1", "1.0"] == before["widget", "1.0"]
    tables = [renamed, site.project()] if order == "renamed first" else [site.project(), renamed]
    site.config.write_text(toml({"project": tables}))
    for _ in range(2):
        assert site.run("sync").code == 0
        after = reports(site)
        assert after.keys() == {("gadget", "main"), ("gadget", "1.0"), ("widget", "main"), ("widget", "2.0")}
        assert [after["gadget", scope][0] for scope in ("main", "1.0")] == [ids[0] for ids in before.values()]
    assert len(old.tracking_issues()) == len(site.repo.tracking_issues()) == 1


@pytest.mark.parametrize("tracker", ["github"])
def test_a_second_name_for_a_repository_takes_nothing_from_the_first(synced):
    site, before = synced, reports(synced)
    site.config.write_text(toml({"project": [site.project(name="again", publish=False), site.project()]}))
    assert site.run("sync").code == 0
    assert before.items() < reports(site).items()


@pytest.mark.parametrize("tracker", ["github"])
def test_a_scope_that_is_no_longer_named_is_hidden_and_comes_back_whole(synced):
    site, line = synced, {"release_line": [{"name": "stable", "ref": "main"}]}
    site.configure(**line)
    site.sync()
    before = reports(site)
    site.configure(milestones={"exclude": ["1.0"]})
    assert (list(site.sync()), reports(site)) == (["main"], before)
    assert site.run("export", "--scope", "stable").code == 2
    site.configure(**line)
    assert (list(site.sync()), reports(site)) == (["main", "stable", "1.0"], before)


@pytest.mark.parametrize("tracker", ["github"])
def test_forget_says_what_it_would_remove_and_removes_only_that(synced):
    site = synced
    assert "Nothing" in site.run("forget", "--yes").out
    replace_with_newcomer(site)
    site.sync()
    site.configure(milestones={"exclude": ["2.0"]})
    site.sync()
    before, listed = reports(site), site.run("forget").out
    assert "widget: the hidden milestone 2.0, with 1 report" in listed
    assert "widget@1: the whole project, whose name now stands for another repository, with 2 reports" in listed
    assert reports(site) == before
    assert site.run("forget", "--project", "wodget", "--yes").code == 2
    site.run("forget", "--project", "widget@1", "--yes")
    assert reports(site).keys() == {("widget", "main"), ("widget", "2.0")}
    site.run("forget", "--yes")
    assert reports(site).keys() == {("widget", "main")}
