import itertools

import pytest

from config.errors import InputError
from config.rules import Convention, Rules
from harvester.counting.issues import mean_days_to_repair
from harvester.counting.ledger import build_ledger
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import CountingRuling, GitScope
from harvester.trackers.records import Issue, PullRequest, TrackerData
from tests.support.repos import seconds

DAY = 86_400


@pytest.fixture
def commit(repo):
    """Commits an hour apart, after a root commit."""
    clock = itertools.count(seconds("2025-01-01"), 3600)
    repo.commit("Begin", next(clock))
    return lambda message, *paths: repo.commit(message, next(clock), *paths)


@pytest.fixture
def ledger(repo, tmp_path):
    def ledger(*, issues=None, requests=None, forge="github", paths=(), **settings):
        rules = Rules(**settings)
        tracker = None
        if issues or requests:
            known = {"issues": tuple(issues or ()), "requests": tuple(requests or ())}
            tracker = TrackerData(tracker=forge, repository="acme/widget", default_branch="main", **known)
        history = read_history(open_repository(str(repo), tmp_path / "cache"), GitScope(), rules, tracker=forge)
        return build_ledger(history.changes, rules, tracker=tracker, paths=paths)[1:]

    return ledger


def issue(number, **fields):
    return Issue(**{"number": number, "title": "Title", "opened_at": number, "updated_at": 0} | fields)


def request(number, **fields):
    return PullRequest(**{"number": number, "title": "Request", "updated_at": 0, "merged_at": 1} | fields)


def counted(entries):
    return [entry.counted for entry in entries]


def test_every_change_to_product_code_counts_whatever_it_is_called(commit, ledger):
    commit("Add a feature", "src/a.py", "README.md")
    commit("Fix the manual", "docs/a.md", "tests/test_a.py")
    commit("Release 1.0.0", "src/a.py")
    assert [(entry.ruling, entry.reason, entry.paths) for entry in ledger()] == [
        (CountingRuling.COUNTED, "changes product code: src/a.py", ("src/a.py",)),
        (CountingRuling.NOT_PRODUCT, "no product code: only documentation, tests", ()),
        (CountingRuling.BUMP, "a version bump", ("src/a.py",)),
    ]
    assert counted(ledger(count_bumps=True)) == [True, False, True]


def test_one_issue_or_key_is_one_fault_dated_at_its_first_change_to_code(commit, ledger):
    commit("Describe it, fixes #1", "README.md")
    first = commit("Try, fixes #1")
    commit("Try again. Closes #1")
    commit("Merely see #1")
    commit("PROJ-7 part one")
    commit("PROJ-7 part two")
    commit("Read UTF-8")
    commit("Write UTF-8")
    entries = ledger()
    assert counted(entries) == [False, True, False, True, True, False, True, True]
    assert entries[2].reason == f"same fault as {first[:8]}: both name #1"


def test_a_revert_is_a_correction_of_its_own(repo, commit, ledger):
    target = commit("PROJ-7 cache it, fixes #1")
    repo.git("revert", "--no-edit", "HEAD", when="2025-02-01")
    assert counted(ledger()) == [True, True]
    assert ledger()[1].reason.endswith(f"reverts {target[:8]}")


@pytest.mark.parametrize("flags", [("-x",), ()])
def test_a_commit_and_its_cherry_pick_are_one_fault(repo, commit, ledger, flags):
    repo.git("branch", "stable")
    fix = commit("Stop the crash", "src/b.py")
    repo.git("switch", "-q", "stable")
    repo.git("cherry-pick", *flags, fix, when="2025-02-01")
    repo.git("switch", "-q", "main")
    repo.merge("stable", "Merge branch 'stable'", "2025-02-02")
    assert [(entry.key == fix, entry.ruling) for entry in ledger()] == [
        (True, CountingRuling.COUNTED),
        (False, CountingRuling.SAME_FAULT),
    ]


def test_look_alikes_in_a_row_are_separate_faults(repo, commit, ledger):
    repo.load([("2025-02-01", "Fix", "src/app.py")] * 3)
    assert counted(ledger()) == [True] * 3


def test_require_reference(commit, ledger):
    for message in ("Plain", "See #4", "PROJ-1 keyed", "Squashed (#5)"):
        commit(message)
    assert counted(ledger(require_reference=True)) == [False, True, True, True]


def test_chosen_paths(commit, ledger):
    commit("One", "api/a.py", "db/a.py")
    commit("Two", "db/a.py")
    assert [(e.ruling, e.paths) for e in ledger(paths=["api"])] == [
        (CountingRuling.COUNTED, ("api/a.py",)),
        (CountingRuling.OUTSIDE_PATHS, ()),
    ]


def test_corrective_asks_the_issue_then_the_request_then_the_message(commit, ledger):
    for message in ("feat: a, closes #1", "fix: b, closes #2", "feat: c (#3)", "fix: d, closes #4", "feat: e"):
        commit(message)
    known = {
        "issues": [
            issue(1, type="Bug", labels=("feature",)),
            issue(2, labels=("enhancement",)),
            issue(4, labels=("debug",)),
        ],
        "requests": [request(3, labels=("kind/bug",))],
    }
    entries = ledger(convention=Convention.CORRECTIVE, **known)
    assert counted(entries) == [entry.counted_by_other for entry in ledger(**known)] == [True, False, True, True, False]
    assert entries[0].reason == 'repairs a defect: #1 has the type "Bug"'


def test_a_person_overrules_by_configuration_or_label(commit, ledger):
    docs, code = commit("Docs", "README.md"), commit("Code")
    for message in ("PROJ-1 keyed", "Squashed (#5)", "One, fixes #6", "Two, fixes #7", "Three, fixes #7"):
        commit(message, "README.md" if "#7" in message else "src/app.py")
    entries = ledger(
        count=(docs[:7],),
        ignore=(code, "proj-1"),
        issues=[issue(6, labels=("Faultcast: Ignore",)), issue(7, labels=("faultcast: count",))],
        requests=[request(5, labels=("faultcast: ignore",))],
    )
    assert counted(entries) == [True, False, False, False, False, True, False]
    assert entries[3].reason == '#5 is labelled "faultcast: ignore"'


def test_keywords_in_a_description_link_only_on_the_default_branch(commit, ledger):
    for message in ("One (#10)", "Two (#11)", "Three (#12)", "Four, fixes Acme/Widget#1"):
        commit(message)
    requests = [
        request(10, closes=(1,), milestone=3, target_branch="main"),
        request(11, closes=(1,)),
        request(12, closes=(1,), target_branch="stable"),
    ]
    entries = ledger(issues=[issue(1, milestone=4)], requests=requests)
    assert counted(entries) == [True, False, True, False]
    assert (entries[0].issues, entries[0].milestones) == ((1,), (3, 4))


@pytest.mark.parametrize("knows_commit", [True, False])
def test_a_rebase_merge_is_one_change(repo, commit, ledger, knows_commit):
    commit("Before")
    merged = seconds("2025-03-01")
    made = [repo.commit(f"Step {step}", merged, f"src/{step}.py") for step in range(3)]
    repo.commit("After", merged + 600)
    rebased = request(9, merged_at=merged + 1, commits=(made[-1],) if knows_commit else (), closes=(1,))
    before, entry, after = ledger(issues=[issue(1)], requests=[rebased])
    assert (entry.commits, entry.subject, entry.request, entry.issues) == (tuple(reversed(made)), "Request", 9, (1,))
    assert (before.request, after.request) == (None, None)


def test_a_merge_that_only_the_tracker_knows_as_a_request(repo, commit, ledger):
    repo.git("switch", "-qc", "fix")
    commit("One")
    commit("Two")
    repo.git("switch", "-q", "main")
    merge = repo.merge("fix", "A template of our own", "2025-03-01")
    (entry,) = ledger(forge="gitlab", requests=[request(2, commits=(merge,), merged_at=seconds("2025-03-01"))])
    assert (entry.key, len(entry.commits), entry.time) == (merge, 3, seconds("2025-03-01"))


def test_the_issues_convention_and_the_time_to_repair():
    bug = ("bug",)
    issues = (
        issue(1, labels=bug, closed_at=1 + 2 * DAY, resolution="completed"),
        issue(2, type="Bug", confidential=True, closed_at=2 + 4 * DAY),
        issue(3, labels=bug, closed_at=99 * DAY, resolution="duplicate"),
        issue(4, labels=bug, closed_at=99 * DAY, resolution="not_planned"),
        issue(5, labels=("bug", "duplicate")),
        issue(6, labels=("not a bug",)),
        issue(7, labels=("oops",)),
        issue(8, labels=bug, is_tracking=True),
    )
    rules = Rules(convention=Convention.ISSUES, bug_labels=("Oops",))
    entries = build_ledger(
        [], rules, tracker=TrackerData(tracker="github", repository="a/b", default_branch="m", issues=issues)
    )
    assert counted(entries) == [True, True, False, False, False, False, True]
    assert entries[1].subject == "(confidential)"
    assert mean_days_to_repair(issues, rules) == 3
    with pytest.raises(InputError, match="needs a tracker"):
        build_ledger([], rules)


@pytest.mark.parametrize("digits", [7, 9, 12])
def test_a_cherry_pick_may_abbreviate_its_origin(commit, ledger, digits):
    origin = commit("Stop the crash")
    commit(f"Backport it\n\n(cherry picked from commit {origin[:digits]})")
    assert counted(ledger()) == [True, False]


def test_a_request_dated_at_its_merge_takes_its_place_in_time(repo, commit, ledger):
    repo.git("switch", "-qc", "topic")
    repo.commit("On the branch, fixes #9", "2025-01-05", "src/a.c")
    repo.git("switch", "-q", "main")
    repo.commit("On main, fixes #9", "2025-02-05", "src/b.c")
    merge = repo.merge("topic", "Merge branch 'topic'", "2025-04-01")
    entries = ledger(requests=[request(1, merged_at=seconds("2025-04-01"), commits=(merge,))])
    assert [(entry.time, entry.counted) for entry in entries] == [
        (seconds("2025-02-05"), True),
        (seconds("2025-04-01"), False),
    ]


def test_on_gitlab_a_hash_sign_names_an_issue(commit, ledger):
    for message in ("One (#12)", "Two (#13)\n\nSee merge request acme/widget!7", "Merge pull request #12 from a/b"):
        commit(message)
    known = {"issues": [issue(12, milestone=1)], "requests": [request(12, milestone=2), request(7, milestone=3)]}
    entries = ledger(forge="gitlab", **known)
    assert [(entry.request, entry.milestones) for entry in entries] == [(None, (1,)), (7, (3,)), (None, ())]


def test_another_projects_request_is_not_ours_but_one_from_before_a_rename_is(commit, ledger):
    paths = ("other/widget", "Acme/Widget", "acme/old-name")
    *_, renamed = [commit(f"Work\n\nSee merge request {path}!{number}") for number, path in enumerate(paths, 1)]
    entries = ledger(forge="gitlab", requests=[request(1), request(2), request(3, commits=(renamed,))])
    assert [entry.request for entry in entries] == [None, 2, 3]
