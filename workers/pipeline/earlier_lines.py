"""The counts of the release lines that came before a young one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from analytics.assessment.series import Series
from config.periods import SECONDS_PER_DAY, day_of, midnight, today
from config.rules import Convention, Rules
from harvester.counting.ledger import build_ledger
from harvester.git.history import read_history
from harvester.git.repository import Repository
from harvester.records import CountingRuling, GitScope, History
from harvester.releases.records import EarlierLine
from harvester.releases.stable_branches import earlier_branches
from harvester.trackers.records import TrackerData

_STILL_YOUNG = 7 * 31 * SECONDS_PER_DAY
_MOST_LINES = 6  # more than are used, since the latest may be young themselves


def read_earlier_histories(
    repository: Repository, scope: GitScope, history: History, rules: Rules, tracker: str | None = None
) -> list[History]:
    """Return the earlier lines' own changes, the latest line first, if the scope is a young stable branch's."""
    is_line = scope.exclude and scope.since is None and rules.convention is not Convention.ISSUES
    if not (is_line and history.changes) or history.changes[0].time < midnight(scope.until or today()) - _STILL_YOUNG:
        return []
    branches = earlier_branches(history.ref, repository.refs.branches)[:_MOST_LINES]
    return [read_history(repository, replace(scope, ref=branch), rules, tracker=tracker) for branch in branches]


def count_earlier_lines(
    histories: Iterable[History], rules: Rules, *, paths: Sequence[str] = (), tracker: TrackerData | None = None
) -> tuple[EarlierLine, ...]:
    """Find each line's faults, by the same rules and labels as the young line's."""
    lines = []
    for line in histories:
        ledger = build_ledger(line.changes, rules, tracker=tracker, branch=line.ref, paths=paths, tree=line.tree)
        entries = [entry for entry in ledger if entry.ruling is not CountingRuling.OUTSIDE_PATHS]
        if entries:
            lines.append(EarlierLine(entries[0].time, tuple(entry.time for entry in entries if entry.counted)))
    return tuple(lines)


def beside_earlier_lines(series: Series, lines: Iterable[EarlierLine]) -> Series:
    """Counts each line by the series' period, from its own start to the series' last whole period."""
    period, as_of = series.period, series.as_of
    if period is None or as_of is None:
        return series
    counts = []
    for line in lines:
        faults = Counter(period.number(day_of(time)) for time in line.faults)
        counts.append(tuple(faults[n] for n in range(period.number(day_of(line.start)), period.number(as_of) + 1)))
    return replace(series, earlier_lines=tuple(counts))
