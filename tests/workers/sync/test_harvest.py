"""Whatever happens between two syncs, the result is that of a first one."""

from datetime import UTC, datetime, timedelta

import pytest

from config import periods
from tests.support.sites import days_ago, month
from workers.sync import harvest, idle


def as_if_first(site):
    """The ledger and the counts, once they are known to equal a first sync's."""
    site.sync()
    kept = site.export(), site.export("counts")
    site.lose_database()
    site.sync()
    assert (site.export(), site.export("counts")) == kept
    return [row["subject"] for row in kept[0] if row["counted"]]


@pytest.mark.parametrize("tracker", ["github"])
def test_a_force_push_and_a_change_of_rules(young_site):
    site = young_site
    site.configure(git_url=None)
    site.git.commit("Fix the wrong thing", days_ago(1))
    site.sync()
    site.git.git("reset", "-q", "--hard", "HEAD~1")
    site.git.commit("Add an example", days_ago(1), "src/extra.py")
    assert as_if_first(site)[2:] == ["Add an example"]
    site.configure(git_url=None, rules={"ignore_paths": ["src/app.py"]})
    assert as_if_first(site) == ["Add an example"]


def test_a_person_overrules_by_label_or_configuration_and_later_syncs_keep_that(young_site):
    site = young_site
    issue = site.repo.add_issue("Crash")
    head = site.git.commit("Handle an empty list", days_ago(1))
    request = site.repo.add_request(merged_at=days_ago(1), merge_commit=head, body=f"Fixes #{issue.number}")
    site.sync()
    row = site.export()[-1]
    assert (row["counted"], row["request"], row["issues"]) == (True, request.number, [issue.number])
    site.repo.update(issue, labels=["faultcast: ignore"])
    assert "Handle an empty list" not in as_if_first(site)
    site.configure(rules={"count": [head[:10]]})
    assert "Handle an empty list" in as_if_first(site)


def test_deleted_and_moved_issues_go_at_a_sweep_which_can_be_resumed(young_site, monkeypatch):
    site = young_site
    site.configure(rules={"convention": "issues"})
    site.repo.fill(issues=30, start=f"{month(-2)}-01")
    site.forge.page_limit = 10
    site.sync()
    site.repo.delete(site.repo.issues[1])
    site.repo.transfer(site.repo.issues[2], site.forge.add_repository("acme/other"))
    site.forge.fail(401, skip=2, path="/issues$")
    assert site.run("sync", "--full").code == 1
    assert len(site.counted()) == 30
    site.sync()
    assert site.counted() == [f"Bug {number}" for number in range(2, 30)]
    site.repo.delete(site.repo.issues[3])
    site.sync()
    assert len(site.counted()) == 28
    monkeypatch.setattr(idle, "_SECONDS_BETWEEN_SWEEPS", -1)
    site.sync()
    assert len(site.counted()) == 27


def test_tracking_issues_never_count_and_the_time_to_repair_is_reported(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    site.configure(rules={"convention": "issues"})
    for days in (2, 6):
        site.repo.add_issue("Crash", labels=["bug"], opened_at=days_ago(10), closed_at=days_ago(10 - days))
    site.sync()
    tracking = site.published(milestone)[0]
    site.repo.update(tracking, labels=[*tracking.labels, "bug"])
    assert site.sync()["main"]["report"]["mean_days_to_repair"] == 4
    assert [row["subject"] for row in site.export()] == ["Crash", "Crash"]


@pytest.mark.parametrize("tracker", ["gitlab"])
def test_a_confidential_title_is_neither_written_nor_stored(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    site.configure(rules={"convention": "issues"})
    site.repo.add_issue("Backdoor", labels=["bug"], confidential=True, milestone=milestone, opened_at=days_ago(3))
    assert "Backdoor" not in f"{site.sync()} {site.forge.writes} {(site.data / 'faultcast.db').read_bytes()}"
    assert site.counted("--scope", "1.0") == ["(confidential)"]


@pytest.mark.parametrize("tracker", ["github"])
def test_a_name_that_now_stands_for_another_repository_starts_afresh(young_site):
    site, first = young_site, young_site.repo.add_milestone("1.0")
    site.configure(rules={"convention": "issues"})
    site.repo.add_issue("Old", labels=["bug"])
    site.sync()
    site.repo = site.forge.add_repository("other/widget")
    second = site.repo.add_milestone("2.0")
    site.configure(rules={"convention": "issues"})
    assert (list(site.sync()), site.export(), first.id) == (["main", "2.0"], [], second.id)
    site.published(second)


@pytest.mark.parametrize("tracker", ["github"])
def test_the_trackers_default_branch_is_followed_and_an_empty_repository_is_no_failure(bare_site):
    site = bare_site
    assert site.sync()["main"]["report"]["verdict"] == "too-early"
    site.git.fill([2], start=month(-1))
    site.git.git("checkout", "-q", "-b", "topic")
    site.git.commit("Fix more", days_ago(1))
    assert site.sync()["main"]["report"]["tally"]["counted"] == 2
    site.repo.default_branch = "topic"
    assert site.sync()["topic"]["report"]["tally"]["counted"] == 3


@pytest.mark.parametrize("tracker", ["github"])
def test_nothing_is_read_again_until_the_calendar_moves_on(young_site, monkeypatch):
    class NextMonth(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.fromisoformat(f"{next_month}-01").replace(tzinfo=UTC) + timedelta(hours=1)

    next_month, before = month(1), young_site.sync()["main"]["report"]["counts"]
    with monkeypatch.context() as patch:
        patch.delattr(harvest, "read_history")
        young_site.sync()
    monkeypatch.setattr(periods, "datetime", NextMonth)
    after = young_site.sync()["main"]["report"]["counts"]
    assert [[count["complete"] for count in counts] for counts in (before, after)] == [[1, 0], [1, 1, 0]]
