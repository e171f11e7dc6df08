"""Makes one series of consecutive periods from rows that may be out of order, repeated or missing."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from config import periods
from config.errors import InputError
from config.periods import Period
from harvester.tables.labels import Axis, across_new_year, plain_label
from harvester.tables.layout import Column
from harvester.tables.messages import shown
from harvester.tables.observation import check_length, dated_series
from harvester.tables.records import CountedSeries, Kind, Missing, Repeated
from harvester.tables.table import Table

_LONG_GAP = 24  # periods


@dataclass(frozen=True)
class Run:
    """The counts of consecutive periods."""

    name: str | None
    first: int
    labels: list[str]
    counts: list[float]
    indexes: list[int | None]  # of each period's row; None where a zero was filled in


def in_sequence(
    table: Table,
    key: Column | None,
    axis: Axis,
    name: str | None,
    indexes: list[int],
    counts: list[float],
    kind: Kind | None,
) -> Run:
    check_length(len(indexes))
    labels = list(map(table[key].__getitem__, indexes)) if key else [str(at + 1) for at in range(len(indexes))]
    if axis.numbers:
        numbers = across_new_year(list(map(axis.numbers.__getitem__, labels)), axis)
    else:  # mere names keep the order in which they first appear
        order = {label: number for number, label in enumerate(dict.fromkeys(labels), 1)}
        numbers = list(map(order.__getitem__, labels))
    first = min(numbers)
    if numbers == list(range(first, first + len(numbers))):
        return Run(name, first, labels, list(map(counts.__getitem__, indexes)), list(indexes))

    rows: dict[int, list[int]] = defaultdict(list)
    for number, index in zip(numbers, indexes, strict=True):
        rows[number].append(index)
    label_of = dict(zip(indexes, labels, strict=True))
    _check_repeats(table, rows, label_of, kind)
    _check_gaps(table, axis, rows, label_of)
    span = range(first, max(numbers) + 1)
    check_length(len(span), len(table) // len(indexes))
    return Run(
        name,
        first,
        [label_of[rows[at][0]] if at in rows else str(at) for at in span],
        [sum(counts[index] for index in rows.get(at, ())) for at in span],
        [rows[at][0] if at in rows else None for at in span],
    )


def _check_repeats(table: Table, rows: dict[int, list[int]], labels: dict[int, str], kind: Kind | None) -> None:
    repeated = next((indexes for indexes in rows.values() if len(indexes) > 1), None)
    if repeated is None or table.options.repeated is Repeated.ADD:
        return
    first, again = repeated[:2]
    other = "" if kind else ", or --kind dates if each row is one fault"
    raise table.error(
        again,
        f"the period {shown(labels[again])} is also in {table.place(first)}. "
        f"Remove one, choose rows with --where, or pass --repeated add to add them up{other}.",
    )


def _check_gaps(table: Table, axis: Axis, rows: dict[int, list[int]], labels: dict[int, str]) -> None:
    for before, after in pairwise(sorted(rows)):
        if after - before == 1:
            continue
        index = rows[after][0]
        between = f"between {shown(labels[rows[before][0]])} and {shown(labels[index])}"
        first = axis.period.label(before + 1) if axis.period and axis.is_dated else "a period"
        what = f"{first} is" if after - before == 2 else f"{first} and {after - before - 2:,} more are"
        if table.options.missing is not Missing.ZERO:
            remedy = "Add or correct the row, or pass --missing zero if no faults were found then."
            raise table.error(index, f"{what} missing {between}. {remedy}")
        if after - before > max(_LONG_GAP, len(rows)):
            table.notes.append(f"Check {table.place(index)}: {after - before - 1:,} zeros were filled in {between}.")


def to_series(table: Table, axis: Axis, run: Run, among: int) -> CountedSeries | None:
    """The run, up to the end of observation. None if it begins after that."""
    options = table.options
    if axis.is_dated and axis.period:
        return _on_calendar(table, axis.period, timedelta(days=axis.days_late), run, among)
    if options.until:
        table.notes.append("--until has no effect, since the periods are not months, weeks or days of a known year.")
    if axis.period and options.period not in (None, axis.period):
        table.notes.append(f"The rows look like {axis.period}s, but --period made each one a {options.period}.")
    return CountedSeries(
        name=run.name,
        labels=tuple(map(plain_label, run.labels) if axis.numbers else run.labels),
        counts=tuple(run.counts),
        complete=(True,) * len(run.counts),
        period=options.period or axis.period,
    )


def _on_calendar(table: Table, unit: Period, late: timedelta, run: Run, among: int) -> CountedSeries | None:
    options, counts = table.options, run.counts
    today = periods.today()
    last_day = min(options.until or today, today)
    end: date | None = min(last_day, today - timedelta(days=1)) - late
    length = max(unit.number(last_day - late) - run.first + 1, 0)
    if last_day != options.until and any(counts[length:]):
        table.notes.append(f"The table has faults after today, {today}, so its last period was taken as over.")
        end = options.until
        counts = counts[: max(unit.number(end) - run.first + 1, 0)] if end else counts
    elif length < len(counts):
        table.notes.append(f"Left out the periods after {last_day}.")
        counts = counts[:length]
    elif options.until and options.missing is Missing.ZERO:
        check_length(length, among)
        counts = [*counts, *[0] * (length - len(counts))]
    if not counts:
        return None
    if options.period in (None, unit):
        return dated_series(run.name, unit, run.first, counts, end)
    return _in_longer_periods(run, counts, unit, options.period or unit, end)


def _in_longer_periods(run: Run, counts: list[float], unit: Period, period: Period, end: date | None) -> CountedSeries:
    if unit is not Period.DAY:
        raise InputError(f"The table counts by {unit}, which cannot be turned into {period}s. Leave out --period.")
    sums: dict[int, float] = defaultdict(int)
    for number, count in enumerate(counts, run.first):
        sums[period.number(unit.first_day(number))] += count
    last_day = unit.first_day(run.first + len(counts) - 1)
    start = unit.first_day(run.first)
    return dated_series(run.name, period, min(sums), list(sums.values()), min(end or last_day, last_day), start)
