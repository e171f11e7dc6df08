"""Finds the merged request that brought each change in: by its commits, by its number, and failing those by time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY
from harvester.records import Change
from harvester.trackers.records import PullRequest

# A forge that rebases a request stamps all its commits within moments of each other.
_REBASE_SECONDS = 2
# It does so at the merge, or when the request enters a merge queue or train.
_MERGE_SECONDS = 10
_QUEUE_SECONDS = SECONDS_PER_DAY
_QUEUE_COMMITS = 200  # the most that are taken to wait behind a request

_time = attrgetter("time")


def requests_of(changes: Sequence[Change], requests: Sequence[PullRequest], branch: str) -> dict[str, PullRequest]:
    """The request of each change that has one, by the change's first commit."""
    return _Matcher(changes, requests, branch).found


def lacks_merge_commits(changes: Sequence[Change], requests: Sequence[PullRequest], branch: str) -> bool:
    """Whether a request that was listed without its commits may be what left a change without a request."""
    if all(request.target_branch for request in requests if request.merged_at):
        return False
    matcher = _Matcher(changes, requests, branch)
    loose = matcher.loose()
    return any(_before_merge(loose, request, _QUEUE_SECONDS) for request in matcher.unplaced(None))


class _Matcher:
    def __init__(self, changes: Sequence[Change], requests: Sequence[PullRequest], branch: str) -> None:
        self._merged = sorted((r for r in requests if r.merged_at is not None), key=attrgetter("merged_at", "number"))
        self._commits = {sha for change in changes for sha in change.commits}
        self._unnamed = {change.commits[0]: change for change in changes if change.request is None and change.parent}
        self.found: dict[str, PullRequest] = {}
        self._match_exactly(changes)
        self._extend_over_rebases()
        for request, change in _align(self.unplaced(branch), self.loose()):
            self.found[change.commits[0]] = request
        self._match_at_merge()
        self._extend_over_rebases()

    def loose(self) -> list[Change]:
        return [change for head, change in self._unnamed.items() if head not in self.found]

    def unplaced(self, target: str | None) -> list[PullRequest]:
        """The requests into this branch of which nothing is found. None stands for a branch that is not known."""
        placed = {request.number for request in self.found.values()}
        return [
            request
            for request in self._merged
            if request.target_branch == target
            and request.number not in placed
            and self._commits.isdisjoint(request.commits)
        ]

    def _match_exactly(self, changes: Sequence[Change]) -> None:
        by_number: dict[int | None, PullRequest] = {request.number: request for request in self._merged}
        # Of two requests that end in the same commit, the earlier one brought it in.
        by_commit = {sha: request for request in reversed(self._merged) for sha in request.commits}
        for change in changes:
            head = change.commits[0]
            if request := by_commit.get(head) or by_number.get(change.request) or by_commit.get(change.merged_by or ""):
                self.found[head] = request

    def _match_at_merge(self) -> None:
        """A request that may have gone into any branch gets only a commit that was made at the moment of its merge."""
        loose = self.loose()
        for request in self.unplaced(None):
            near = [loose[index] for index in _before_merge(loose, request, _MERGE_SECONDS)]
            if near := [change for change in near if change.commits[0] not in self.found]:
                moment = request.merged_at or 0
                self.found[min(reversed(near), key=lambda change: abs(change.time - moment)).commits[0]] = request

    def _extend_over_rebases(self) -> None:
        for head in self._unnamed.keys() & self.found.keys():
            change = self._unnamed[head]
            while (parent := self._unnamed.get(change.parent or "")) and parent.commits[0] not in self.found:
                if not _is_one_rebase(parent, change):
                    break
                self.found[parent.commits[0]] = self.found[head]
                change = parent


def _is_one_rebase(parent: Change, child: Change) -> bool:
    return child.parent == parent.commits[0] and 0 <= child.time - parent.time <= _REBASE_SECONDS


def _before_merge(changes: Sequence[Change], request: PullRequest, seconds: int) -> range:
    """The positions of the changes that were made in so many seconds up to the merge."""
    moment = request.merged_at or 0
    start = bisect_left(changes, moment - seconds, key=_time)
    return range(start, bisect_right(changes, moment + _REBASE_SECONDS, key=_time))


class _Alignment(NamedTuple):
    position: int  # of the last change that it uses
    score: float
    request: PullRequest | None = None
    before: "_Alignment | None" = None


def _align(requests: Sequence[PullRequest], changes: Sequence[Change]) -> Iterator[tuple[PullRequest, Change]]:
    """Give requests that were rebased as they were merged their last commits, which the tracker does not tell.

    Both come in the order of merging, so this is a sequence alignment, by dynamic programming.
    """
    position = attrgetter("position")
    best = [_Alignment(-1, 0)]  # the best alignment up to each position, where that beats all shorter ones
    for request, following in zip(requests, [*requests[1:], None], strict=False):
        extended = []
        for index in _before_merge(changes, request, _QUEUE_SECONDS)[-_QUEUE_COMMITS:]:
            before = best[bisect_left(best, index, key=position) - 1]
            score = before.score + _fit(request, following, changes, index)
            extended.append(_Alignment(index, score, request, before))
        start = bisect_left(best, extended[0].position, key=position) if extended else len(best)
        rivals, best[start:] = sorted(best[start:] + extended, key=lambda a: (a.position, -a.score)), []
        for alignment in rivals:
            if alignment.score > best[-1].score:
                best.append(alignment)
    last = best[-1]
    while last.request and last.before:
        yield last.request, changes[last.position]
        last = last.before


def _fit(request: PullRequest, following: PullRequest | None, changes: Sequence[Change], index: int) -> float:
    """How well a change suits as a request's last. A match is worth 1, and up to 1 more for each kind of evidence."""
    change = changes[index]
    wait = max((request.merged_at or 0) - change.time, _MERGE_SECONDS)
    score = 1 + math.log(_QUEUE_SECONDS / wait) / math.log(_QUEUE_SECONDS / _MERGE_SECONDS)
    child = changes[index + 1] if index + 1 < len(changes) else None
    # One rebase is split only for want of any other, or where the next request's title begins.
    if child and _is_one_rebase(change, child) and not (following and _is_about(child, following)):
        return score / 2
    while not _is_about(changes[index], request):
        if index == 0 or not _is_one_rebase(changes[index - 1], changes[index]):
            return score
        index -= 1
    return score + 1


def _is_about(change: Change, request: PullRequest) -> bool:
    return change.subject == request.title or any(f"#{number}" in change.closes for number in request.closes)
