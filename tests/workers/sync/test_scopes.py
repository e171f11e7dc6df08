"""Which faults belong to a release line or a milestone, and what is said of them."""

import pytest

from config.periods import Period, today
from tests.support.cli import run
from tests.support.sites import days_ago, month

BORROWED = "too little data of its own"


@pytest.fixture
def tracker():
    return "github"


def fix_for(site, milestone, days, branch="main"):
    """A commit on each of these days, which closes an issue of the milestone."""
    issues = [site.repo.add_issue(milestone=milestone, opened_at=day) for day in days]
    commits = [
        (day, f"Mend it\n\nFixes #{issue.number}", "src/app.py") for day, issue in zip(days, issues, strict=True)
    ]
    site.git.load(commits, branch)
    return issues


def test_a_milestone_with_too_little_data_shows_the_projects_forecast_for_its_own_due_date(site):
    near, far = (site.repo.add_milestone(title, due=days_ago(-days)) for title, days in (("1.0", 5), ("2.0", 400)))
    fix_for(site, near, [days_ago(3)])
    site.configure(target={"rate": 1})
    scopes = site.sync()
    project, first, second = (scopes[name]["report"] for name in ("main", "1.0", "2.0"))
    assert first["forecast"] == second["forecast"] == project["forecast"]
    assert (first["target"]["due"], second["target"]["due"]) == (near.due, far.due)
    assert first["outlook"]["chance_on_due"] < second["outlook"]["chance_on_due"]
    assert BORROWED in site.published(near)[1].body
    assert "The milestone itself has 1 change so far" in site.published(near)[1].body
    near.due = far.due
    assert site.sync()["1.0"]["report"]["outlook"] == second["outlook"]


def test_a_young_milestone_is_counted_by_week_and_an_older_one_by_month(site):
    young, old = site.repo.add_milestone("young"), site.repo.add_milestone("old")
    monday = today().weekday()
    fix_for(site, old, [f"{month(-back)}-15" for back in range(7, 0, -1) for _ in range(2)])
    fix_for(site, young, [days_ago(monday + 7 * back) for back in range(8, 0, -1) for _ in range(back)])
    site.configure(target={"rate": 10})
    scopes = site.sync()
    weekly, monthly = scopes["young"]["report"], scopes["old"]["report"]
    assert (weekly["period"], [count["faults"] for count in weekly["counts"]]) == ("week", [8, 7, 6, 5, 4, 3, 2, 1, 0])
    assert (monthly["period"], [count["faults"] for count in monthly["counts"]]) == ("month", [2] * 7 + [0])
    assert (weekly["target"]["rate"], monthly["target"]["rate"]) == (pytest.approx(70 / Period.MONTH.days), 10)
    assert BORROWED not in site.published(young)[1].body


def test_release_lines_and_mapped_milestones_count_as_scan_does(site):
    site.git.git("tag", "v1", "HEAD~60")
    site.git.git("branch", "1.x")
    site.git.load([(days_ago(2), f"Fix old fault {n}", "src/app.py") for n in range(3)], "1.x")
    site.repo.add_milestone("2.0")
    site.configure(
        release_line=[{"name": "stable", "ref": "1.x", "not": ["main"]}],
        milestones={"ranges": {"2.0": {"since": "v1"}}},
    )
    scopes = site.sync()
    for name, flags in (("stable", ("--ref", "1.x", "--not", "main")), ("2.0", ("--since", "v1"))):
        scanned = run("faults", site.git, *flags, "--format", "json").json
        assert site.counted("--scope", name) == [row["subject"] for row in scanned if row["counted"]]
    assert (scopes["stable"]["report"]["scope"], scopes["stable"]["report"]["tally"]["counted"]) == ("1.x, not main", 3)
    assert len(site.counted("--scope", "2.0")) == 60
    site.configure()
    assert (list(site.sync()), site.counted("--scope", "2.0")) == (["main", "2.0"], [])


def test_a_milestone_takes_faults_from_release_lines_and_a_backport_counts_once(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.1")
    site.git.git("branch", "1.x")
    [both] = fix_for(site, milestone, [days_ago(3)])
    site.git.load([(days_ago(2), f"Backport\n\nFixes #{both.number}", "src/app.py")], "1.x")
    fix_for(site, milestone, [days_ago(1)], "1.x")
    site.repo.add_request(merged_at=days_ago(400), merge_commit="f" * 40, target_branch="other", milestone=milestone)
    site.configure(release_line=[{"name": "1.x", "ref": "1.x"}])
    notes = site.sync()["1.1"]["report"]["notes"]
    assert site.counted("--scope", "1.1") == ["Mend it", "Mend it"]
    assert any(note.startswith("Not counted: 1 of this milestone's 1 merged requests") for note in notes)


def test_under_the_issues_convention_a_range_takes_the_reports_since_it_began(young_site):
    site = young_site
    for title, days in (("Before", 30), ("After", 3)):
        site.repo.add_issue(title, labels=["bug"], opened_at=days_ago(days))
    site.configure(rules={"convention": "issues"}, release_line=[{"name": "next", "since": "v1"}])
    site.git.git("tag", "v1")
    site.git.commit("Begin the next", days_ago(10))
    site.sync()
    assert (site.counted(), site.counted("--scope", "next")) == (["Before", "After"], ["After"])


def test_a_line_whose_branch_is_missing_fails_alone(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    site.configure(release_line=[{"name": "stable", "ref": "1.x"}])
    for _ in range(2):
        result = site.run("sync")
        assert (result.code, "stable" in result.err, "'1.x'" in result.err) == (1, True, True)
    site.published(milestone)
    site.git.git("branch", "1.x")
    assert site.sync()["stable"]["report"]["tally"]["counted"] == 2
