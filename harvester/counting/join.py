"""Joins changes to the tracker's requests and issues."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from harvester.records import Change
from harvester.trackers.records import Issue, Request, TrackerData

# A forge that rebases a request stamps all its commits within moments of the merge.
_REBASE_SECONDS = 2
_MERGE_SECONDS = 10


class Joined(NamedTuple):
    change: Change
    request: Request | None = None
    issues: tuple[Issue, ...] = ()


def join(changes: Sequence[Change], tracker: TrackerData, *, on_default_branch: bool) -> Iterator[Joined]:
    """The changes, oldest first, with those of one request made one."""
    requests = _requests_of(changes, [request for request in tracker.requests if request.merged_at is not None])
    groups: dict[int | str, list[Change]] = defaultdict(list)
    for change in changes:
        head = change.commits[0]
        # A later copy of a squashed request names its number too, but is a change of its own.
        groups[requests[head].number if head in requests and change.request is None else head].append(change)

    combined = []
    for group in groups.values():
        request = requests.get(group[0].commits[0])
        combined.append((_combine(group, request) if request and group[0].request is None else group[0], request))

    issues = {issue.number: issue for issue in tracker.issues}
    for change, request in sorted(combined, key=lambda pair: pair[0].time):  # combining may have moved its date
        closes = [_local(reference, tracker.repository) for reference in change.closes]
        # Keywords in a description act only when the request goes into the default branch.
        if request and (
            request.target_branch == tracker.default_branch if request.target_branch else on_default_branch
        ):
            closes += [f"#{number}" for number in request.closes]
        found = {name: issues.get(int(name[1:])) if name[0] == "#" else None for name in closes}
        found = {name: issue for name, issue in found.items() if not (issue and issue.is_tracking)}
        if tuple(found) != change.closes:
            change = replace(change, closes=tuple(found))
        yield Joined(change, request, tuple(issue for issue in found.values() if issue))


def _local(reference: str, repository: str) -> str:
    path, _, number = reference.partition("#")
    return f"#{number}" if path.lower() in (repository.lower(), repository.rpartition("/")[2].lower()) else reference


def _requests_of(changes: Sequence[Change], merged: Sequence[Request]) -> dict[str, Request]:
    """The request of each change that has one, by the change's first commit."""
    by_number = {request.number: request for request in merged}
    # Of two requests that end in the same commit, the earlier one brought it in.
    latest_first = sorted(merged, key=lambda request: -(request.merged_at or 0))
    by_commit = {sha: request for request in latest_first for sha in request.commits}
    found: dict[str, Request] = {}
    for change in changes:
        head = change.commits[0]
        named = by_number.get(change.request) if change.request is not None else None
        if request := by_commit.get(head) or named or by_commit.get(change.merged_by or ""):
            found[head] = request

    free = {change.commits[0]: change for change in changes if change.request is None and change.parent}
    placed = {request.number for request in found.values()}
    unplaced = [request for request in merged if request.number not in placed and not request.commits]
    _place_by_time(unplaced, [change for head, change in free.items() if head not in found], found)
    for head, change in free.items():
        if head in found:
            _extend_over_rebase(change, free, found)
    return found


def _place_by_time(requests: Sequence[Request], changes: Sequence[Change], found: dict[str, Request]) -> None:
    """Give a request whose commits are not known the one that was made at the moment of its merge."""
    times = [change.time for change in changes]
    for request in requests:
        moment = request.merged_at or 0
        near = changes[bisect_left(times, moment - _MERGE_SECONDS) : bisect_right(times, moment + _REBASE_SECONDS)]
        if near := [change for change in near if change.commits[0] not in found]:
            found[min(reversed(near), key=lambda change: abs(change.time - moment)).commits[0]] = request


def _extend_over_rebase(last: Change, free: dict[str, Change], found: dict[str, Request]) -> None:
    request, change = found[last.commits[0]], last
    while (parent := free.get(change.parent or "")) and parent.commits[0] not in found:
        if not 0 <= change.time - parent.time <= _REBASE_SECONDS:
            return
        found[parent.commits[0]] = request
        change = parent


def _combine(group: Sequence[Change], request: Request) -> Change:
    """One change from the commits of a request that Git does not show as one."""
    last = group[-1]
    merge = (last.merged_by,) if last.merged_by and last.merged_by in request.commits else ()
    lead = next((change for change in group if change.corrective), last)
    return replace(
        lead,
        commits=merge + tuple(sha for change in reversed(group) for sha in change.commits),
        time=max(last.time, request.merged_at or 0) if merge else last.time,
        subject=request.title if len(group) > 1 and request.title else last.subject,
        paths=tuple(dict.fromkeys(chain.from_iterable(change.paths for change in group))),
        request=request.number,
        closes=tuple(dict.fromkeys(chain.from_iterable(change.closes for change in group))),
        keys=tuple(dict.fromkeys(chain.from_iterable(change.keys for change in group))),
        has_reference=True,
        picked_from=sum((c.picked_from for c in group), ()) if all(c.picked_from for c in group) else (),
        reverts=last.reverts if all(change.reverts for change in group) else None,
        bump=last.bump if all(change.bump for change in group) else None,
    )
