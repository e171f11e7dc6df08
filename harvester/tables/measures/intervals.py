"""Reads times between failures, or the times of failures."""

from itertools import pairwise

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.cells.shapes import numbers_in
from harvester.tables.layout.columns import TableColumn
from harvester.tables.measures.remarks import leave_out_remarks
from harvester.tables.measures.roles import MeasureRoles
from harvester.tables.measures.values import differences, read_numbers, take_unit
from harvester.tables.moments import read_moments
from harvester.tables.records import IntervalsTable, Kind
from harvester.tables.selection import keep_one_series
from harvester.tables.words.lookup import is_known, meaning_of

_YES, _NO = ("1", "true", "yes"), ("0", "false", "no")


def read_intervals(body: TableBody, roles: MeasureRoles) -> IntervalsTable:
    column = roles.value
    leave_out_remarks(body, roles)
    if len(body.layout.columns) == 1:
        body.note_gap()
    keep_one_series(body)
    if body.options.until:
        body.notes.append("--until has no effect on times that are not dates. --tail says when observation ended.")
    order = _oldest_first(body, roles.key)
    has_tail = _find_tail(body, column, order[-1])
    unit = take_unit(body, column)
    numbers = read_numbers(body, column, whole=False)
    values = [float(numbers[index]) for index in order]
    if is_summed := roles.kind is Kind.TIMES and _are_since_start(body, column, values):
        values = differences([0.0, *sorted(values)])
    if has_tail:
        body.notes.append(f"{body.place(order[-1]).capitalize()} was read as time without a failure.")
    tail = values.pop() if has_tail else 0.0
    how = f"times {'of' if is_summed else 'between'} failures from column {column}"
    return body.with_notes(IntervalsTable(intervals=tuple(values), tail=tail, unit=unit), how)


def _oldest_first(body: TableBody, key: TableColumn | None) -> list[int]:
    """The rows' indexes, reversed if their numbers or dates run backwards."""
    order = list(range(len(body)))
    if key is None or key.has("interval|total"):
        return order
    if key.has("dates"):
        moments = read_moments(body, key, plausible=lambda days: sorted(days) in (days, days[::-1]))
        marks: list[float] = [moments[cell] for cell in body[key] if cell in moments]
    else:
        marks = numbers_in(body[key])
    if len(set(marks)) > 1 and marks == sorted(marks, reverse=True):
        return order[::-1]
    if key.has("numbers") and len(marks) == len(order) and sorted(marks) == list(range(1, len(order) + 1)):
        return sorted(order, key=marks.__getitem__)
    return order


def _find_tail(body: TableBody, column: TableColumn, last: int) -> bool:
    """Whether the last row is marked as no failure: `120+`, a word such as `tail`, or a flag."""
    cells = body[column]
    if cells[last].endswith("+"):
        cells[last] = cells[last][:-1].strip()
        return True
    if cells[last].startswith("-") and len(cells) > 1:
        problem = "is negative. If it is the time without a failure at the end, remove it and pass --tail."
        raise body.cell_error(column, cells[last], problem)
    flags = body.layout.having("indicator") or [other for other in body.layout.columns[:4] if other is not column]
    marked = {index for flag in flags for index in _without_failure(body, flag)}
    if marked - {last}:
        raise body.error(min(marked - {last}), "only the last row can be a time without a failure. Add it to the next.")
    return bool(marked)


def _without_failure(body: TableBody, column: TableColumn) -> list[int]:
    if column.has("tail|fault|status|indicator") and {mark.lower() for mark in set(body[column])} <= {"", *_YES, *_NO}:
        return body.where(column, lambda mark: mark.lower() in (_YES if column.has("tail") else _NO))
    return body.where(column, lambda mark: mark[:1].isalpha() and "tail" in meaning_of(mark) and is_known(mark))


def _are_since_start(body: TableBody, column: TableColumn, times: list[float]) -> bool:
    """Whether the times run from the start of testing. A header such as `time` may also stand over intervals."""
    if body.options.kind:
        return True
    falls = sum(after < before for before, after in pairwise(times))
    if min(falls, len(times) - 1 - falls) >= max(2, len(times) / 5):
        body.notes.append(f"Column {column} was read as times between failures. --kind times changes that.")
        return False
    is_newest_first = times == sorted(times, reverse=True) and column.has("fault [one time]")
    if falls and not is_newest_first:
        raise InputError(
            f"The times in column {column} do not always rise. Pass --kind intervals if they are times between "
            "failures, or --kind times if they are times of failures, out of order."
        )
    body.notes.append(f"Column {column} was read as times since testing began. --kind intervals changes that.")
    return True
