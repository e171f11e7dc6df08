"""Requests whose commits were rewritten as they were merged, on simulated merge trains."""

import random

import pytest

from harvester.counting.matching import lacks_merge_commits, requests_of
from harvester.records import Change
from harvester.trackers.records import PullRequest


class Branch:
    def __init__(self):
        self.changes, self.requests, self.truth = [], [], {}

    def commit(self, time, subject="A direct push"):
        sha = f"{len(self.changes):040x}"
        self.changes.append(Change((sha,), time, subject, ("a.c",), f"{len(self.changes) - 1:040x}"))
        return sha

    def merge(self, rebased_at, merged_at, commits=2, is_titled=False, target="main"):
        number = len(self.requests) + 1
        self.truth |= {self.commit(rebased_at, f"Step {step} of {number}"): number for step in range(commits)}
        title = f"Step 0 of {number}" if is_titled else "A title of its own"
        known = {"target_branch": target, "commits": (f"lost{number}",) if target else ()}
        self.requests.append(PullRequest(number=number, title=title, updated_at=0, merged_at=merged_at, **known))

    def found(self, branch="main"):
        return {sha: request.number for sha, request in requests_of(self.changes, self.requests, branch).items()}


@pytest.mark.parametrize("pipeline", [0, 300, 7200])
@pytest.mark.parametrize("seed", range(5))
def test_each_request_of_a_train_gets_its_own_commits_and_no_direct_push(seed, pipeline):
    chance, branch, now = random.Random(seed), Branch(), 10**9
    for _ in range(60):
        for _ in range(chance.randint(1, 6)):
            now += chance.randint(5, 200)
            branch.merge(now, now + pipeline + 1, chance.randint(1, 4), is_titled=chance.random() < 0.5)
        now += pipeline + chance.randint(60, 40_000)
        if chance.random() < 0.3:
            branch.commit(now)
            now += chance.randint(60, 40_000)
    assert branch.found() == branch.truth


@pytest.mark.parametrize("is_titled", [True, False])
def test_requests_that_were_rebased_in_one_second_are_still_one_change_each(is_titled):
    branch = Branch()
    for _ in range(3):
        branch.merge(1000, 1600, is_titled=is_titled)
    found = branch.found()
    assert (found.keys(), set(found.values())) == (branch.truth.keys(), {1, 2, 3})
    assert found == branch.truth or not is_titled


def test_a_request_takes_nothing_from_another_branch_or_from_long_before():
    branch = Branch()
    branch.merge(1000, 1600)
    branch.merge(2000, 200_000)
    assert (branch.found("stable"), set(branch.found().values())) == ({}, {1})


@pytest.mark.parametrize(("wait", "lacks"), [(1, False), (600, True), (200_000, False)])
def test_merge_commits_are_wanted_only_where_time_cannot_tell(wait, lacks):
    branch = Branch()
    branch.merge(1000, 1000 + wait, target=None)
    assert lacks_merge_commits(branch.changes, branch.requests, "main") is lacks
