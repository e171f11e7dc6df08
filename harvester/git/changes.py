"""Groups commits into changes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from operator import attrgetter

from config.periods import SECONDS_PER_DAY
from harvester.counting.bumps import FEW_FILES, bump_kind
from harvester.counting.paths import builtin_kind
from harvester.counting.references import UNTITLED_MERGES
from harvester.git.cache import Graph
from harvester.git.commits import Commit
from harvester.git.graph import Branch
from harvester.records import Change

_Copies = Mapping[str, tuple[str, ...]]  # from a commit to its unmarked cherry-picks

_GATHERING_SECONDS = 7 * SECONDS_PER_DAY  # a bundle of backports is made in one sitting, and is one request


def group_changes(
    branches: Sequence[Branch], graph: Graph, commits: Mapping[str, Commit], times: Mapping[str, int]
) -> list[Change]:
    """One change for each merge that names a request, and one for each commit outside those. Oldest first."""
    copies = _unmarked_copies(branches, commits)
    owners: dict[str | None, str | None] = {None: None}  # for each merge, the innermost request that holds its branch
    requests: dict[str, tuple[Change, list[str]]] = {}  # each with the commits that it brought in
    changes = []
    for merge, run in branches:
        owner = owners[merge]
        for sha in run:
            parents, commit = graph[sha], commits[sha]
            if len(parents) < 2:
                if owner:
                    requests[owner][1].append(sha)
                else:
                    changes.append(_single(sha, commit, times[sha], parents, merge, copies))
            elif commit.request is None:
                owners[sha] = owner
            else:
                owners[sha] = sha
                change = _single(sha, commit, times[sha], parents, None, copies)
                requests[sha] = change, []
                changes.append(change)

    for change, members in requests.values():
        brought = {member: commits[member] for member in reversed(members)}
        for squash in _squashed_requests(brought, change):
            changes.append(_single(squash, brought.pop(squash), times[squash], graph[squash], None, copies))
        _absorb(change, brought, copies)
    changes.reverse()
    changes.sort(key=attrgetter("time"))
    return changes


def _single(sha: str, commit: Commit, time: int, parents: Sequence[str], merge: str | None, copies: _Copies) -> Change:
    return Change(
        (sha,),
        time,
        commit.subject,
        commit.paths,
        parents[0] if parents else None,
        commit.request,
        commit.closes,
        commit.keys,
        commit.has_reference,
        commit.picked_from + copies.get(sha, ()),
        commit.reverts,
        commit.bump,
        commit.corrective,
        commit.corrective_reason,
        merge,
    )


def _squashed_requests(members: Mapping[str, Commit], merge: Change) -> list[str]:
    """Where a request mostly gathers others, as one from a development branch does, those others, newest first."""
    others = {
        sha: number
        for sha, commit in members.items()
        if (number := commit.request) not in (None, merge.request) and f"#{number}" not in merge.closes + commit.closes
    }
    if len(set(others.values())) < 2 or 2 * len(others) <= len(members):
        return []
    times = [members[sha].time for sha in others]
    return list(reversed(others)) if max(times) - min(times) >= _GATHERING_SECONDS else []


def _absorb(change: Change, members: Mapping[str, Commit], copies: _Copies) -> None:
    """Add to a merge the commits that it brought in."""
    change.commits += tuple(members)
    change.paths = _union(commit.paths for commit in members.values())
    change.closes = _union([change.closes, *(commit.closes for commit in members.values())])
    change.keys = change.keys or _union(commit.keys for commit in members.values())
    # What the request is depends on the commits that touch code, and not on a changelog entry beside them.
    code = {sha: commit for sha, commit in members.items() if not all(map(builtin_kind, commit.paths))} or members
    if not code:
        return
    origins = [commit.picked_from + copies.get(sha, ()) for sha, commit in code.items()]
    if all(origins):
        change.picked_from += _union(origins)
    first = next(iter(code.values()))
    if all(commit.reverts for commit in code.values()):
        change.reverts = first.reverts
    if not change.reverts:
        all_bumps = all(commit.bump for commit in code.values())
        is_small = len(code) == 1 or sum(not builtin_kind(path) for path in change.paths) <= FEW_FILES
        change.bump = first.bump if all_bumps else bump_kind(change.subject, "", change.paths) if is_small else None
    if change.subject.startswith(UNTITLED_MERGES):
        change.subject = first.subject
        repairs = [commit for commit in code.values() if commit.corrective]
        if 2 * len(repairs) > len(code):
            change.corrective, change.corrective_reason = True, repairs[0].corrective_reason


def _unmarked_copies(branches: Sequence[Branch], commits: Mapping[str, Commit]) -> dict[str, tuple[str, ...]]:
    """Cherry-picks made without `-x`: the same author, author time, subject and files on another branch."""
    first_seen: dict[int, tuple[int, str]] = {}
    twins: dict[str, tuple[str, ...]] = defaultdict(tuple)
    for index, branch in enumerate(branches):
        for sha in branch.commits:
            commit = commits[sha]
            if not commit.paths:
                continue
            other_index, other = first_seen.setdefault(commit.fingerprint, (index, sha))
            if other_index != index and commit.paths == commits[other].paths:
                twins[sha] += (other,)
                twins[other] += (sha,)
    return twins


def _union(groups: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(groups)))
