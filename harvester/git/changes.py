"""Groups commits into changes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from operator import attrgetter

from config.periods import SECONDS_PER_DAY
from harvester.counting.bumps import FEW_FILES, bump_kind
from harvester.counting.commit_summary import CommitSummary
from harvester.counting.corrective.classifier import judge_by_commits
from harvester.counting.corrective.evidence import SILENT, Classification
from harvester.counting.corrective.security import FORK_MERGES
from harvester.counting.file_kinds import likely_code
from harvester.counting.references import UNTITLED_MERGES
from harvester.counting.titles import is_batch_title, is_release_title
from harvester.git.graph import Branch, Graph
from harvester.records import Change

_GATHERING_SECONDS = 7 * SECONDS_PER_DAY  # commits that cite several numbers within a week may be one piece of work


def group_changes(
    branches: Sequence[Branch], graph: Graph, commits: Mapping[str, CommitSummary], times: Mapping[str, int]
) -> list[Change]:
    """Return a change for each merged request, and for each commit outside those or in a batch. Oldest first."""
    changes: list[Change] = []
    requests: list[tuple[Change, list[Change]]] = []  # each with the commits that it brought in
    # For each merge, where the commits of its branch go: to the innermost request that holds it, if any.
    destinations: dict[str | None, list[Change]] = {None: changes}
    first_seen: dict[int, tuple[list[str], Change]] = {}
    for merge, run in branches:
        destination = destinations[merge]
        for sha in run:
            parents, commit = graph[sha], commits[sha]
            if len(parents) < 2:
                destination.append(change := _single(sha, commit, times[sha], parents, merge))
                if commit.paths:
                    other_run, other = first_seen.setdefault(commit.fingerprint, (run, change))
                    if other_run is not run:
                        _link_copies(change, other)
            elif commit.request is None and not commit.subject.startswith(FORK_MERGES):
                destinations[sha] = destination
            else:
                changes.append(change := _single(sha, commit, times[sha], parents, None))
                requests.append((change, destinations.setdefault(sha, [])))

    for change, members in requests:
        if _is_batch(change, members):
            changes += (_landed_with(change, member) for member in members)
            continue
        squashes = _squashed_requests(members, change, commits)
        for squash in squashes.values():
            squash.merged_by = None
            changes.append(squash)
        _absorb(change, [member for member in reversed(members) if member.commits not in squashes])
    changes.reverse()
    changes.sort(key=attrgetter("time"))
    return changes


def _single(sha: str, commit: CommitSummary, time: int, parents: Sequence[str], merge: str | None) -> Change:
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
        commit.picked_from,
        commit.reverts,
        commit.bump,
        commit.corrective,
        commit.corrective_reason,
        merge,
        commit.request_project,
        commit.listed_picks,
    )


def _link_copies(one: Change, other: Change) -> None:
    """A cherry-pick made without `-x` has the same author, author time, subject and files on another branch."""
    if one.paths == other.paths:
        one.picked_from += other.commits
        other.picked_from += one.commits


def _is_batch(merge: Change, members: Sequence[Change]) -> bool:
    """Whether a request carries several unrelated backports, rather than the commits of one."""
    if is_batch_title(merge.subject):
        return True
    picks = [member for member in members if member.picked_from]
    requests = {member.request for member in members if f"#{member.request}" not in merge.closes + member.closes}
    has_several = len(requests - {None, merge.request}) > 1
    if is_release_title(merge.subject):
        return has_several or len(picks) > 1
    return has_several and 2 * len(picks) > len(members)


def _landed_with(batch: Change, pick: Change) -> Change:
    """Date a pick at its batch's merge, and give it the batch's request if it names none."""
    pick.time, pick.merged_by, pick.has_reference = batch.time, None, True
    if pick.request is None:
        pick.request, pick.request_project = batch.request, batch.request_project
    return pick


def _squashed_requests(
    members: Sequence[Change], merge: Change, commits: Mapping[str, CommitSummary]
) -> dict[tuple[str, ...], Change]:
    """Where a request mostly gathers others, as one from a development branch does, those others."""
    others = [
        member
        for member in members
        if member.request not in (None, merge.request) and f"#{member.request}" not in merge.closes + member.closes
    ]
    if 2 * len(others) <= len(members) or len({other.request for other in others}) < 2:
        return {}
    times = [commits[other.commits[0]].time for other in others]
    return {other.commits: other for other in others} if max(times) - min(times) >= _GATHERING_SECONDS else {}


def _absorb(change: Change, members: Sequence[Change]) -> None:
    """Add to a merge the commits that it brought in."""
    change.commits += tuple(member.commits[0] for member in members)
    change.paths = _union(member.paths for member in members)
    change.closes = _union([change.closes, *(member.closes for member in members)])
    change.keys = change.keys or _union(member.keys for member in members)
    # What the request is depends on the commits that touch code, and not on a changelog entry beside them.
    files = set(likely_code(change.paths))
    code = [member for member in members if not files.isdisjoint(member.paths)] or members
    if not code:
        return
    if all(member.picked_from for member in code):
        change.picked_from += _union(member.picked_from for member in code)
    first = code[0]
    if all(member.reverts for member in code):
        change.reverts = first.reverts
    if not change.reverts:
        all_bumps = all(member.bump for member in code)
        is_small = len(code) == 1 or len(files) <= FEW_FILES
        change.bump = first.bump if all_bumps else bump_kind(change.subject, "", change.paths) if is_small else None
    title, *classified = (Classification(part.corrective, part.corrective_reason) for part in (change, *code))
    if change.subject.startswith(FORK_MERGES):
        title = Classification(True, f'says "{change.subject[:50]}"')
    elif change.subject.startswith(UNTITLED_MERGES):
        change.subject, title = first.subject, title if title.corrective else SILENT
    change.corrective, change.corrective_reason = judge_by_commits(title, classified)


def _union(groups: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(groups)))
