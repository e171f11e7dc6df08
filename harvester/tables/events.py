"""Counts a table that has one row for each fault."""

from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

from config import periods
from config.errors import InputError
from config.periods import SECONDS_PER_DAY, Period, day_of, midnight
from harvester.tables.layout import Column
from harvester.tables.messages import shown
from harvester.tables.moments import read_moments, read_named_periods
from harvester.tables.observation import check_length, dated_series
from harvester.tables.records import CountedSeries, Missing
from harvester.tables.selection import Conditions, group_rows, keep_faults
from harvester.tables.table import Table

_YEAR = 365 * SECONDS_PER_DAY
_ODD_SILENCE = 2 * _YEAR
_IMPLAUSIBLE_SILENCE = 8 * _YEAR


def read_fault_times(table: Table, column: Column, conditions: Conditions) -> tuple[list[int], Period | None]:
    """The Unix time of each row, once the rows that are no faults are left out; and the period, if rows name one."""
    moments, named = read_moments(table, column), None
    if not moments:
        moments, named = _first_moments(table, column)
    _leave_out_undated(table, column, moments)
    keep_faults(table, column, conditions)
    today = periods.today()
    last = min(table.options.until or today, today)
    cut = midnight(last) + SECONDS_PER_DAY * (1 if table.options.until else 2)  # it is tomorrow somewhere
    late = [text for text, moment in moments.items() if moment >= cut]
    table.leave_out(table.indexes_of(column, late), f"dated after {last}")
    table.require_rows()
    times = list(map(moments.__getitem__, table[column]))
    _check_silences(table, column, times)
    return times, named


def _first_moments(table: Table, column: Column) -> tuple[dict[str, int], Period | None]:
    numbers, unit = read_named_periods(table, column)
    if unit is None:
        return {}, None
    example, number = next(iter(numbers.items()))
    if table.options.period not in (None, unit):
        raise InputError(f"Column {column} names {unit}s, so faults cannot be counted by {table.options.period}.")
    table.notes.append(f"Each row is one fault in a {unit}: {shown(example)} was read as {unit.label(number)}.")
    return {text: midnight(unit.first_day(at)) for text, at in numbers.items()}, unit


def _leave_out_undated(table: Table, column: Column, moments: dict[str, int]) -> None:
    undated = table.indexes_of(column, set(table[column]) - moments.keys())
    for index in undated:
        text = table[column][index]
        is_footnote = len(table.row(index)) == 1 and (text.startswith(("#", "`")) or len(text.split()) > 4)
        if text and not is_footnote and not table.is_total(index):
            remedy = "Write it as 2025-01-31, or choose another column with --date-column."
            raise table.cell_error(column, text, f"is not a date. {remedy}")
    table.leave_out(undated, f"with no date in column {column}")


def _check_silences(table: Table, column: Column, times: list[int]) -> None:
    """A mistyped year must not add decades of zeros."""
    days = sorted({time - time % SECONDS_PER_DAY for time in times})
    before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0], default=(0, 0))
    if after - before < _ODD_SILENCE or table.options.missing is Missing.ZERO:
        return
    earlier = sum(time < after for time in times)
    stray = before if 2 * earlier <= len(times) else after
    index = next(index for index, time in enumerate(times) if 0 <= time - stray < SECONDS_PER_DAY)
    silence = f"no fault is dated between {day_of(before)} and {day_of(after)}"
    if after - before >= _IMPLAUSIBLE_SILENCE:
        remedy = "Correct or remove the row, or pass --missing zero if those years really had none."
        raise table.cell_error(column, table[column][index], f"lies far from the rest: {silence}. {remedy}")
    table.notes.append(f"Check the date in {table.place(index)}: {silence}.")


def count_faults(table: Table, column: Column, series: Column | None, conditions: Conditions) -> list[CountedSeries]:
    times, named = read_fault_times(table, column, conditions)
    period = named or table.options.period or Period.MONTH
    day_numbers = [time // SECONDS_PER_DAY for time in times]
    days = {number: day_of(number * SECONDS_PER_DAY) for number in sorted(set(day_numbers))}
    numbers = {number: period.number(day) for number, day in days.items()}
    last, end = _end_of_observation(table, period, list(days.values()), is_named=named is not None)
    groups = group_rows(table, series)
    check_length(last - min(numbers.values()) + 1, len(groups))
    found = []
    for name, indexes in groups.items():
        counts = Counter(map(numbers.__getitem__, map(day_numbers.__getitem__, indexes)))
        first = min(counts)
        found.append(dated_series(name, period, first, [counts[at] for at in range(first, last + 1)], end))
    return found


def _end_of_observation(table: Table, period: Period, days: list[date], *, is_named: bool) -> tuple[int, date]:
    """The last period, and the last day observed in full."""
    today = periods.today()
    yesterday = today - timedelta(days=1)
    if until := table.options.until:
        return period.number(min(until, today)), min(until, yesterday)
    # An export does not say when it was made, and running on to today would invent quiet months.
    latest = days[-1]
    last = period.number(latest)
    recent = [day for day in days if period.number(day) > last - 3]
    usual_silence = max((after - before for before, after in pairwise(recent)), default=timedelta())
    end = period.last_day(last)
    if not is_named and end - latest > usual_silence:
        end = latest
    end = min(end, yesterday)
    state = "whole" if end == period.last_day(last) else "unfinished"
    table.notes.append(
        f"Each row is one fault. Observation ends with the last, in {period.label(last)}, which is taken as {state}. "
        "Pass --until with the day of the export to settle it."
    )
    return last, end
