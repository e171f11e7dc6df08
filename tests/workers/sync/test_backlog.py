"""A milestone's open bugs, from the tracker to its comment and labels."""

import re
from datetime import timedelta

import pytest

from config.periods import today
from tests.support.sites import days_ago, month

only_github = pytest.mark.parametrize("tracker", ["github"])


def add_bugs(site, milestone, number, *, opened=20, closed=None, labels=(), **fields):
    return [
        site.repo.add_issue(
            f"Crash {place}",
            labels=["bug", *labels],
            milestone=milestone,
            opened_at=days_ago(opened + place),
            closed_at=None if closed is None else days_ago(closed + place),
            **fields,
        )
        for place in range(number)
    ]


def shown(site, milestone):
    """The comment above its first fold, and the label for the due date."""
    issue, comment, _ = site.published(milestone)
    labels = [label.removeprefix("due date: ") for label in issue.labels if label.startswith("due date: ")]
    return comment.body.partition("<details>")[0].replace("\u200b", ""), *labels


def test_the_comment_and_the_label_follow_the_open_bugs(site):
    milestone = site.repo.add_milestone("8.1", due=days_ago(-30))
    add_bugs(site, milestone, 20, opened=30, closed=22)
    site.sync()
    text, label = shown(site, milestone)
    assert ("**8.1 has no open bugs, and is due on" in text, label) == (True, "likely")

    add_bugs(site, milestone, 9)
    add_bugs(site, milestone, 3, labels=["blocker"])
    backlog = site.sync()["8.1"]["report"]["backlog"]
    text, label = shown(site, milestone)
    assert re.search(
        r"\*\*8\.1 is unlikely to be clear by .*% chance\.\*\* 12 bugs are open, 3 of them blockers\. Expect \d+ open "
        r".*In the project as a whole.*"
        r"Since last time:\*\* Open bugs went from 0 to 12 and blockers went from 0 to 3.*Close the 3 blockers",
        text,
        re.S,
    )
    assert (label, backlog["milestone"], backlog["open"], backlog["due"]) == ("unlikely", "8.1", 12, days_ago(-30))
    site.sync()
    assert site.forge.writes == []

    add_bugs(site, milestone, 60, opened=0)
    more = site.sync()["8.1"]["report"]["backlog"]
    assert "72 bugs are open" in shown(site, milestone)[0]
    assert more["open_at_due"]["median"] > 3 * backlog["open_at_due"]["median"]


def test_stalled_work_with_open_blockers_is_not_ready(site):
    milestone = site.repo.add_milestone("2.0", due=days_ago(-14))
    for week, fixes in enumerate([30, 20, 12, 7, 4, 2, 1]):
        for _ in range(fixes):
            site.repo.add_issue(
                labels=["bug"],
                milestone=milestone,
                opened_at=days_ago(120 - 7 * week),
                closed_at=days_ago(118 - 7 * week),
            )
    site.configure(target={"remaining": 20}, rules={"convention": "issues"})
    site.git.load([(days_ago(1), "Work on", "src/app.py")])
    site.sync()
    assert site.published(milestone)[2] == "ready"

    blockers = add_bugs(site, milestone, 12, opened=100, labels=["release-blocker"])
    report = site.sync()["2.0"]["report"]
    assert (site.published(milestone)[2], shown(site, milestone)[1]) == ("converging", "unlikely")
    assert (report["outlook"]["remaining"]["low"], report["outlook"]["chance_now"]) == (12, 0)
    assert "not ready while 12 blockers are open" in report["verdict_reason"]

    for issue in blockers:
        site.repo.update(issue, labels=["bug"])
    site.configure(target={"remaining": 5}, rules={"convention": "issues"})
    assert "12 bugs are open, and the target allows 5" in site.sync()["2.0"]["report"]["verdict_reason"]


def test_a_patch_milestone_with_every_bug_closed_gets_its_own_answer(bare_site):
    site = bare_site
    site.git.fill([10, 12, 9, 11, 10, 12, 10, 11], start=month(-8))
    milestone = site.repo.add_milestone("8.0.1", due=days_ago(-7))
    add_bugs(site, milestone, 3, opened=9, closed=4)
    add_bugs(site, site.repo.add_milestone("9.0"), 15)
    site.sync()
    text, label = shown(site, milestone)
    assert (re.findall(r"\*\*(.*?)\*\*", text)[0].startswith("8.0.1 has no open bugs"), label) == (True, "likely")
    assert not re.search(r"\*\*[^*\n]*no end is in sight", text)
    whole = site.published(milestone)[1].body
    assert "until then" not in whole
    next_month = today().replace(day=28) + timedelta(days=4)
    assert re.search(rf"Forecast:\*\* \d+ changes in {next_month:%b %Y}", whole)


def test_links_leave_no_trace_and_name_no_confidential_bug(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0", due=days_ago(-30))
    [public] = add_bugs(site, milestone, 1)
    site.repo.update(public, title="@all see #1")
    [secret] = add_bugs(site, milestone, 1, opened=90, confidential=True)
    site.repo.update(secret, title="Secret hole")
    site.sync()
    body = site.published(milestone)[1].body
    assert re.search(rf"\]\(http\S+/issues\?\S*(q=|%23){public.number}\)", body)
    assert not re.search(r"/issues/\d|@all|#\d+\b(?![a-f])", body.partition("<details>")[2])
    if site.forge.tracker == "gitlab":
        assert ("2 bugs are open" in body, "Secret" in body, f"%23{secret.number})" in body) == (True, False, False)


def test_the_label_respects_people_the_key_and_the_due_date(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0", due=days_ago(3))
    [bug] = add_bugs(site, milestone, 1)
    site.sync()
    text, label = shown(site, milestone)
    assert ("**1.0 was due on" in text, label) == (True, "unlikely")
    issue = site.published(milestone)[0]
    site.repo.update(issue, labels=[issue.labels[0], "due date: Friday"])
    site.lose_database()
    site.sync()
    assert site.forge.writes == []
    site.repo.close(bug)
    site.sync()
    assert shown(site, milestone)[1:] == ("Friday", "likely")
    site.configure(milestones={"due_date_label": False})
    site.sync()
    assert shown(site, milestone)[1:] == ("Friday",)
    site.configure()
    site.sync()
    milestone.due = None
    site.sync()
    assert shown(site, milestone)[1:] == ("Friday",)


@only_github
def test_a_team_that_labels_nothing_as_a_bug_is_told_the_key(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0", due=days_ago(-30))
    site.repo.add_issue(labels=["oops", "must"], milestone=milestone)
    assert site.sync()["1.0"]["report"]["backlog"]["open"] == 0
    text, _ = shown(site, milestone)
    assert "No bug is open, but 1 other issue is." in text
    assert "bug_labels" in text
    site.configure(rules={"bug_labels": ["oops"], "blocker_labels": ["must"]})
    assert site.sync()["1.0"]["report"]["backlog"]["blockers"]["open"] == 1


@only_github
def test_a_deferral_is_an_exit_from_one_milestone_and_an_arrival_in_the_next(young_site):
    site = young_site
    first, second = site.repo.add_milestone("1.0"), site.repo.add_milestone("1.1")
    bugs = add_bugs(site, first, 3, opened=30)
    site.sync()
    site.repo.update(bugs[0], milestone=second)
    backlogs = {name: scope["report"]["backlog"] for name, scope in site.sync().items()}
    assert [point["open"] for point in backlogs["1.0"]["history"]] == [1, 2, 3, 2]
    assert backlogs["1.1"]["history"] == [{"day": days_ago(0), "open": 1}]
    assert (backlogs["1.1"]["threats"][0]["age"], backlogs["main"]) == (30, None)


@only_github
def test_the_days_that_were_seen_make_a_track_record(young_site, monkeypatch):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    bugs = add_bugs(site, milestone, 4, opened=60)
    with monkeypatch.context() as patch:
        for module in ("context", "fit"):
            patch.setattr(f"workers.sync.{module}.today", lambda: today() - timedelta(days=45))
        site.sync()
    for bug in bugs[:3]:
        site.repo.update(bug, closed_at=days_ago(20))
    record = site.sync()["1.0"]["report"]["backlog"]["track_record"]
    assert (record["forecasts"], record["horizon"]) == (1, 42)
    assert re.search(r"6 weeks ahead, .*[01] of 1 forecast held", site.published(milestone)[1].body)


@only_github
def test_a_blocker_binds_the_branch_and_the_lines_that_it_may_concern(site):
    lines = [{"name": name, "ref": "main"} for name in ("1.x", "2.x")]
    site.configure(target={"rate": 20, "open_bugs": 3}, release_line=lines)
    [blocker] = add_bugs(site, site.repo.add_milestone("2.0.1"), 1, labels=["P0"])

    def ready():
        return [name for name, scope in site.sync().items() if scope["report"]["verdict"] == "ready"]

    assert ready() == ["1.x"]
    site.repo.update(blocker, milestone=None)
    assert ready() == []
    site.repo.close(blocker)
    assert ready() == ["main", "1.x", "2.x", "2.0.1"]
    add_bugs(site, None, 4)
    assert ready() == ["1.x", "2.x", "2.0.1"]
