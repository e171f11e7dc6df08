"""Reads a table: its bytes, its rows, its header, what kind of table it is, its columns' roles, and their cells."""

import math
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.formats.decoding import decode
from harvester.tables.formats.delimited import read_text
from harvester.tables.formats.json_issues import is_json, read_json
from harvester.tables.issues.dating import reported_column
from harvester.tables.issues.lifetimes import read_lifetimes
from harvester.tables.layout.columns import TableColumn, TableLayout, having
from harvester.tables.measures.durations import has_lifetimes_as_dates, times_in_column, times_open
from harvester.tables.measures.intervals import read_intervals
from harvester.tables.measures.roles import assign_roles
from harvester.tables.records import (
    TIMED_KINDS,
    BugExport,
    CountsTable,
    DurationsTable,
    ExportedBug,
    IntervalsTable,
    Kind,
    Missing,
    Repeated,
    TableOptions,
)
from harvester.tables.selection import apply_where
from harvester.tables.source import read_bytes
from harvester.tables.words.lookup import ROLES

# Sums of the weights under [evidence] in words/roles.toml.
_SURE = 6
_POSSIBLE = 3


_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_OPTIONS = TableOptions()


def read_table(path: Path, options: TableOptions = _NO_OPTIONS) -> CountsTable | IntervalsTable:
    """Read a file, a pipe or `-`. What cannot be read for certain raises InputError, or is told in the notes."""
    # These load pandas, which reading bugs does without.
    from harvester.tables.issues.counting import count_faults, time_faults
    from harvester.tables.measures.counts import read_counts

    if options.tail is not None and not 0 <= options.tail < math.inf:
        raise InputError("--tail takes the time without a failure after the last one, which cannot be negative.")
    data = read_bytes(path)
    body = _read_body(data, options)
    if lists_issues(body.layout, options):
        read_faults = time_faults if options.kind in TIMED_KINDS else count_faults
        found = read_faults(body, reported_column(body, or_later=True))
        found = replace(found, bugs=partial(_bugs_if_readable, data, options))
    else:
        roles = assign_roles(body)
        found = read_intervals(body, roles) if roles.kind in TIMED_KINDS else read_counts(body, roles)
    if isinstance(found, CountsTable):
        if options.tail is not None:
            raise InputError("--tail is for times between failures. Pass --kind intervals, or use --until for dates.")
        return found
    if not found.intervals:
        raise InputError("The table has no time between failures. It needs a row for each failure.")
    return found if options.tail is None else replace(found, tail=options.tail)


def read_bugs(path: Path, options: TableOptions = _NO_OPTIONS) -> BugExport:
    """Read a tracker's export as bugs that open and close."""
    body = _read_body(data := read_bytes(path), options)
    other = cache(partial(_read_other_work, data, options, body.other_work))
    return replace(read_lifetimes(body), other_work=lambda: other()[0], other_work_warnings=lambda: other()[1])


def read_durations(path: Path, options: TableOptions = _NO_OPTIONS) -> DurationsTable:
    """Read a column of times, or else an export as the time that each bug stayed open."""
    body = _read_body(read_bytes(path), options)
    return times_open(body) if has_lifetimes_as_dates(body) else times_in_column(body)


def _read_other_work(
    data: bytes, options: TableOptions, places: set[str]
) -> tuple[tuple[ExportedBug, ...], tuple[str, ...]]:
    """Return the issues in these rows, and the warnings about those that were left out or guessed at."""
    if not places:
        return (), ()
    body = _read_body(data, options)
    body.drop([index for index in range(len(body)) if body.place(index) not in places], "bugs")
    body.judged.update(body.layout.having("issue-type|issue-labels|issue-severity|types"))
    try:
        issues = read_lifetimes(body).bugs
    except InputError as error:  # the bugs can be forecast without it
        if body.rows:
            return (), (f"Warning: other work cannot be read, so the answer is for the bugs alone. {error}",)
        issues = ()
    return issues, tuple(body.warnings(of="other work"))


def _bugs_if_readable(data: bytes, options: TableOptions) -> BugExport | None:
    """Read the export's bugs, or return None if it does not say which are closed."""
    try:
        return None if options.series else read_lifetimes(_read_body(data, options))
    except InputError:
        return None


def _read_body(data: bytes, options: TableOptions) -> TableBody:
    notes: list[str] = []
    body = TableBody(read_layout(data, options, notes), options, notes)
    apply_where(body)
    return body


def read_layout(data: bytes, options: TableOptions, notes: list[str]) -> TableLayout:
    """The named columns and the rows of text in a file of any format."""
    if data.startswith(_WORKBOOK_SIGNATURES):
        from harvester.tables.formats.workbook import read_sheet

        return read_sheet(data, options.sheet, notes)
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this file is text. Leave it out.")
    text = decode(data, options.encoding, notes)
    return read_json(text, notes) if is_json(text) else read_text(text, options.decimal)


def lists_issues(layout: TableLayout, options: TableOptions) -> bool:
    """Whether each row is one issue, whether or not its date can be read."""
    value, key = layout.chosen(options.column, "--column"), layout.chosen(options.date_column, "--date-column")
    if value or options.kind not in (None, *TIMED_KINDS):
        return options.kind is Kind.DATES or bool(value and value.has("dates") and not options.kind)
    dated = having([key], "dates") if key else layout.having("dates -due|series")
    columns = [column for column in layout.columns if column is not layout.series and (column is not key or dated)]
    # Only the dates that would date the rows can make periods of them.
    periodic = having(having(dated, "new") or having(dated, "-changed|closed") or dated, "periodic")
    columns = periodic + having(columns, "-periodic")
    weight = _weigh(columns, is_dated=bool(dated))
    measures = having(columns, "measurable" if periodic else "measured")
    if weight >= _SURE:
        return True
    if not dated:  # JSON is seldom written by hand, and a tracker's fields may have any names
        return weight >= 0 if layout.line == "record" else weight > 0 and not having(columns, "measurable")
    if options.kind:
        return not having(measures, "timed")
    if not measures:  # a row for each period is a table of counts, even if we cannot find them
        return not (having(periodic, "distinct") and having(columns, "dates year|day|long-period, loose-numbers"))
    if weight < _POSSIBLE:
        return False
    if not (counts := having(measures, "-timed")):
        return True  # whether the times are of repairs or of failures, each row is one fault
    if options.missing is Missing.REFUSE and options.repeated is Repeated.REFUSE:
        raise InputError(
            f"Is each row one fault, or does column {counts[0]} count the faults of that date? "
            "Pass --kind dates or --kind counts."
        )
    return False


def _weigh(columns: list[TableColumn], *, is_dated: bool) -> int:
    weights: dict[str, list[int]] = ROLES["evidence"]
    shown = (sign for sign in weights if all(having(columns, part) for part in sign.split("&")))
    return sum(weights[sign][is_dated] for sign in shown)
