"""Batches of picks, and the merges of security advisories, as the ledger counts them."""

import pytest

from config.rules import Rules
from harvester.counting.ledger import build_ledger
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import GitScope
from harvester.trackers.records import PullRequest, TrackerData
from tests.support.cli import run
from tests.support.repos import seconds

PICKED = "\n\n(cherry picked from commit {})"


@pytest.fixture(autouse=True)
def begun(repo):
    repo.commit("Begin", "2025-01-01")


def faults(repo, convention="paper"):
    rows = run("faults", repo, "--convention", convention, "--format", "json").json
    return [(row["subject"], row["request"], row["date"]) for row in rows if row["counted"]]


def merge(repo, title, *messages):
    repo.git("switch", "-qc", "topic")
    for number, message in enumerate(messages):
        repo.commit(message.format(f"{number}" * 40), "2025-01-20", f"src/{number}.py")
    repo.git("switch", "-q", "main")
    return repo.merge("topic", title, "2025-02-03")


def test_each_pick_of_a_merged_batch_is_a_change_dated_at_the_merge(repo):
    merge(repo, "Cherry-picks for 2.1.4 (#9)", "[FIXED] A deadlock", "Add a timeout option", "Fix a leak (#4)")
    repairs = {("[FIXED] A deadlock", 9, "2025-02-03"), ("Fix a leak (#4)", 4, "2025-02-03")}
    assert set(faults(repo, "corrective")) == repairs
    assert set(faults(repo)) == repairs | {("Add a timeout option", 9, "2025-02-03")}


@pytest.mark.parametrize(
    ("title", "messages", "count"),
    [
        ("Weekly update (#9)", (f"Fix a leak (#4){PICKED}", f"Fix a race (#5){PICKED}"), 2),
        ("Release 2.1.4 (#9)", (f"Fix a leak{PICKED}", f"Fix a race{PICKED}"), 2),
        ("[2.x] Fix a leak (#9)", (f"Free the buffer{PICKED}", f"Address the review{PICKED}"), 1),
    ],
)
def test_a_batch_is_also_known_by_what_it_holds(repo, title, messages, count):
    merge(repo, title, *messages)
    assert len(faults(repo)) == count


def test_a_squashed_batch_has_a_row_for_each_change_that_it_lists(repo):
    repo.commit("v1.0.1 (#20)\n\n* Fix a leak (#12)\n\n* Add a flag (#13)\n\n* Tidy up", "2025-02-03")
    links = "".join(f"- https://example.com/a/b/pull/{number}\n" for number in (14, 15))
    repo.commit(f"Cherry-picks for 1.0.2 (#21)\n\nIncludes:\n\n{links}", "2025-03-03")
    assert [request for _, request, _ in faults(repo)] == [12, 13, 14, 15]
    assert [request for _, request, _ in faults(repo, "corrective")] == [12, 14, 15]
    assert sum(count["faults"] for count in run("scan", repo, "--format", "json").json["counts"]) == 4


def test_a_release_that_lists_changes_of_its_own_branch_is_no_batch(repo):
    repo.commit("Fix a leak (#12)", "2025-02-01")
    repo.commit("Fix a race (#13)", "2025-02-02")
    repo.commit("v1.0.1 (#20)\n\n* Fix a leak (#12)\n\n* Fix a race (#13)", "2025-02-03")
    assert faults(repo) == [("Fix a leak (#12)", 12, "2025-02-01"), ("Fix a race (#13)", 13, "2025-02-02")]


@pytest.mark.parametrize(("title", "count"), [("Cherry-picks for 2.1.4", 2), ("Fix two things", 1)])
def test_a_tracker_does_not_join_the_commits_of_a_rebased_batch(repo, tmp_path, title, count):
    repo.commit("Fix a leak", "2025-02-03")
    last, now = repo.commit("Fix a race", "2025-02-03"), seconds("2025-02-03")
    request = PullRequest(number=9, title=title, updated_at=now, merged_at=now, target_branch="main", commits=(last,))
    tracker = TrackerData(tracker="github", repository="a/b", default_branch="main", requests=(request,))
    changes = read_history(open_repository(str(repo), tmp_path / "cache"), GitScope(), Rules()).changes
    assert [entry.request for entry in build_ledger(changes, Rules(), tracker=tracker) if entry.counted] == [9] * count


def test_the_merge_of_an_advisorys_fork_is_one_repair(repo):
    merge(repo, "Merge commit from fork", "Add a limit", "Rename the limit")
    assert faults(repo, "corrective") == [("Merge commit from fork", None, "2025-02-03")]
