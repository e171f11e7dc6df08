"""Finds how long each period was, where a table says so and they are not all alike."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from config.periods import SECONDS_PER_DAY
from harvester.tables.body import TableBody
from harvester.tables.cells.numbers import end_of_range, split_unit
from harvester.tables.cells.shapes import numbers_in
from harvester.tables.layout.columns import TableColumn, TableLayout, having
from harvester.tables.measures.periods import period_named
from harvester.tables.measures.roles import MeasureRoles
from harvester.tables.measures.values import differences, read_numbers, rounded, take_unit
from harvester.tables.messages import counted
from harvester.tables.moments import read_times
from harvester.tables.records import Kind, Missing

_WIDEST_RATIO = 1e6  # of the longest period to the shortest; past it, one of them is a mistake


@dataclass(frozen=True)
class LengthColumns:
    """`column` holds each period's length, or else its end."""

    column: TableColumn
    holds_ends: bool = False
    starts: TableColumn | None = None  # without it, a period starts where the one before it ends


def find_lengths(body: TableBody, roles: MeasureRoles) -> LengthColumns | None:
    layout, options, key = body.layout, body.options, roles.key
    if options.missing is Missing.ZERO or options.period:
        return None  # both speak of equal periods
    others = [column for column in layout.columns if column is not roles.value]
    starts, ends = having(others, "period-start"), having(others, "period-end")
    if starts and ends and starts[0].has("dates") == ends[0].has("dates"):
        return LengthColumns(ends[0], True, starts[0])
    if key and key.has("dates -periodic") and roles.kind is Kind.CUMULATIVE and len(set(key.sample)) > 3:
        return LengthColumns(key, True)  # totals that were noted now and then
    if key and not key.has("dates") and (found := _of_key(layout, key, roles.value)):
        return found
    timed = {column: _numbers(layout, column) for column in having(others, "period-time") if column is not key}
    for column, numbers in sorted(timed.items(), key=lambda item: _rises(item[1])):
        holds_ends = _rises(numbers) and not column.has("length")
        lengths = differences([0, *numbers[numbers[0] == 0 :]]) if holds_ends else numbers
        if column.has("row-numbers") or len(set(lengths)) < 2:
            continue
        # Hours beside a week may be those spent on repairs, and then the weeks are still the periods.
        is_beside = key and key.has("date|year|month|week|day") and not column.has("testing")
        is_whole = min(lengths) >= 0 and len(column.sample) >= len(roles.value.sample) - 1
        if options.date_column or is_beside or not is_whole:
            body.notes.append(
                f"Column {column} suggests periods of unequal length, but they were taken as equal. "
                f"--date-column {column} makes it the measure of time."
            )
            return None
        return LengthColumns(column, holds_ends)
    return None


def _of_key(layout: TableLayout, key: TableColumn, value: TableColumn) -> LengthColumns | None:
    """Find the periods' lengths from labels that are times and not numbers of periods, as SFRAT's `T` is."""
    numbers = _numbers(layout, key)
    repeats = Counter(numbers)
    steps = differences(sorted(repeats))
    if steps and key.has("length numbers"):
        return LengthColumns(key)
    is_even = len(set(steps)) == 1 == len(set(repeats.values())) and all(map(str.isdigit, key.sample[:9]))
    if not steps or is_even or set(steps) == {1}:
        return None
    is_numbering = 2 * steps.count(1) > len(steps)
    if not _rises(numbers):
        is_lengths = key.has("timed") and not is_numbering and numbers != sorted(numbers)
        return LengthColumns(key, key.has("cumulative")) if is_lengths else None
    if is_numbering:  # a few longer steps are periods whose rows are missing, unless a running total shows otherwise
        is_ends = key.has("time") and bool(layout.having("cumulative"))
    else:
        is_ends = key.has("timed") or (key.has("day|week|month") and value.has("cumulative"))
    return LengthColumns(key, True) if is_ends else None


def _numbers(layout: TableLayout, column: TableColumn) -> list[float]:
    """The first numbers of the column, in the first series."""
    names = layout.series.sample if layout.series and len(layout.series.sample) == len(column.sample) else None
    cells = [cell for at, cell in enumerate(column.sample) if not names or names[at] == names[0]]
    return numbers_in([split_unit(end_of_range(cell))[0] for cell in cells])


def _rises(numbers: list[float]) -> bool:
    steps = differences(numbers)
    return len(steps) > 1 and min(steps) >= 0 and 4 * steps.count(0) < len(steps)  # an idle period adds nothing


def with_lengths(body: TableBody, columns: LengthColumns, rows: pd.DataFrame, origin: float) -> pd.DataFrame:
    """The rows with their `length` and its `unit`, unless each series' periods are alike."""
    column, series = columns.column, rows["series"]
    unit = "day" if column.has("dates") else take_unit(body, column) or period_named(column.name)
    lengths = times = _times(body, column)[rows.index]
    if columns.starts:
        starts = _times(body, columns.starts)[rows.index]
        touches = starts <= times.groupby(series, observed=True).shift()  # or else both edges are days of the period
        lengths = (times - starts + ~touches.groupby(series, observed=True).transform("any")).map(rounded)
    elif column.has("dates"):
        steps = times.groupby(series, observed=True).diff()
        lengths = steps.fillna(steps.median())
        body.notes.append(f"Nothing says when the first period began, so it was given {steps.median():g} days.")
    elif columns.holds_ends:
        lengths = (times - times.groupby(series, observed=True).shift(fill_value=origin)).map(rounded)
    timed = _without_idle(body, column, rows.assign(length=lengths, unit=unit))
    each = timed.groupby("series", observed=True)["length"]
    if (timed["length"] * _WIDEST_RATIO <= each.transform("max").clip(lower=0)).any():
        index = timed.index[int(timed["length"].argmin())]
        raise body.error(index, f"by column {column} this period takes next to no time. Correct it.")
    if each.nunique().max() < 2 or (unit == "day" and lengths.isin(range(28, 32)).all()):
        return timed.drop(columns=["length", "unit"])
    held = "ends" if columns.holds_ends else "lengths"
    body.notes.append(f"The periods are of unequal length: column {column} was read as their {held}.")
    if columns.holds_ends and not columns.starts and column.has("testing -first|cumulative|total|end"):
        body.notes.append(f"If column {column} holds each period's own time, name it `length`.")
    return timed


def _without_idle(body: TableBody, column: TableColumn, rows: pd.DataFrame) -> pd.DataFrame:
    """A period without testing joins the one before it. Faults in a stated length of 0 are a mistake, though."""
    idle = (rows["length"] == 0) & ((rows["count"] == 0) | (not column.has("length|start|end")))
    idle &= (rows["length"] != 0).groupby(rows["series"], observed=True).transform("any")
    if not idle.any():
        return rows
    body.notes.append(f"Joined {counted(int(idle.sum()), 'period')} with no time in column {column} to a neighbour.")
    rows["number"] = (~idle).groupby(rows["series"], observed=True).cumsum().clip(lower=1)
    rows["count"] = rows.groupby(["series", "number"], observed=True)["count"].transform("sum")
    return rows[~idle]


def _times(body: TableBody, column: TableColumn) -> "pd.Series[float]":
    if column.has("dates"):
        moments = read_times(body, column, with_time=False, plausible=lambda days: days == sorted(days))
        return pd.Series(moments, dtype=float) / SECONDS_PER_DAY
    take_unit(body, column)
    return pd.Series(read_numbers(body, column, whole=False))
