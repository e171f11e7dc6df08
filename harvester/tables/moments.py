"""Reads a whole column of dates, in which one cell can settle the order of day and month for all."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date

from config.periods import SECONDS_PER_DAY, Period, midnight
from harvester.tables.dates import day_readings, named_period, serial_day, since_midnight, split_clock
from harvester.tables.layout import Column
from harvester.tables.messages import shown
from harvester.tables.records import DateOrder
from harvester.tables.table import Table
from harvester.tables.words import Meaning

_WORTH_PANDAS = 200_000  # distinct times; for fewer, the import costs more than it saves
_DAYS_IN_YEAR = 365
_YEAR_AND_NUMBER = re.compile(r"^(\d{4})(?:\W|(?=\d\d$))(\d\d?)$")
_ISO_TIME = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII)

Plausible = Callable[[list[date]], bool]


def read_moments(
    table: Table, column: Column, *, with_time: bool = True, plausible: Plausible | None = None
) -> dict[str, int]:
    """The Unix time of each text that is a date. `plausible` may rule out an order by the days that it gives."""
    texts = list(dict.fromkeys(table[column]))
    moments = _read_iso_in_bulk(texts) if with_time and len(texts) > _WORTH_PANDAS else {}
    texts = [text for text in texts if text not in moments]
    halves = list(map(split_clock, texts))
    days: dict[str, str] = {}
    for text, (day, _) in zip(texts, halves, strict=True):
        if day not in days and day_readings(day):
            days[day] = text
    if not days and not moments:
        return _read_serials(table, column, texts) if column.holds_dates or table.options.date_column else {}
    order = _choose_order(table, column, days, plausible)
    midnights = {day: midnight(day_readings(day)[order]) for day in days}
    for text, (day, clock) in zip(texts, halves, strict=True):
        if day in midnights:
            moments[text] = midnights[day] + (int(since_midnight(clock).total_seconds()) if with_time else 0)
    return moments


def read_named_periods(table: Table, column: Column) -> tuple[dict[str, int], Period | None]:
    """The `Period.number` of each text that names a month or a week with its year, and which of the two they are."""
    is_weekly = Meaning.WEEK in column.meaning  # then 2025-03 is the third week
    named = {
        text: found
        for text in dict.fromkeys(table[column])
        if len(text) > 4 and (found := named_period(_YEAR_AND_NUMBER.sub(r"\1-W\2", text) if is_weekly else text))
    }
    if not named:
        return {}, None
    [(unit, _)] = Counter(unit for unit, _ in named.values()).most_common(1)
    numbers = {text: number for text, (found, number) in named.items() if found is unit}
    short = [text for text in numbers if not re.search(r"\d{4}", text)]
    if len({numbers[text] // 12 for text in short}) > 2 + len(short) / 4:  # `Jan 10, Jan 17` are not 2010 and 2017
        raise table.cell_error(column, short[0], "seems to be a day without a year. Write it as 2025-01-31.")
    return numbers, unit


def _read_iso_in_bulk(texts: list[str]) -> dict[str, int]:
    stamps = list(filter(_ISO_TIME.fullmatch, texts))
    if len(stamps) < _WORTH_PANDAS:
        return {}
    import pandas as pd

    parsed = pd.Series(pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce"), index=stamps).dropna()
    seconds = parsed.dt.as_unit("s").astype("int64")
    return dict(zip(seconds.index.tolist(), seconds.tolist(), strict=True))


def _read_serials(table: Table, column: Column, texts: list[str]) -> dict[str, int]:
    moments: dict[str, int] = {}
    for text in texts:
        if found := serial_day(text):
            if not moments:
                table.notes.append(f"Column {column} holds dates as numbers: {shown(text)} was read as {found[0]}.")
            moments[text] = midnight(found[0]) + min(round(found[1].total_seconds()), SECONDS_PER_DAY - 1)
    return moments


def _choose_order(table: Table, column: Column, days: dict[str, str], plausible: Plausible | None) -> DateOrder:
    """`days` maps each day, as written, to the first cell that holds it."""
    orders = _orders_that_fit(table, column, days)
    readings = {order: [day_readings(day)[order] for day in days] for order in orders}
    doubtful = next((day for day in days if len({day_readings(day)[order] for order in orders}) > 1), None)
    if doubtful is None:
        return orders[0]
    if DateOrder.YMD in orders:  # 15/01/24 is in 2015 only if the other readings scatter the dates over years
        orders.remove(DateOrder.YMD)
        if 3 * _span(readings[DateOrder.YMD]) + _DAYS_IN_YEAR <= min(_span(readings[order]) for order in orders):
            orders = [DateOrder.YMD]
    if plausible:
        orders = [order for order in orders if plausible(readings[order])] or orders
    if DateOrder.DMY in orders and all("." in day for day in days):
        orders = [DateOrder.DMY]  # no country writes the month first with dots
    if len({tuple(readings[order]) for order in orders}) > 1:
        doubtful = next(day for day in days if len({day_readings(day)[order] for order in orders}) > 1)
        choices = " or ".join(f"--date-order {order} for {day_readings(doubtful)[order]}" for order in orders)
        raise table.cell_error(column, days[doubtful], f"could have its day or its month first. Pass {choices}.")
    if orders[0] is DateOrder.YMD or not any(map(str.isalpha, doubtful)):  # 05/Jan/25 surprises nobody
        read_as = day_readings(doubtful)[orders[0]]
        table.notes.append(f"{shown(doubtful.strip())} was read as {read_as}. --date-order changes that.")
    return orders[0]


def _orders_that_fit(table: Table, column: Column, days: dict[str, str]) -> list[DateOrder]:
    given = table.options.date_order
    orders = [given] if given else list(DateOrder)
    witness = ""
    for day, cell in days.items():
        fitting = [order for order in orders if order in day_readings(day)]
        if not fitting:
            rival = (
                f"--date-order {given}" if given else f"{shown(witness)} in {table.place(table[column].index(witness))}"
            )
            raise table.cell_error(column, cell, f"has its day and month in another order than {rival}. Correct one.")
        if fitting != orders:
            orders, witness = fitting, cell
    return orders


def _span(days: Iterable[date]) -> int:
    ordered = sorted(days)
    return (ordered[-1] - ordered[0]).days
