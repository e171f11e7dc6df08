"""Counts a ledger's faults by period, and by period and component."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from analytics.assessment.results import Count
from analytics.assessment.series import Series
from config.periods import SECONDS_PER_DAY, Period, day_of, midnight, today
from harvester.records import CountingRuling, LedgerEntry


def count_by_period(
    entries: Sequence[LedgerEntry],
    period: Period,
    *,
    start: date | None = None,
    until: date | None = None,
    last_commit: int | None = None,
) -> Series:
    """Counts from `start`, or the first entry, to `until`, or today, with zeros for empty periods."""
    until = min(until or today(), today())
    if start is None:
        outside = CountingRuling.OUTSIDE_PATHS
        times = [entry.time for entry in entries if entry.ruling is not outside]
        first = period.number(day_of(min(times))) if times else period.number(until) + 1
    else:
        first = period.number(start)
    # Today is not over, so it finishes no period.
    last_whole = period.number(min(until + timedelta(days=1), today())) - 1
    first_whole = first + (start is not None and start != period.first_day(first))
    numbers = range(first, period.number(until) + 1)
    end = midnight(until) + SECONDS_PER_DAY
    times = [entry.time for entry in entries if entry.counted and entry.time < end]
    faults = _periods_of(times, period, numbers).value_counts().tolist()
    return Series(
        counts=tuple(
            Count(period.label(number), count, first_whole <= number <= last_whole)
            for number, count in enumerate(faults, first)
        ),
        period=period,
        first=first,
        idle_periods=0 if last_commit is None else max(last_whole - period.number(day_of(last_commit)), 0),
    )


def recount(series: Series, times: Sequence[int]) -> Series:
    """The same periods, holding the faults at these times instead."""
    return _with_faults(series, _periods_in(series, times).value_counts().tolist())


def recount_by_group(series: Series, times: Sequence[int], groups: "pd.Categorical[str]") -> dict[str, Series]:
    """The same periods for each category, such as a component. `groups` has that of the fault at each time."""
    faults = pd.DataFrame({"period": _periods_in(series, times), "group": groups})
    table = faults.groupby(["period", "group"], observed=False).size().unstack("group")
    table = table.reindex(columns=groups.categories)  # without periods, there is nothing to unstack
    return {str(group): _with_faults(series, column.tolist()) for group, column in table.items()}


def _with_faults(series: Series, faults: Iterable[int]) -> Series:
    counts = (Count(old.period, count, old.complete) for old, count in zip(series.counts, faults, strict=True))
    return replace(series, counts=tuple(counts))


def _periods_in(series: Series, times: Sequence[int]) -> pd.Categorical:
    if series.period is None or series.first is None:
        raise ValueError("Only a series on the calendar can be counted again.")
    return _periods_of(times, series.period, range(series.first, series.first + len(series.counts)))


def _periods_of(times: Sequence[int], period: Period, numbers: range) -> pd.Categorical:
    """Which of these periods holds each time. It is missing for a time outside them."""
    edges = [midnight(period.first_day(number)) for number in range(numbers.start, numbers.start + len(numbers) + 1)]
    return pd.cut(np.array(times, dtype=np.int64), edges, right=False, labels=list(numbers))
