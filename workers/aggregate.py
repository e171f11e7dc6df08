"""Counts a ledger's faults by period."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from analytics.results import Count
from analytics.series import Series
from config.periods import SECONDS_PER_DAY, Period, day_of, today
from harvester.records import Entry, Ruling


def count_by_period(
    entries: Sequence[Entry],
    period: Period,
    *,
    start: date | None = None,
    until: date | None = None,
    last_commit: int | None = None,
) -> Series:
    """Counts from `start`, or the first entry, to `until`, or today, with zeros for empty periods."""
    until = min(until or today(), today())
    if start is None:
        times = [entry.time for entry in entries if entry.ruling is not Ruling.OUTSIDE_PATHS]
        first = period.number(day_of(min(times))) if times else period.number(until) + 1
    else:
        first = period.number(start)
    # Today is not over, so it finishes no period.
    last_whole = period.number(min(until + timedelta(days=1), today())) - 1
    first_whole = first + (start is not None and start != period.first_day(first))
    faults = _tally((entry.time for entry in entries if entry.counted), period, until)
    return Series(
        counts=tuple(
            Count(period.label(number), faults[number], first_whole <= number <= last_whole)
            for number in range(first, period.number(until) + 1)
        ),
        period=period,
        first=first,
        idle_periods=0 if last_commit is None else max(last_whole - period.number(day_of(last_commit)), 0),
    )


def recount(series: Series, times: Iterable[int]) -> Series:
    """The same periods, holding the faults at these times instead."""
    if series.period is None or series.first is None:
        raise ValueError("Only a series on the calendar can be counted again.")
    faults = _tally(times, series.period, date.max)
    counts = (replace(count, faults=faults[number]) for number, count in enumerate(series.counts, series.first))
    return replace(series, counts=tuple(counts))


def _tally(times: Iterable[int], period: Period, until: date) -> Counter[int]:
    faults: Counter[int] = Counter()
    for days, count in Counter(time // SECONDS_PER_DAY for time in times).items():
        if (day := day_of(days * SECONDS_PER_DAY)) <= until:
            faults[period.number(day)] += count
    return faults
