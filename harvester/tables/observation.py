"""Lays counts on the calendar, and marks where observation ends."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from config.errors import InputError
from config.periods import Period
from harvester.tables.records import CountedSeries

_MAX_PERIODS = 100_000  # in one series
_MAX_IN_ALL = 10_000_000

_label = lru_cache(maxsize=2**14)(Period.label)


def check_length(periods: int, series: int = 1) -> None:
    if periods > _MAX_PERIODS or periods * series > _MAX_IN_ALL:
        raise InputError(
            f"A series would run for {periods:,} periods; the limits are {_MAX_PERIODS:,}, and {_MAX_IN_ALL:,} in all. "
            "Look for a mistyped period, or count in longer ones."
        )


def dated_series(
    name: str | None, period: Period, first: int, counts: Sequence[float], end: date | None, start: date | None = None
) -> CountedSeries:
    """`start` and `end` are the first and last day observed in full. None means that no period is cut there."""
    complete = [True] * len(counts)
    if start and start > period.first_day(first):
        complete[0] = False
    if end and end < period.last_day(first + len(counts) - 1):
        complete[-1] = False
    return CountedSeries(
        name=name,
        labels=tuple(_label(period, number) for number in range(first, first + len(counts))),
        counts=tuple(counts),
        complete=tuple(complete),
        period=period,
        first=first,
    )
