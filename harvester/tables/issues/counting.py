"""Counts the faults of a list of issues by period, or times them."""

from datetime import date, timedelta
from itertools import pairwise

from config import periods
from config.periods import SECONDS_PER_DAY, Period, day_of, midnight
from harvester.tables.body import TableBody
from harvester.tables.issues.dating import date_bugs
from harvester.tables.issues.triage import leave_out_dismissed
from harvester.tables.layout.columns import TableColumn
from harvester.tables.observation import counts_frame, each_series, on_calendar
from harvester.tables.records import CountsTable, IntervalsTable, Missing
from harvester.tables.selection import choose_series, doubt_flagged_rows, keep_one_series

_YEAR = 365 * SECONDS_PER_DAY
_ODD_SILENCE = 2 * _YEAR
_IMPLAUSIBLE_SILENCE = 8 * _YEAR


def count_faults(body: TableBody, column: TableColumn) -> CountsTable:
    moments, named = _date_faults(body, column)
    period = named or body.options.period or Period.MONTH
    days = {day: day_of(day * SECONDS_PER_DAY) for day in {moments[cell] // SECONDS_PER_DAY for cell in body[column]}}
    last, end = _end_of_observation(body, period, sorted(days.values()), is_named=named is not None)
    names = choose_series(body, body.layout.series)  # only now, since all series share their end
    numbers = {number: period.number(day) for number, day in days.items()}
    rows = counts_frame(names, [numbers[moments[cell] // SECONDS_PER_DAY] for cell in body[column]], 1)
    series = tuple(on_calendar(found, period, span, None, end) for span, found in each_series(rows, last))
    doubt_flagged_rows(body, "counted")
    return body.with_notes(CountsTable(series=series), _how(body, column))


def time_faults(body: TableBody, column: TableColumn) -> IntervalsTable:
    moments, _ = _date_faults(body, column)
    keep_one_series(body)
    times = sorted(map(moments.__getitem__, body[column]))
    until = body.options.until
    tail = midnight(until) + SECONDS_PER_DAY - times[-1] if until else 0
    body.notes.append("Times are in days from the first fault, which only starts the clock.")
    intervals = tuple((after - before) / SECONDS_PER_DAY for before, after in pairwise(times))
    return body.with_notes(
        IntervalsTable(intervals=intervals, tail=tail / SECONDS_PER_DAY, unit="day"), _how(body, column)
    )


def _how(body: TableBody, column: TableColumn) -> str:
    return f"one fault from each {body.layout.line}, dated by column {column}"


def _date_faults(body: TableBody, column: TableColumn) -> tuple[dict[str, int], Period | None]:
    moments, named = date_bugs(body, column)
    leave_out_dismissed(body)
    body.require_rows()
    _check_silences(body, column, list(map(moments.__getitem__, body[column])))
    return moments, named


def _check_silences(body: TableBody, column: TableColumn, times: list[int]) -> None:
    """Refuse or note a long gap between faults, so that a mistyped year adds no decades of zeros."""
    days = sorted({time - time % SECONDS_PER_DAY for time in times})
    before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0], default=(0, 0))
    if after - before < _ODD_SILENCE or body.options.missing is Missing.ZERO:
        return
    earlier = sum(time < after for time in times)
    stray = before if 2 * earlier <= len(times) else after
    index = next(index for index, time in enumerate(times) if 0 <= time - stray < SECONDS_PER_DAY)
    silence = f"no fault is dated between {day_of(before)} and {day_of(after)}"
    if after - before >= _IMPLAUSIBLE_SILENCE:
        remedy = "Correct or remove the row, or pass --missing zero if those years really had none."
        raise body.cell_error(column, body[column][index], f"lies far from the rest: {silence}. {remedy}")
    body.notes.append(f"Check the date in {body.place(index)}: {silence}.")


def _end_of_observation(body: TableBody, period: Period, days: list[date], *, is_named: bool) -> tuple[int, date]:
    """The last period, and the last day observed in full."""
    today = periods.today()
    yesterday = today - timedelta(days=1)
    if until := body.options.until:
        return period.number(min(until, today)), min(until, yesterday)
    # An export does not say when it was made, and running on to today would invent quiet months.
    latest = days[-1]
    last = period.number(latest)
    recent = [day for day in days if period.number(day) > last - 3]
    usual_silence = max((after - before for before, after in pairwise(recent)), default=timedelta())
    end = period.last_day(last)
    if not is_named and end - latest > usual_silence:
        end = latest
    end = min(end, yesterday)
    state = "whole" if end == period.last_day(last) else "unfinished"
    body.notes.append(
        f"Observation ends with the last fault, in {period.label(last)}, which is taken as {state}. "
        "Pass --until with the day of the export to settle it."
    )
    return last, end
