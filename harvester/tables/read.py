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
from harvester.tables.layout import Layout
from harvester.tables.records import CountsTable, IntervalsTable, Kind, TableOptions
from harvester.tables.roles import assign_roles
from harvester.tables.selection import apply_conditions, parse_conditions, tracker_columns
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
    table = Table(layout, [roles.key, roles.value, roles.series, *conditions, *extras], options, notes)
    table.require_rows()
    apply_conditions(table, conditions)

    found: CountsTable | IntervalsTable
    if roles.kind in (Kind.INTERVALS, Kind.TIMES):
        found = read_intervals(table, roles, conditions)
    elif options.tail is not None:
        raise InputError("--tail is for times between failures. Pass --kind intervals, or use --until for dates.")
    elif roles.value:
        found = CountsTable(series=tuple(read_counts(table, roles, roles.value)))
    else:
        assert roles.key
        found = CountsTable(series=tuple(count_faults(table, roles.key, roles.series, conditions)))
    return replace(found, notes=tuple(dict.fromkeys(notes))[:_MOST_NOTES])


def _open(data: bytes, options: TableOptions, notes: list[str]) -> Layout:
    if data.startswith(_WORKBOOK_SIGNATURES):
        from harvester.tables.workbook import read_sheet

        return read_sheet(data, options.sheet, notes)
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this file is text. Leave it out.")
    return read_text(decode(data, options.encoding, notes), options.decimal)
