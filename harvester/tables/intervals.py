"""Reads times between failures, or the times of failures."""

import math
from itertools import pairwise

from config.errors import InputError
from config.periods import SECONDS_PER_DAY, midnight
from harvester.tables.cells import is_prose, numbers_in
from harvester.tables.events import read_fault_times
from harvester.tables.layout import Column
from harvester.tables.messages import listed, shown
from harvester.tables.moments import read_moments
from harvester.tables.numbers import split_unit
from harvester.tables.records import IntervalsTable, Kind
from harvester.tables.roles import Roles
from harvester.tables.selection import Conditions, group_rows
from harvester.tables.table import Table
from harvester.tables.values import read_numbers
from harvester.tables.words import Meaning, is_known, meaning_of, unit_of

_YES, _NO = ("1", "true", "yes"), ("0", "false", "no")
_DIGITS = 12  # significant ones kept in a difference, so that 0.3 - 0.1 is 0.2


def read_intervals(table: Table, roles: Roles, conditions: Conditions) -> IntervalsTable:
    given = table.options.tail
    if given is not None and not 0 <= given < math.inf:
        raise InputError("--tail takes the time without a failure after the last one, which cannot be negative.")
    if roles.value:
        intervals, tail, unit = _from_numbers(table, roles, roles.value)
    else:
        assert roles.key
        intervals, tail, unit = _from_dates(table, roles.key, roles.series, conditions)
    if not intervals:
        raise InputError("The table has no time between failures. It needs a row for each failure.")
    return IntervalsTable(intervals=tuple(intervals), tail=tail if given is None else given, unit=unit)


def _keep_one_series(table: Table, column: Column | None) -> list[int]:
    groups = group_rows(table, column)
    if len(groups) > 1:
        names = listed(shown(name or "") for name in groups)
        raise InputError(f"The table holds several series: {names}. Choose one with --series.")
    [indexes] = groups.values()
    wanted = set(indexes)
    table.keep([index in wanted for index in range(len(table))])
    return indexes


def _from_dates(
    table: Table, column: Column, series: Column | None, conditions: Conditions
) -> tuple[list[float], float, str | None]:
    every, _ = read_fault_times(table, column, conditions)
    times = sorted(every[index] for index in _keep_one_series(table, series))
    until = table.options.until
    tail = midnight(until) + SECONDS_PER_DAY - times[-1] if until else 0
    table.notes.append("Times are in days from the first fault, which only starts the clock.")
    return [(after - before) / SECONDS_PER_DAY for before, after in pairwise(times)], tail / SECONDS_PER_DAY, "day"


def _from_numbers(table: Table, roles: Roles, column: Column) -> tuple[list[float], float, str | None]:
    _leave_out_other_rows(table, column)
    table.require_rows()
    if len(table.layout.columns) == 1:
        table.note_gap()
    _keep_one_series(table, roles.series)
    if table.options.until:
        table.notes.append("--until has no effect on times that are not dates. --tail says when observation ended.")
    order = _oldest_first(table, roles.key)
    has_tail = _find_tail(table, column, order[-1])
    unit = _take_unit(table, column)
    numbers = read_numbers(table, column, whole=False)
    values = [float(numbers[index]) for index in order]
    if roles.kind is Kind.TIMES:
        values = _between(table, column, values)
    if has_tail:
        table.notes.append(f"{table.place(order[-1]).capitalize()} was read as time without a failure.")
    tail = values.pop() if has_tail else 0.0
    return values, tail, unit


def _leave_out_other_rows(table: Table, column: Column) -> None:
    """Totals and footnotes."""
    cells = table[column]

    def is_other(index: int) -> bool:
        row = table.row(index)
        if len(row) == 1:
            return not cells[index] or is_prose(row[0])
        return table.is_total(index)

    table.leave_out(list(filter(is_other, table.worded_rows())), "of totals or remarks")


def _oldest_first(table: Table, key: Column | None) -> list[int]:
    """The rows' indexes, reversed if their numbers or dates run backwards."""
    order = list(range(len(table)))
    if key is None or key.meaning & (Meaning.INTERVAL | Meaning.TOTAL):
        return order
    if key.holds_dates:
        moments = read_moments(table, key, plausible=lambda days: sorted(days) in (days, days[::-1]))
        marks: list[float] = [moments[cell] for cell in table[key] if cell in moments]
    else:
        marks = numbers_in(table[key])
    if len(set(marks)) > 1 and marks == sorted(marks, reverse=True):
        return order[::-1]
    if key.holds_numbers and len(marks) == len(order) and sorted(marks) == list(range(1, len(order) + 1)):
        return sorted(order, key=marks.__getitem__)
    return order


def _find_tail(table: Table, column: Column, last: int) -> bool:
    """Whether the last row is marked as no failure: `120+`, a word such as `tail`, or a flag."""
    cells = table[column]
    if cells[last].endswith("+"):
        cells[last] = cells[last][:-1].strip()
        return True
    if cells[last].startswith("-") and len(cells) > 1:
        problem = "is negative. If it is the time without a failure at the end, remove it and pass --tail."
        raise table.cell_error(column, cells[last], problem)
    marked = {index for other in table if other is not column for index in _without_failure(table, other)}
    if marked - {last}:
        raise table.error(
            min(marked - {last}), "only the last row can be a time without a failure. Add it to the next."
        )
    return bool(marked)


def _without_failure(table: Table, column: Column) -> list[int]:
    marks = set(table[column])
    yes, no = ({mark for mark in marks if mark.lower() in words} for words in (_YES, _NO))
    if marks - {""} == yes | no and column.meaning & (Meaning.TAIL | Meaning.FAULT | Meaning.STATUS):
        return table.indexes_of(column, yes if Meaning.TAIL in column.meaning else no)
    worded = [mark for mark in marks if mark[:1].isalpha() and Meaning.TAIL in meaning_of(mark) and is_known(mark)]
    return table.indexes_of(column, worded)


def _take_unit(table: Table, column: Column) -> str | None:
    """The unit in the header, or the one typed beside every number, which is then removed."""
    split = {cell: split_unit(cell) for cell in dict.fromkeys(table[column])}
    units = {unit: cell for cell, (_, unit) in split.items() if unit}
    if not units:
        return unit_of(column.name)
    if len(units) > 1:
        raise table.cell_error(column, list(units.values())[-1], "has another unit than the rest. Use one throughout.")
    table[column] = [split[cell][0] for cell in table[column]]
    return next(iter(units))


def _between(table: Table, column: Column, times: list[float]) -> list[float]:
    """The intervals between times of failures. A header such as `time` is also used for the intervals themselves."""
    ordered = sorted(times)
    if not table.options.kind:
        falls = sum(after < before for before, after in pairwise(times))
        if min(falls, len(times) - 1 - falls) >= max(2, len(times) / 5):
            table.notes.append(f"Column {column} was read as times between failures. --kind times changes that.")
            return times
        is_newest_first = times == ordered[::-1] and column.means_only(Meaning.FAULT, Meaning.ONE | Meaning.TIME)
        if falls and not is_newest_first:
            raise InputError(
                f"The times in column {column} do not always rise. Pass --kind intervals if they are times between "
                "failures, or --kind times if they are times of failures, out of order."
            )
        table.notes.append(f"Column {column} was read as times since testing began. --kind intervals changes that.")
    return [float(f"{after - before:.{_DIGITS}g}") for before, after in pairwise([0.0, *ordered])]
