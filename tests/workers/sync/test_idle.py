"""Where nothing has moved a sync does nothing, and whatever does move is noticed."""

from contextlib import closing
from datetime import timedelta
from types import SimpleNamespace

import pytest
from sqlalchemy import select

from config.loading import load_settings
from config.periods import SECONDS_PER_DAY, today
from tests.support.sites import days_ago
from workers.store.database import open_database
from workers.store.tables import assessments, scopes
from workers.sync import context, idle, steps


@pytest.fixture
def worked(monkeypatch):
    """The steps that did more than look."""
    names = []
    for name in ("harvest", "publish"):
        step = getattr(steps, name)
        monkeypatch.setattr(steps, name, lambda *a, name=name, step=step: (names.append(name), step(*a))[1])
    return names


@pytest.fixture
def settled(young_site, worked):
    site = young_site
    site.milestone = site.repo.add_milestone("1.0")
    site.repo.add_issue("Crash", labels=["bug"], milestone=site.milestone, opened_at=days_ago(3))
    site.configure(git_url=None, origins=False)
    site.sync()
    site.last = site.sync()
    site.forge.git_log.clear()
    worked.clear()
    return site


def test_an_idle_project_is_only_asked_and_gives_the_same_answer(settled, worked):
    assert settled.sync() == settled.last
    assert (worked, {call.status for call in settled.forge.log}) == ([], {304})
    assert [command for _, command in settled.forge.git_log] == ["ls-refs"]


@pytest.mark.parametrize("tracker", ["github"])
def test_each_kind_of_change_ends_the_idleness(settled, worked):
    site = settled
    issue, comment, _ = site.published(site.milestone)
    site.git.commit("Fix another fault", f"{today()}T00:00")
    site.sync()
    assert "Fix another fault" in site.counted()
    site.forge.git_log.clear()
    site.milestone.due = days_ago(-30)
    assert site.sync()["1.0"]["report"]["backlog"]["due"] == days_ago(-30)
    assert "fetch" not in [command for _, command in site.forge.git_log]
    site.sync()
    site.repo.delete_comment(issue, comment)
    assert site.sync()["1.0"]["writes"] == ["post the comment"]
    site.sync()
    site.configure(git_url=None, origins=False, milestones={"exclude": ["1.0"]})
    assert "1.0" not in site.sync()


@pytest.mark.parametrize("tracker", ["github"])
def test_a_new_day_fits_again_with_no_fetch_and_no_charge(settled, worked, monkeypatch):
    for module in (idle, context):
        monkeypatch.setattr(module, "today", lambda: today() + timedelta(days=1))
    settled.sync()
    assert (worked, settled.forge.charged) == (["harvest"], [])
    assert [command for _, command in settled.forge.git_log] == ["ls-refs"]


@pytest.mark.parametrize("tracker", ["github"])
def test_a_preview_is_not_taken_for_the_write(young_site):
    milestone = young_site.repo.add_milestone("1.0")
    assert young_site.sync("--dry-run") == young_site.sync("--dry-run")
    assert young_site.forge.charged == []
    young_site.sync()
    assert young_site.published(milestone)


def test_sweeps_are_spread_over_the_day_and_come_within_a_week():
    swept_at = 20_000 * SECONDS_PER_DAY
    waits = [idle._next_sweep(SimpleNamespace(name=f"p{n}", swept_at=swept_at)) - swept_at for n in range(2400)]
    hours = [int(wait // 3600) for wait in waits]
    assert set(hours) == set(range(6 * 24, 7 * 24))
    assert max(map(hours.count, set(hours))) < 140


@pytest.mark.parametrize("tracker", ["github"])
def test_a_new_bug_edits_one_comment_and_stores_no_report_for_other_milestones(young_site):
    site = young_site
    site.configure(origins=False)
    milestones = [site.repo.add_milestone(f"1.{n}", due=days_ago(-30 * (n + 1))) for n in range(6)]
    for number in range(30):
        closed_at = days_ago(number) if number >= 12 else None
        site.repo.add_issue(
            labels=["bug"], milestone=milestones[number % 6], opened_at=days_ago(20 + number), closed_at=closed_at
        )

    def reports():
        query = select(scopes.c.name, assessments.c.report).join_from(
            assessments, scopes, assessments.c.scope_id == scopes.c.id
        )
        with closing(open_database(load_settings(site.config))) as database, database.read() as connection:
            return set(connection.execute(query.where(scopes.c.milestone.is_not(None))))

    site.sync()
    before = reports()
    site.repo.add_issue(labels=["bug"], milestone=milestones[2])
    site.sync()
    assert [call.path for call in site.forge.writes if "comments" in call.path] == [
        f"/repos/acme/widget/issues/comments/{site.published(milestones[2])[1].id}"
    ]
    assert [name for name, _ in reports() - before] == ["1.2"]
