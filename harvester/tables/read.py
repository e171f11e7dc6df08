"""Reads a table of faults: bytes, then rows, then what the columns mean, then the series or the intervals."""

from dataclasses import replace
from pathlib import Path

from config.errors import InputError
from harvester.tables.counts import read_counts
from harvester.tables.decoding import decode
from harvester.tables.delimited import read_text
from harvester.tables.events import count_faults
from harvester.tables.intervals import read_intervals
from harvester.tables.labels import date_parts
from harvester.tables.layout import Column, Layout
from harvester.tables.messages import counted
from harvester.tables.records import CountsTable, IntervalsTable, Kind, TableOptions
from harvester.tables.roles import assign_roles
from harvester.tables.selection import apply_conditions, exported_flag, parse_conditions, tracker_columns
from harvester.tables.source import read_bytes
from harvester.tables.table import Table

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_OPTIONS = TableOptions()
_MOST_NOTES = 12


def read_table(path: Path, options: TableOptions = _NO_OPTIONS) -> CountsTable | IntervalsTable:
    """Read a file, a pipe or `-`. What cannot be read for certain raises InputError, or is told in the notes."""
    notes: list[str] = []
    layout = _open(read_bytes(path), options, notes)
    roles = assign_roles(layout, options, notes)
    conditions = parse_conditions(layout, options)
    extras = date_parts(layout.columns) if roles.value else tracker_columns(layout)
    is_timed = roles.kind in (Kind.INTERVALS, Kind.TIMES)
    flag = None if is_timed else exported_flag(layout, "complete" if roles.value else "counted", conditions)
    table = Table(layout, [roles.key, roles.value, roles.series, flag, *conditions, *extras], options, notes)
    table.require_rows()
    apply_conditions(table, conditions)

    found: CountsTable | IntervalsTable
    if is_timed:
        found = read_intervals(table, roles, conditions)
    elif options.tail is not None:
        raise InputError("--tail is for times between failures. Pass --kind intervals, or use --until for dates.")
    elif roles.value:
        found = CountsTable(series=tuple(read_counts(table, roles, roles.value)))
    else:
        assert roles.key
        found = CountsTable(series=tuple(count_faults(table, roles.key, roles.series, conditions)))
    if flag and isinstance(found, CountsTable):
        _doubt_flagged_rows(table, flag, found)
    return replace(found, notes=tuple(dict.fromkeys(notes))[:_MOST_NOTES])


def _doubt_flagged_rows(table: Table, flag: Column, found: CountsTable) -> None:
    """Say so where an exported period that was unfinished, or a change that is no fault, would be fitted."""
    flagged = sum(cell.lower() == "false" for cell in table[flag])
    if flag.name == "complete":
        flagged -= sum(series.complete.count(False) for series in found.series)
    if flagged > 0:
        rows = counted(flagged, table.layout.line)
        table.notes.insert(0, f"Took {rows} whose {flag} is false like any other. Pass --where {flag.name}=true.")


def _open(data: bytes, options: TableOptions, notes: list[str]) -> Layout:
    if data.startswith(_WORKBOOK_SIGNATURES):
        from harvester.tables.workbook import read_sheet

        return read_sheet(data, options.sheet, notes)
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this file is text. Leave it out.")
    return read_text(decode(data, options.encoding, notes), options.decimal)
