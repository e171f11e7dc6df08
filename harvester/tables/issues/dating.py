"""Finds when each issue was reported."""

from collections.abc import Callable

from config import periods
from config.errors import InputError
from config.periods import SECONDS_PER_DAY, Period, midnight
from harvester.tables.body import TableBody
from harvester.tables.cells.dates import is_no_date
from harvester.tables.issues.triage import keep_bugs
from harvester.tables.layout.columns import TableColumn, having, preferred
from harvester.tables.messages import counted, listed, shown
from harvester.tables.moments import read_moments, read_named_periods, read_times

# What the dates that come after the report hold, from the farthest from it.
_LATER_DATES = {
    "version": "when they were released",
    "changed": "when they last changed",
    "closed|end": "when they were closed",
    "start": "when work on them began",
}


def reported_column(body: TableBody, *, or_later: bool) -> TableColumn:
    """Return the column of reporting dates, or else of the start of work. `or_later` allows any later date too."""
    layout, options = body.layout, body.options
    if chosen := layout.chosen(options.date_column, "--date-column") or layout.chosen(options.column, "--column"):
        return chosen
    dated = layout.having("own dates")
    if not having(dated, "-after-report"):  # better to name a bad date than to take a later one
        dated = layout.having("spoilt-report") or (dated if or_later else having(dated, "work-start"))
    if not dated:
        raise InputError(
            f"Each row is one issue, but no column says when it was reported (found: {layout.names}). Export the date "
            "of creation too, or name it with --date-column. If the rows hold counts or times, pass --column."
        )
    chosen, *rivals = preferred(dated, "reported")
    if not or_later and chosen.has("start [date time]") and layout.having("end [date time tail]"):
        return chosen  # the rows are plain spans of time
    if holds := next((holds for pattern, holds in _LATER_DATES.items() if chosen.has(pattern)), None):
        body.notes.append(
            f"Warning: no column says when faults were reported. They are dated by {chosen}, {holds}, "
            "which can hide or invent a trend. Export the date of creation too."
        )
    elif rivals:
        raise InputError(
            f"Several columns hold dates: {listed(map(str, dated))}. "
            "Name the one that says when a fault was reported with --date-column."
        )
    elif chosen.has("-reported -known, other") and (chosen.name or len(layout.columns) > 2):
        body.notes.append(f"Column {chosen} may not say when faults were reported. --date-column chooses another.")
    return chosen


def end_of_time(body: TableBody) -> int:
    """The first Unix time after the last day of observation."""
    today, until = periods.today(), body.options.until
    return midnight(min(until or today, today)) + SECONDS_PER_DAY * (1 if until else 2)  # it is tomorrow somewhere


def date_bugs(body: TableBody, column: TableColumn) -> tuple[dict[str, int], Period | None]:
    """Keep the bugs reported by the last day. Return each date's Unix time, and the period if the dates name one."""
    moments, named = read_moments(body, column, may_be_blank=True), None
    if not moments:
        moments, named = _first_moments(body, column)
    _leave_out_remarks(body, column, moments)
    keep_bugs(body, column)
    if body.may_be_open:  # a bug from before 1970 is a slip of the pen, and would be centuries old
        moments = {cell: moment for cell, moment in moments.items() if moment >= 0}
        _date_open_bugs(body, column, moments, body.may_be_open)
    undated = body.where(column, lambda cell: cell not in moments)
    body.doubt(undated, "left out for lack of a date")
    body.leave_out(undated, "with no date", f"with no date in column {column}")
    today, until, end = periods.today(), body.options.until, end_of_time(body)
    later = body.where(column, lambda cell: moments[cell] >= end)
    if until and until <= today:
        body.drop(later, f"dated after {until}")
    else:  # a date in the future is a mistake, so its row is named
        body.doubt(later, "left out for a date in the future")
        body.leave_out(later, f"dated after {today}")
    body.require_rows()
    return moments, named


def _first_moments(body: TableBody, column: TableColumn) -> tuple[dict[str, int], Period | None]:
    numbers, unit = read_named_periods(body, column)
    if unit is None:
        return {}, None
    example, number = next(iter(numbers.items()))
    if body.options.period not in (None, unit):
        raise InputError(f"Column {column} names {unit}s, so faults cannot be counted by {body.options.period}.")
    body.notes.append(f"Each row is one fault in a {unit}: {shown(example)} was read as {unit.label(number)}.")
    return {text: midnight(unit.first_day(at)) for text, at in numbers.items()}, unit


def _leave_out_remarks(body: TableBody, column: TableColumn, moments: dict[str, int]) -> None:
    """Leave out footnotes, headings and totals, and refuse any other row whose date cannot be read."""
    remarks = []
    for index in body.where(column, lambda cell: cell not in moments):
        text, cells = body[column][index], len(body.filled(index))
        if is_no_date(text):
            is_remark = (cells == 1 and not text) or (cells <= 2 and body.is_total(index))
        else:
            is_remark = (cells == 1 and (text.startswith(("#", "`")) or len(text.split()) > 4)) or body.is_total(index)
            if not is_remark:
                remedy = "Write it as 2025-01-31, or choose another column with --date-column."
                raise body.cell_error(column, text, f"is not a date. {remedy}")
        remarks += [index] * is_remark
    body.leave_out(remarks, "with no date", f"with no date in column {column}")


def _date_open_bugs(
    body: TableBody, column: TableColumn, moments: dict[str, int], may_be_open: Callable[[tuple[str, ...]], bool]
) -> None:
    """Give a bug that has no date and may be open the date of the row above, since exports are mostly in order."""
    cells, end = body[column], end_of_time(body)
    above = next((cell for cell in cells if moments.get(cell, end) < end), None)
    if above is None:
        return
    guessed = []
    for index, cell in enumerate(cells):
        if moments.get(cell, end) < end:
            above = cell
        elif cell not in moments and may_be_open(body.rows[index]):
            cells[index] = above
            guessed.append(index)
    if guessed:
        body.doubt(guessed, "given a guessed date of opening")
        body.notes.append(
            f"Took {counted(len(guessed), 'bug')} with no date in column {column} to be as old as the nearest above "
            f"({listed(map(body.place, guessed))}). Export the date of creation for every bug."
        )


def earliest_times(body: TableBody, columns: list[TableColumn]) -> list[int | None]:
    """Return the earliest Unix time that each row has in these columns."""
    rows = zip(*(read_times(body, column, may_be_blank=True) for column in columns), strict=True)
    return [min((at for at in row if at is not None), default=None) for row in rows] or [None] * len(body)
