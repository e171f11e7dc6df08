"""The counts of the release lines that came before a young one."""

from collections import Counter
from collections.abc import Iterable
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

_STILL_YOUNG = 7 * 31 * SECONDS_PER_DAY
_MOST_LINES = 6  # more than are used, since the latest may be young themselves


def read_earlier_lines(
    repository: Repository,
    scope: GitScope,
    history: History,
    rules: Rules,
    paths: Iterable[str] = (),
    tracker: str | None = None,
) -> tuple[EarlierLine, ...]:
    """Latest first. None for a scope that is not a young stable branch's own commits."""
    is_line = scope.exclude and scope.since is None and rules.convention is not Convention.ISSUES
    if not (is_line and history.changes) or history.changes[0].time < midnight(scope.until or today()) - _STILL_YOUNG:
        return ()
    lines = []
    for branch in earlier_branches(history.ref, repository.refs.branches)[:_MOST_LINES]:
        line = read_history(repository, replace(scope, ref=branch), rules, tracker=tracker)
        ledger = build_ledger(line.changes, rules, paths=paths, tree=line.tree)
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
