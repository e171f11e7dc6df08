"""Reads lifetimes, some of them still running: from a column of times, or from the dates of a tracker's export."""

from datetime import UTC, datetime, time, timedelta

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.issues.lifetimes import read_lifetimes
from harvester.tables.layout.columns import TableColumn, having
from harvester.tables.measures.remarks import leave_out_remarks
from harvester.tables.measures.roles import MeasureRoles
from harvester.tables.measures.values import read_numbers, take_unit
from harvester.tables.messages import counted, listed, shown
from harvester.tables.records import DurationsTable, Kind
from harvester.tables.selection import keep_one_series
from harvester.tables.words.lookup import fold, is_running, is_yes

_DAY = timedelta(days=1)


def has_lifetimes_as_dates(body: TableBody) -> bool:
    layout, options = body.layout, body.options
    if options.column or options.running:
        return False
    if options.date_column or options.closed_column:
        return True
    has_end = layout.having("closing-date, ending-date") or not layout.having("numbers timed")
    return bool(layout.having("dates") and has_end)


def times_open(body: TableBody) -> DurationsTable:
    """Return the days that each bug stayed open. Duplicates and rejected reports are no bugs."""
    export = read_lifetimes(body, with_plan=False)
    notes, bugs = list(export.notes), [bug for bug in export.bugs if not bug.dismissed]
    if dismissed := len(export.bugs) - len(bugs):
        notes.append(f"Of those, {dismissed:,} duplicate or rejected ones were not timed.")
    moments = [moment for bug in export.bugs for moment in (bug.opened, bug.closed) if moment]
    end = max(moments)
    if until := body.options.until:
        has_clock = any(moment.time() != time.min for moment in moments)
        end = datetime.combine(until, time.min, UTC) + _DAY * has_clock
    elif not all(bug.closed for bug in bugs):
        notes.append(f"Open bugs are timed to the export's last date, {end.date()}. --until gives the day it was made.")
    return DurationsTable(
        ended=tuple((bug.closed - bug.opened) / _DAY for bug in bugs if bug.closed),
        running=tuple((end - bug.opened) / _DAY for bug in bugs if not bug.closed),
        unit="day",
        are_bugs=True,
        reading=export.reading,
        notes=tuple(notes),
    )


def times_in_column(body: TableBody) -> DurationsTable:
    column = body.layout.chosen(body.options.column, "--column") or _column_of_times(body)
    leave_out_remarks(body, MeasureRoles(Kind.INTERVALS, column, None))
    keep_one_series(body)
    if body.options.until:
        body.notes.append("--until has no effect on times that are not dates.")
    running, mark = _marked_as_running(body, column)
    running |= set(body.where(column, lambda cell: cell.endswith("+") or cell.startswith(">")))
    body[column] = [cell.removesuffix("+").removeprefix(">").strip() for cell in body[column]]
    unit = take_unit(body, column)
    times = list(map(float, read_numbers(body, column, whole=False)))
    for count in body.layout.having("count [fault] numbers -ones|booleans"):
        if count is not column:
            body.notes.append(f"Warning: each row was taken as one lifetime, whatever column {count} says.")
    table = DurationsTable(
        ended=tuple(value for index, value in enumerate(times) if index not in running),
        running=tuple(times[index] for index in sorted(running)),
        unit=unit,
    )
    marked = f", with {counted(len(running), 'time')} marked as still running in {mark}" if mark else ""
    return body.with_notes(table, f"lifetimes from column {column}{marked}")


def _column_of_times(body: TableBody) -> TableColumn:
    columns = body.layout.having("numbers -booleans|id, numbers timed")
    for pattern in ("-row-numbers, timed", "timed|size", "-periods"):
        columns = having(columns, pattern) or columns
    if not columns:
        raise InputError(
            f"No column holds times (found: {body.layout.names}). Name it with --column, or give a tracker's export "
            "with the dates of opening and closing."
        )
    if len(columns) > 1:
        raise InputError(f"Several columns could hold the times: {listed(map(str, columns))}. Pass --column.")
    return columns[0]


def _marked_as_running(body: TableBody, times: TableColumn) -> tuple[set[int], TableColumn | None]:
    """Return the rows that another column marks as still running, and that column."""
    if body.options.running:
        name, equals, value = body.options.running.partition("=")
        if not equals:
            raise InputError(f"--running takes COLUMN=VALUE, such as censored=1, not {shown(name)}.")
        column = body.layout.column(name, "--running")
        return set(body.where(column, lambda cell: fold(cell) == fold(value.strip()))), column
    others = [column for column in body.layout.having("filled") if column is not times]
    remedy = "Say which times are still running with --running COLUMN=VALUE."
    for column in others:
        is_flag = column.has("booleans running-flag|ended-flag")
        if is_flag and not column.has("running-flag ended-flag"):
            marks = {cell: is_yes(cell) == column.has("running-flag") for cell in set(body[column])}
            return set(body.where(column, marks.__getitem__)), column
        if column.has("running-flag|ended-flag|status") or all(is_running(cell) is not None for cell in column.sample):
            if column.has("distinct -running-flag|status"):  # it names the failures
                continue
            for index in body.where(column, lambda cell: is_running(cell) is None):
                raise body.cell_error(column, body[column][index], f"is not understood. {remedy}")
            return set(body.where(column, is_running)), column
    for column in having(others, "booleans varied")[:1]:
        body.notes.append(f"Warning: column {column} was not used. {remedy}")
    return set(), None
