"""Reads a whole column of dates, in which one cell can settle the order of day and month for all."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date

from config.periods import Period, day_of, midnight
from harvester.tables.body import TableBody
from harvester.tables.cells.calendar_words import COMMON, language_of
from harvester.tables.cells.dates import (
    date_words,
    day_readings,
    is_no_date,
    iso_time,
    named_period,
    serial_time,
    since_midnight,
    split_clock,
)
from harvester.tables.layout.columns import TableColumn
from harvester.tables.messages import shown
from harvester.tables.records import DateOrder

_DAYS_IN_YEAR = 365
_YEAR_AND_NUMBER = re.compile(r"^(\d{4})(?:\W|(?=\d\d$))(\d\d?)$")

Plausible = Callable[[list[date]], bool]
DayReadings = dict[str, dict[DateOrder, date]]  # by the first cell that holds each day


def read_moments(
    body: TableBody,
    column: TableColumn,
    *,
    may_be_blank: bool = False,
    with_time: bool = True,
    plausible: Plausible | None = None,
) -> dict[str, int]:
    """The Unix time of each text that is a date. `plausible` may rule out an order by the days that it gives."""
    moments: dict[str, int] = {}
    others: dict[str, tuple[str, str]] = {}
    for text in dict.fromkeys(body[column]):
        if may_be_blank and is_no_date(text):
            continue
        if with_time and (moment := iso_time(text)) is not None:
            moments[text] = moment
        else:
            others[text] = split_clock(text)
    days: dict[str, str] = {}
    for text, (day, _) in others.items():
        if day not in days and day_readings(day):
            days[day] = text
    if not days and not moments:
        return _read_serials(body, column, others) if column.has("dates") or body.options.date_column else {}
    language = language_of(word for day in days for word in date_words(day))
    readings = {cell: day_readings(day, language) or day_readings(day) for day, cell in days.items()}
    order = _choose_order(body, column, readings, plausible)
    midnights = {day: midnight(readings[cell][order]) for day, cell in days.items()}
    named_halves = (language or COMMON).halves
    halves = {day: named_halves[word] for day in days for word in date_words(day) if word in named_halves}
    for text, (day, clock) in others.items():
        if day in midnights:
            moments[text] = midnights[day] + (since_midnight(clock, halves.get(day, "")) if with_time else 0)
    return moments


def read_times(
    body: TableBody,
    column: TableColumn,
    *,
    may_be_blank: bool = False,
    with_time: bool = True,
    plausible: Plausible | None = None,
) -> list[int | None]:
    """Each row's Unix time."""
    moments = read_moments(body, column, may_be_blank=may_be_blank, with_time=with_time, plausible=plausible)
    for index in body.where(column, lambda cell: cell not in moments and not (may_be_blank and is_no_date(cell))):
        remedy = "Write it as 2025-01-31, or leave it empty." if may_be_blank else "Write it as 2025-01-31."
        raise body.cell_error(column, body[column][index], f"is not a date. {remedy}")
    return list(map(moments.get, body[column]))


def read_named_periods(body: TableBody, column: TableColumn) -> tuple[dict[str, int], Period | None]:
    """The `Period.number` of each text that names a month or a week with its year, and which of the two they are."""
    is_weekly = column.has("week")  # then 2025-03 is the third week
    named = {
        text: found
        for text in dict.fromkeys(body[column])
        if len(text) > 4 and (found := named_period(_YEAR_AND_NUMBER.sub(r"\1-W\2", text) if is_weekly else text))
    }
    if not named:
        return {}, None
    [(unit, _)] = Counter(unit for unit, _ in named.values()).most_common(1)
    numbers = {text: number for text, (found, number) in named.items() if found is unit}
    short = [text for text in numbers if not re.search(r"\d{4}", text)]
    if len({numbers[text] // 12 for text in short}) > 2 + len(short) / 4:  # `Jan 10, Jan 17` are not 2010 and 2017
        raise body.cell_error(column, short[0], "seems to be a day without a year. Write it as 2025-01-31.")
    return numbers, unit


def _read_serials(body: TableBody, column: TableColumn, texts: Iterable[str]) -> dict[str, int]:
    moments = {text: moment for text in texts if (moment := serial_time(text))}
    for text, moment in list(moments.items())[:1]:
        body.notes.append(f"Column {column} holds dates as numbers: {shown(text)} was read as {day_of(moment)}.")
    return moments


def _choose_order(body: TableBody, column: TableColumn, days: DayReadings, plausible: Plausible | None) -> DateOrder:
    orders = _orders_that_fit(body, column, days)

    def doubtful() -> str | None:
        return next((cell for cell, readings in days.items() if len({readings[order] for order in orders}) > 1), None)

    if body.date_order in orders:
        return body.date_order
    if example := doubtful():
        orders = _likeliest_orders(orders, days, plausible)
        if cell := doubtful():
            choices = " or ".join(f"--date-order {order} for {days[cell][order]}" for order in orders)
            raise body.cell_error(column, cell, f"could have its day or its month first. Pass {choices}.")
        day = split_clock(example)[0].strip()
        if orders[0] is DateOrder.YMD or not any(map(str.isalpha, day)):  # 05/Jan/25 surprises nobody
            body.notes.append(f"{shown(day)} was read as {days[example][orders[0]]}. --date-order changes that.")
    body.date_order = orders[0] if len(orders) == 1 else None
    return orders[0]


def _likeliest_orders(orders: list[DateOrder], days: DayReadings, plausible: Plausible | None) -> list[DateOrder]:
    under = {order: [readings[order] for readings in days.values()] for order in orders}
    if DateOrder.YMD in orders:  # 15/01/24 is in 2015 only if the other readings scatter the dates over years
        orders = [order for order in orders if order is not DateOrder.YMD]
        if 3 * _span(under[DateOrder.YMD]) + _DAYS_IN_YEAR <= min(_span(under[order]) for order in orders):
            orders = [DateOrder.YMD]
    if plausible:
        orders = [order for order in orders if plausible(under[order])] or orders
    is_dotted = all("." in split_clock(cell)[0] for cell in days)  # no country writes the month first with dots
    return [DateOrder.DMY] if DateOrder.DMY in orders and is_dotted else orders


def _orders_that_fit(body: TableBody, column: TableColumn, days: DayReadings) -> list[DateOrder]:
    given = body.options.date_order
    orders = [given] if given else list(DateOrder)
    witness = ""
    for cell, readings in days.items():
        fitting = [order for order in orders if order in readings]
        if not fitting:
            rival = (
                f"--date-order {given}" if given else f"{shown(witness)} in {body.place(body[column].index(witness))}"
            )
            raise body.cell_error(column, cell, f"has its day and month in another order than {rival}. Correct one.")
        if fitting != orders:
            orders, witness = fitting, cell
    return orders


def _span(days: Iterable[date]) -> int:
    ordered = sorted(days)
    return (ordered[-1] - ordered[0]).days
