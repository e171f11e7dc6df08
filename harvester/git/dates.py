"""Corrects commits' dates: those that are impossible, and those that a rebase or a migration stamped with one day."""

import time
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise

from config.errors import InputError
from config.periods import SECONDS_PER_DAY, day_of, midnight
from harvester.counting.commit_summary import CommitSummary
from harvester.git.graph import Branch, Graph

_YEAR = 365 * SECONDS_PER_DAY
_EARLIEST = midnight(date(1981, 1, 1))  # an unset clock reads 1970, or 1980 on DOS and in zip files
_LONG_GAP = 10 * _YEAR
_STRAYS = 5
_FEWEST_REWRITTEN = 10
_REWRITE_DELAY = 14 * SECONDS_PER_DAY
_REWRITE_SPREAD = 60 * SECONDS_PER_DAY
_LARGE_SHARE = 1 / 5


def settle_dates(
    branches: Sequence[Branch], graph: Graph, commits: Mapping[str, CommitSummary], line_start: int | None
) -> tuple[dict[str, int], list[str]]:
    """Each commit's time, and notes on those that were moved to the time of the commit that follows them.

    `line_start` is the time of the tag that a release line starts from. Older commits reached the line later.
    """
    times = {sha: commits[sha].time for branch in branches for sha in branch.commits}
    if not times:
        return times, []
    latest = int(time.time()) + 2 * SECONDS_PER_DAY
    earliest = _earliest_believable(branches, times, graph, latest)
    if line_start is None or not earliest < line_start <= latest:
        line_start = earliest
    if line_start <= min(times.values()) and max(times.values()) <= latest:
        return times, []
    impossible, late_arrivals = [], 0
    for merge, run in branches:
        following = times[merge] if merge else _newest_believable(run, times, earliest, latest)
        for sha in run:
            if not earliest <= times[sha] <= latest:
                impossible.append(sha)
                times[sha] = following
            elif merge and times[sha] < line_start:
                late_arrivals += 1
                times[sha] = following
            following = times[sha]
    return times, _notes(impossible, late_arrivals, commits)


def _earliest_believable(branches: Sequence[Branch], times: Mapping[str, int], graph: Graph, latest: int) -> int:
    ordered = sorted(times.values())
    ordered = ordered[bisect_left(ordered, _EARLIEST) : bisect_right(ordered, latest)]
    if not ordered:
        raise InputError("Every commit here is dated before 1981 or in the future. Check the clock, or the --ref.")
    earliest = _EARLIEST
    for before, after in pairwise(ordered[: min(_STRAYS, len(ordered) // 2) + 1]):
        if after - before > _LONG_GAP:
            earliest = after
    # Nothing can be much older than every commit that the scope starts from.
    oldest = (branch.commits[-1] for branch in branches)
    first_start = min(times[sha] for sha in oldest if not graph[sha] or graph[sha][0] not in times)
    if earliest <= first_start <= ordered[len(ordered) // 2]:
        earliest = max(earliest, first_start - _YEAR)
    return earliest


def _newest_believable(run: Sequence[str], times: Mapping[str, int], earliest: int, latest: int) -> int:
    return next(times[sha] for sha in (*run, *times) if earliest <= times[sha] <= latest)


def _notes(impossible: Sequence[str], late_arrivals: int, commits: Mapping[str, CommitSummary]) -> list[str]:
    notes = []
    if impossible:
        named = ", ".join(f"{sha[:8]} says {_day(commits[sha].time)}" for sha in impossible[:3])
        subject = "1 commit has" if len(impossible) == 1 else f"{len(impossible):,} commits have"
        notes.append(f"{subject} an implausible date ({named}); the date of a neighbouring commit is used instead.")
    if late_arrivals:
        subject = "1 commit is" if late_arrivals == 1 else f"{late_arrivals:,} commits are"
        notes.append(f"{subject} older than the start of this line, and so dated at the merge into it.")
    return notes


def _day(seconds: int) -> str:
    return str(day_of(seconds)) if seconds < midnight(date.max) else "a year past 9999"


def restore_dates(
    times: dict[str, int], commits: Mapping[str, CommitSummary], end: int, *, has_root: bool
) -> list[str]:
    """Give a history that was rewritten from its start its authors' dates, and return notes on what was seen.

    Later on, the same pattern may be a long branch or a batch of backports that truly landed on that day.
    """
    delayed: dict[int, list[str]] = defaultdict(list)
    for sha, landed in times.items():
        if _EARLIEST < commits[sha].author_time < landed - _REWRITE_DELAY:
            delayed[landed // SECONDS_PER_DAY].append(sha)
    notes = []
    first_day = min(times.values(), default=0) // SECONDS_PER_DAY
    large = _LARGE_SHARE * sum(map(end.__gt__, times.values()))
    for day, group in sorted(delayed.items()):
        written = [commits[sha].author_time for sha in group if not commits[sha].picked_from]
        if len(written) < _FEWEST_REWRITTEN or max(written) - min(written) < _REWRITE_SPREAD:
            continue
        seen = f"were all committed on {day_of(day * SECONDS_PER_DAY)}, as after a rebase or a migration"
        if has_root and day == first_day:
            stamped = [sha for sha, landed in times.items() if landed // SECONDS_PER_DAY == day]
            times |= {sha: min(times[sha], own) for sha in stamped if (own := commits[sha].author_time) > _EARLIEST}
            if min(written) < end:
                notes.append(f"The first commits {seen}, so their author dates are used instead.")
        elif day * SECONDS_PER_DAY < end and len(group) >= large:
            notes.append(
                f"{len(group):,} commits written since {day_of(min(written))} {seen}. They count on that day. "
                "If their dates were rewritten, start after it with --since."
            )
    return notes
