"""Adds counts up into series of consecutive periods, and marks where observation ends.

Counts come as a frame with the columns `series`, `number` (of the period), `count` and perhaps a `label`, and
a `length` with its `unit`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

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


def counts_frame(names: list[str], numbers: Sequence[int], counts: Sequence[float] | float) -> pd.DataFrame:
    """Return the counts as a frame, whose series keep the order in which they first appear."""
    series = pd.Categorical(names, categories=list(dict.fromkeys(names)))
    return pd.DataFrame({"series": series, "number": numbers, "count": counts}).astype({"count": float})


def each_series(rows: pd.DataFrame, last: int | None = None) -> Iterator[tuple[range, CountedSeries]]:
    """The numbers of each series' periods up to `last`, and its counts. A period without a row has no faults."""
    as_count = float if (rows["count"] % 1).any() else int
    groups = rows.groupby("series", observed=True).indices
    columns = {name: column.to_numpy() for name, column in rows.items()}  # arrays, since there may be many series
    for name in filter(groups.__contains__, rows["series"].cat.categories):
        own = {field: column[groups[name]].tolist() for field, column in columns.items()}
        span = range(min(own["number"]), 1 + (max(own["number"]) if last is None else last))
        check_length(len(span), len(groups))
        counts = np.bincount(np.subtract(own["number"], span.start), own["count"], len(span))
        labels = dict(zip(own["number"], own.get("label", ()), strict=False))
        series = CountedSeries(
            name=name or None,
            labels=tuple(labels.get(number) or str(number) for number in span),
            counts=tuple(map(as_count, counts.tolist())),
            complete=(True,) * len(span),
            lengths=tuple(own.get("length", ())) or None,
            length_unit=own.get("unit", [None])[0],
        )
        yield span, series


def on_calendar(series: CountedSeries, period: Period, span: range, start: date | None, end: date) -> CountedSeries:
    """Label a series by the calendar. `start` and `end` are the first and the last day observed in full."""
    complete = list(series.complete)
    complete[0] = not start or start <= period.first_day(span[0])
    complete[-1] &= end >= period.last_day(span[-1])
    labels = tuple(_label(period, number) for number in span)
    return replace(series, labels=labels, complete=tuple(complete), period=period, first=span[0])
