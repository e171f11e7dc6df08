"""Joins changes to the tracker's requests and issues."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY
from harvester.counting.matching import requests_of
from harvester.counting.titles import is_batch_title
from harvester.records import Change
from harvester.trackers.records import Issue, PullRequest, TrackerData

# A number that was given out this long after a change landed meant something else then, as on an earlier tracker.
_LATE_SECONDS = 30 * SECONDS_PER_DAY


class Joined(NamedTuple):
    change: Change
    request: PullRequest | None = None
    issues: tuple[Issue, ...] = ()


def join(changes: Sequence[Change], tracker: TrackerData, branch: str) -> Iterator[Joined]:
    """Yield a branch's changes with their requests and issues, oldest first.

    The commits of one request become one change, unless the request is a batch of cherry-picks.
    """
    changes = _with_own_requests(changes, tracker)
    requests = requests_of(changes, tracker.requests, branch)
    groups: dict[int | str, list[Change]] = defaultdict(list)
    for change in changes:
        head = change.commits[0]
        # A later copy of a squashed request names its number too, but is a change of its own.
        is_part = head in requests and change.request is None and not is_batch_title(requests[head].title)
        groups[requests[head].number if is_part else head].append(change)

    combined = []
    for group in groups.values():
        request = requests.get(group[0].commits[0])
        combined.append((_combine(group, request) if request and group[0].request is None else group[0], request))

    issues = {issue.number: issue for issue in tracker.issues}
    for change, request in sorted(combined, key=lambda pair: pair[0].time):  # combining may have moved its date
        closes = [_local(reference, tracker.repository) for reference in change.closes]
        # Keywords in a description act only when the request goes into the default branch.
        if request and (request.target_branch or branch) == tracker.default_branch:
            closes += [f"#{number}" for number in request.closes]
        found = dict(_look_up(name, change, issues) for name in closes)
        found = {name: issue for name, issue in found.items() if not (issue and issue.is_tracking)}
        if tuple(found) != change.closes:
            change = replace(change, closes=tuple(found))
        yield Joined(change, request, tuple(issue for issue in found.values() if issue))


def _with_own_requests(changes: Sequence[Change], tracker: TrackerData) -> list[Change]:
    """Forget the number of a request that is another project's, or an earlier tracker's."""
    opened = {request.number: request.opened_at for request in tracker.requests}
    own = f"/{tracker.repository.lower()}"

    def is_foreign(change: Change) -> bool:
        # An address may have more before the path. A request from before a rename is found again by its commit.
        is_elsewhere = change.request_project and not f"/{change.request_project.lower()}".endswith(own)
        return bool(is_elsewhere) or opened.get(change.request or 0, 0) > change.time + _LATE_SECONDS

    return [replace(change, request=None) if is_foreign(change) else change for change in changes]


def _look_up(name: str, change: Change, issues: Mapping[int, Issue]) -> tuple[str, Issue | None]:
    issue = issues.get(int(name[1:])) if name[0] == "#" else None
    if issue and issue.opened_at > change.time + _LATE_SECONDS:
        return f"an earlier {name}", None  # still one fault with others of its time, but not with the new issue's
    return name, issue


def _local(reference: str, repository: str) -> str:
    path, _, number = reference.partition("#")
    return f"#{number}" if path.lower() in (repository.lower(), repository.rpartition("/")[2].lower()) else reference


def _combine(group: Sequence[Change], request: PullRequest) -> Change:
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
