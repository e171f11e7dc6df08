"""Finds when each issue was closed, from its dates, its status and the category of that status."""

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.cells.dates import is_no_date
from harvester.tables.issues.dating import earliest_times, end_of_time
from harvester.tables.issues.triage import categorised, fields, values_with_counts
from harvester.tables.layout.columns import TableColumn, having
from harvester.tables.messages import counted
from harvester.tables.words.lookup import IssueState, state_of


def closing_columns(body: TableBody, reported: TableColumn) -> list[TableColumn]:
    if chosen := body.layout.chosen(body.options.closed_column, "--closed-column"):
        return [chosen]
    others = [column for column in body.layout.having("-state-flag") if column is not reported]
    return having(others, "closing-date") or having(others, "ending-date") or having(others, "spoilt-closing")[:1]


def lacks_closing_date(row: tuple[str, ...], closing: list[TableColumn]) -> bool:
    return all(is_no_date(row[column.index]) for column in closing if column.index < len(row))


def closing_times(body: TableBody, closing: list[TableColumn], reported: TableColumn) -> list[int | None]:
    """Return each bug's Unix time of closing, or None if it is open. Those closed on an unknown date are left out."""
    others = [column for column in body.layout.columns if column is not reported]
    changed = having(others, "status-change-date")[:1] + having(others, "change-date")[:1]
    dates = earliest_times(body, closing)
    closed, still_open = _closed_and_open(body, dates)
    if not closing and len(still_open) < len(body) and not (changed and closed):
        raise InputError(
            f"No column says when bugs were closed (found: {body.layout.names}). "
            "Export that date too, or name it with --closed-column."
        )
    times = [None if index in still_open else at for index, at in enumerate(dates)]
    _doubt_unknown_statuses(body, {index for index, at in enumerate(times) if at is None} - closed - still_open)
    for column in changed:
        _close_at_last_change(body, column, times, [index for index in closed if times[index] is None])
    lost = {index for index in closed if times[index] is None}
    body.doubt(sorted(lost), "closed on an unknown date and left out", is_open=False)
    body.leave_out(sorted(lost), "closed on an unknown date")
    body.require_rows()
    return [at for index, at in enumerate(times) if index not in lost]


def _closed_and_open(body: TableBody, dates: list[int | None]) -> tuple[set[int], set[int]]:
    """Return the rows that are said to be closed, and to be open. A reopened bug may keep its closing date."""

    def rows_in(*states: IssueState) -> set[int]:
        columns = fields(body, "issue-status")
        return {index for column in columns for index in body.where(column, lambda cell: state_of(cell) in states)}

    closed, still_open = rows_in(IssueState.CLOSED, IssueState.DISMISSED), rows_in(IssueState.OPEN)
    # Teams name their statuses freely, so the tracker's category decides, unless a date bears the name out.
    for index, is_closed in categorised(body).items():
        if is_closed:
            closed.add(index)
        elif dates[index] is None or index not in closed:
            closed.discard(index)
            still_open.add(index)
    return closed, still_open - closed


def _doubt_unknown_statuses(body: TableBody, unsettled: set[int]) -> None:
    for column in fields(body, "issue-status"):
        if unknown := [index for index in body.where(column, lambda cell: not state_of(cell)) if index in unsettled]:
            body.notes.append(
                f"Took {counted(len(unknown), 'bug')} with no closing date as open, whose {column.title} is not "
                f"understood: {values_with_counts(body, column, unknown)}. Export the status's category to settle it."
            )
            body.doubt(unknown, "taken as open with an unknown status", is_open=True)
            unsettled = unsettled.difference(unknown)


def _close_at_last_change(body: TableBody, column: TableColumn, times: list[int | None], undated: list[int]) -> None:
    changes = earliest_times(body, [column]) if undated else []
    if guessed := {index: at for index in undated if (at := changes[index]) is not None}:
        for index, at in guessed.items():
            times[index] = at
        bugs = counted(len(guessed), "closed bug")
        body.notes.append(f"Took the last change, {column}, as the closing date of {bugs} with none.")
        if not column.has("status-change-date"):  # any later edit moves this date, perhaps past the last day observed
            is_open = max(guessed.values()) >= end_of_time(body)
            body.doubt(list(guessed), "taken as closed at the last change", is_open=is_open)
