"""Reads the rows of a table of counts, or of cumulative counts."""

from dataclasses import replace
from itertools import pairwise

from config.errors import InputError
from harvester.tables.cells import is_prose, is_value
from harvester.tables.labels import Axis, read_axis
from harvester.tables.layout import Column
from harvester.tables.messages import counted, shown
from harvester.tables.records import CountedSeries, Kind, Missing, Repeated
from harvester.tables.roles import Roles
from harvester.tables.selection import group_rows
from harvester.tables.sequencing import Run, in_sequence, to_series
from harvester.tables.table import Table
from harvester.tables.values import read_numbers
from harvester.tables.words import Meaning

_BLANKS = ("", "-", "–", "—")


def read_counts(table: Table, roles: Roles, value: Column) -> list[CountedSeries]:
    key = roles.key
    axis = read_axis(table, key) if key else None
    _leave_out_other_rows(table, value, key, axis)
    _settle_blanks(table, value, key)
    table.require_rows()
    counts = _whole_or_exact(table, value, roles.kind, read_numbers(table, value, whole=True))
    if key is None or axis is None:
        if key and "" in table[key]:
            raise table.error(table[key].index(""), f"column {key} is empty. Name the period, or remove the row.")
        if key:
            table.notes.append(f"The labels in column {key} were taken as periods of equal length, oldest first.")
        else:
            table.note_gap()
        axis = Axis({})
    groups = group_rows(table, roles.series or (key and _grouping_column(table, key, value)))
    runs = [in_sequence(table, key, axis, name, indexes, counts, roles.kind) for name, indexes in groups.items()]
    if roles.kind is Kind.CUMULATIVE:
        runs = [_differences(table, value, run) for run in runs]
    elif not table.options.kind:
        _doubt_counts(table, roles, value, runs)
    series = [found for run in runs if (found := to_series(table, axis, run, len(runs)))]
    if not series:
        raise InputError(f"No period begins by {table.options.until or 'today'}. Check the dates, and --until.")
    return series


def _leave_out_other_rows(table: Table, value: Column, key: Column | None, axis: Axis | None) -> None:
    """Totals, headings and footnotes. Any other row that names no period is an error."""
    odd = table.indexes_of(key, set(table[key]) - axis.numbers.keys()) if key and axis else table.worded_rows()
    totals, remarks = [], []
    for index in odd:
        cells = table.row(index)
        if table.is_total(index) or (index == len(table) - 1 and key and axis and _sums_the_rest(table, value)):
            totals.append(index)
        elif len(cells) == 1 and (is_prose(cells[0]) or (axis and not table[value][index])):
            remarks.append(index)
        elif key and axis:
            problem = "is not a period like the others. Correct it, or choose another column with --date-column."
            raise table.error(index, f"{shown(table[key][index])} in column {key} {problem}")
    table.leave_out(sorted(totals + remarks), "of totals or remarks")


def _sums_the_rest(table: Table, value: Column) -> bool:
    *rest, last = table[value]
    is_plain = all(cell.isdecimal() and len(cell) < 16 for cell in table[value])
    return is_plain and not any(map(is_value, set(table.row(-1)) - {last})) and sum(map(int, rest)) == int(last)


def _settle_blanks(table: Table, value: Column, key: Column | None) -> None:
    blanks = table.indexes_of(value, _BLANKS)
    if not blanks:
        return
    if table.options.missing is Missing.ZERO:
        table.notes.append(f"Took {counted(len(blanks), 'empty count')} as no faults.")
        table[value] = ["0" if cell in _BLANKS else cell for cell in table[value]]
    elif key and blanks[0] and blanks[0] + len(blanks) == len(table):  # periods written in ahead of time
        table.leave_out(blanks, "at the end with no count", "--missing zero takes them as no faults.")
    else:
        raise table.error(blanks[0], f"column {value} has no count. Fill it in, or pass --missing zero if it is 0.")


def _whole_or_exact(table: Table, value: Column, kind: Kind | None, counts: list[float]) -> list[float]:
    fractions = {count for count in set(counts) if count % 1}
    if not fractions:
        return list(map(int, counts))
    is_mostly_so = 2 * sum(count in fractions for count in counts) > len(counts)
    if is_mostly_so and kind:
        table.notes.append("The counts are not whole numbers, and were taken as a model's exact values.")
        return list(map(float, counts))
    index = next(index for index, count in enumerate(counts) if count in fractions)
    remedy = "Pass --kind intervals, times or counts to say what they are." if is_mostly_so else "Correct it."
    raise table.cell_error(value, table[value][index], f"is not a whole number of faults. {remedy}")


def _grouping_column(table: Table, key: Column, value: Column) -> Column | None:
    """A column such as `component`, if periods repeat and it alone tells their rows apart."""
    periods = table[key]
    if table.options.repeated is Repeated.ADD or 3 * len(set(periods)) > 2 * len(periods):
        return None
    for column in table:
        names = table[column]
        is_naming = column not in (key, value) and not column.holds_values and all(names)
        if is_naming and 2 * len(set(names)) <= len(table) == len(set(zip(names, periods, strict=True))):
            table.notes.append(f"Each value of column {column} is a series. --repeated add makes them one.")
            return column
    return None


def _differences(table: Table, value: Column, run: Run) -> Run:
    counts, before = [], 0.0
    for index, total in zip(run.indexes, run.counts, strict=True):
        if index is None or (not total and before and table.options.missing is Missing.ZERO):
            total = before
        elif total < before:
            problem = f"the cumulative count in column {value} falls from {before:.15g} to {total:.15g}."
            raise table.error(index, f"{problem} Correct it, or pass --kind counts if these are each period's own.")
        counts.append(total - before if before else total)
        before = total
    return replace(run, counts=counts)


def _doubt_counts(table: Table, roles: Roles, value: Column, runs: list[Run]) -> None:
    """Say so where the values may be something other than each period's own count."""
    seen = [[count for at, count in zip(run.indexes, run.counts, strict=True) if at is not None] for run in runs[:100]]
    rises = all(a <= b for counts in seen for a, b in pairwise(counts)) and any(
        len(c) > 3 and c[0] < c[-1] for c in seen
    )
    if rises and roles.kind is None:
        raise InputError(
            f"The values in column {value} never fall, so they may be running totals. "
            "Pass --kind cumulative if they are, --kind counts if each is one period's own, or --kind times."
        )
    if rises:
        table.notes.append("The counts never fall. If they are running totals, pass --kind cumulative.")
    elif roles.kind is None and not (roles.key and (roles.key.holds_dates or roles.key.meaning & Meaning.CALENDAR)):
        table.notes.append(f"Column {value} was read as faults in each period. --kind intervals reads it as times.")
    *rest, last = seen[0]
    if roles.key is None and len(rest) > 3 and last == sum(rest) > max(rest):
        raise table.error(len(table) - 1, "this looks like a total. Remove it, or pass --kind counts to keep it.")
