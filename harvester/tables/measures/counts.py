"""Reads the rows of a table of counts, or of cumulative counts."""

from dataclasses import replace

import pandas as pd

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.cells.shapes import numbers_in
from harvester.tables.layout.columns import TableColumn
from harvester.tables.measures.lengths import LengthColumns, find_lengths, with_lengths
from harvester.tables.measures.periods import Numbering, by_order, read_numbering
from harvester.tables.measures.remarks import leave_out_remarks
from harvester.tables.measures.roles import MeasureRoles
from harvester.tables.measures.sequencing import in_sequence, to_series
from harvester.tables.measures.values import read_numbers
from harvester.tables.messages import counted
from harvester.tables.records import CountsTable, Kind, Missing, Repeated
from harvester.tables.selection import choose_series, doubt_flagged_rows
from harvester.tables.words.lookup import meaning_of

_BLANKS = ("", "-", "–", "—")


def read_counts(body: TableBody, roles: MeasureRoles) -> CountsTable:
    lengths = find_lengths(body, roles)
    if lengths and lengths.column is roles.key and not lengths.holds_ends:
        roles = replace(roles, key=None)
    key = roles.key
    origin, baseline = _take_start(body, roles, lengths)
    is_edge = lengths and key in (lengths.column, lengths.starts)
    numbering = by_order(body, key) if key and is_edge else read_numbering(body, key)
    leave_out_remarks(body, roles, numbering.numbers)
    _settle_blanks(body, roles)
    if key is None:
        body.note_gap()
    elif "" in body[key]:
        raise body.error(body[key].index(""), f"column {key} is empty. Name the period, or remove the row.")
    elif not numbering.numbers and not lengths:
        body.notes.append(f"The labels in column {key} were taken as periods of equal length, oldest first.")

    names = choose_series(body, body.layout.series or _grouping_column(body, roles))
    rows = in_sequence(body, roles, numbering, names, _read_counts(body, roles))
    if roles.kind is Kind.CUMULATIVE:
        rows["count"] = _differences(body, roles.value, rows, baseline)
    elif not body.options.kind:
        _doubt_counts(body, roles, rows)
    if lengths:
        every, rows = len(rows), with_lengths(body, lengths, rows, origin)
        numbering = numbering if len(rows) == every else Numbering(numbering.numbers)  # joined ones fit no calendar
    series = tuple(to_series(body, key, numbering, rows))
    doubt_flagged_rows(body, "complete", sum(found.complete.count(False) for found in series))
    how = f"{'running totals' if roles.kind is Kind.CUMULATIVE else 'counts'} from column {roles.value}"
    return body.with_notes(CountsTable(series=series), f"{how}, by {key.title}" if key else how)


def _take_start(body: TableBody, roles: MeasureRoles, lengths: LengthColumns | None) -> tuple[float, float]:
    """A row such as `Start, 0` is the origin and no period. Gives its time and its running total."""
    key, is_summed = roles.key, roles.kind is Kind.CUMULATIVE
    if key is None:
        return 0, 0
    worded = body.where(key, lambda cell: cell[:1].isalpha() and meaning_of(cell) == {"start"})
    is_timed = lengths and lengths.holds_ends
    zeros = body.where(key, lambda cell: numbers_in([cell]) == [0]) if is_summed or is_timed else []
    totals = {index: sum(numbers_in([body[roles.value][index]])) for index in sorted(worded + zeros)}
    has_baseline = is_summed and len(totals) == len(worded) == 1
    starts = [index for index, total in totals.items() if has_baseline or not total]
    origin = sum(numbers_in([body[lengths.column][starts[0]]])) if starts and lengths else 0
    body.leave_out(starts, "for the start")
    body.require_rows()
    return origin, int(sum(map(totals.__getitem__, starts)))


def _settle_blanks(body: TableBody, roles: MeasureRoles) -> None:
    value = roles.value
    blanks = body.where(value, _BLANKS.__contains__)
    if not blanks:
        return
    if body.options.missing is Missing.ZERO:
        body.notes.append(f"Took {counted(len(blanks), 'empty count')} as no faults.")
        body[value] = ["0" if cell in _BLANKS else cell for cell in body[value]]
    elif roles.key and blanks[0] and blanks[0] + len(blanks) == len(body):  # periods written in ahead of time
        body.leave_out(blanks, "at the end with no count", remedy="--missing zero takes them as no faults.")
    else:
        raise body.error(blanks[0], f"column {value} has no count. Fill it in, or pass --missing zero if it is 0.")


def _read_counts(body: TableBody, roles: MeasureRoles) -> list[float]:
    counts = read_numbers(body, roles.value, whole=True)
    fractions = [index for index, count in enumerate(counts) if count % 1]
    is_mostly_so = 2 * len(fractions) > len(counts)
    if is_mostly_so and roles.kind:
        body.notes.append("The counts are not whole numbers, and were taken as a model's exact values.")
    elif fractions:
        remedy = "Pass --kind intervals, times or counts to say what they are." if is_mostly_so else "Correct it."
        cell = body[roles.value][fractions[0]]
        raise body.cell_error(roles.value, cell, f"is not a whole number of faults. {remedy}")
    if (flag := body.layout.first("indicator one []")) and flag is not roles.value:  # a failure that ends the period
        return [count + (mark == "1") for count, mark in zip(counts, body[flag], strict=True)]
    return counts


def _grouping_column(body: TableBody, roles: MeasureRoles) -> TableColumn | None:
    """A column such as `component`, if periods repeat and it alone tells their rows apart."""
    periods = body[roles.key] if roles.key else []
    if not periods or body.options.repeated is Repeated.ADD or 3 * len(set(periods)) > 2 * len(periods):
        return None
    for column in body.layout.having("filled -values")[:4]:
        names = body[column]
        is_naming = column not in (roles.key, roles.value) and all(names)
        if is_naming and 2 * len(set(names)) <= len(body) == len(set(zip(names, periods, strict=True))):
            body.notes.append(f"Each value of column {column} is a series. --repeated add makes them one.")
            return column
    return None


def _differences(body: TableBody, value: TableColumn, rows: pd.DataFrame, baseline: float) -> "pd.Series[float]":
    totals, series = rows["count"], rows["series"]
    if body.options.missing is Missing.ZERO:  # an empty total was made 0, and means that nothing was added
        totals = totals.mask(totals == 0).groupby(series, observed=True).ffill().fillna(baseline)
    before = totals.groupby(series, observed=True).shift(fill_value=baseline)
    for index in rows.index[totals < before]:
        problem = f"the cumulative count in column {value} falls from {before[index]:.15g} to {totals[index]:.15g}."
        raise body.error(index, f"{problem} Correct it, or pass --kind counts if these are each period's own.")
    return totals - before


def _doubt_counts(body: TableBody, roles: MeasureRoles, rows: pd.DataFrame) -> None:
    """Say so where the values may be something other than each period's own count."""
    value, counts = roles.value, rows.groupby("series", observed=True)["count"]
    rises = not (counts.diff() < 0).any() and ((counts.size() > 3) & (counts.first() < counts.last())).any()
    if rises and (roles.kind is None or value.has("levelling")):
        raise InputError(
            f"The values in column {value} never fall, so they may be running totals. "
            "Pass --kind cumulative if they are, --kind counts if each is one period's own, or --kind times."
        )
    if rises:
        body.notes.append("The counts never fall. If they are running totals, pass --kind cumulative.")
    elif roles.kind is None and not (roles.key and roles.key.has("dates|calendar")):
        body.notes.append(f"Column {value} was read as faults in each period. --kind intervals reads it as times.")
    *rest, last = rows["count"].tolist()
    if roles.key is None and len(rest) > 3 and last == sum(rest) > max(rest):
        raise body.error(len(body) - 1, "this looks like a total. Remove it, or pass --kind counts to keep it.")
