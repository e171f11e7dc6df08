"""Puts the labels of a table of counts in order: months, weeks, days, numbers or mere names."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import accumulate, pairwise

from config.periods import Period, day_of
from harvester.tables.body import TableBody
from harvester.tables.cells.dates import month_of_year
from harvester.tables.cells.numbers import end_of_range, number_readings, split_unit
from harvester.tables.cells.shapes import numbers_in, steps_of
from harvester.tables.layout.columns import TableColumn
from harvester.tables.moments import read_moments, read_named_periods
from harvester.tables.observation import check_length
from harvester.tables.records import Missing
from harvester.tables.selection import fill_down
from harvester.tables.words.lookup import fold, meaning_of

_UNITS = (Period.DAY, Period.WEEK, Period.MONTH)
_NUMBERED = re.compile(r"(\D{0,40})([0-9]{1,12})(\D{0,40})")
_QUARTER = re.compile(r"(?P<year>\d{4})\W?[qt](?P<quarter>[1-4])|[qt](?P<quarter_first>[1-4])\W*(?P<year_last>\d{4})")
_CYCLES = (12, 52, 53)


@dataclass(frozen=True)
class Numbering:
    numbers: dict[str, int]  # of each label that is a period; consecutive periods differ by 1
    period: Period | None = None
    is_dated: bool = False  # the numbers are `Period.number`s
    is_month_names: bool = False
    has_gaps: bool = True  # False: the numbers only give the order
    days_late: int = 0  # by how much the table's periods begin after the calendar's


_MERE_NAMES = Numbering({}, has_gaps=False)


def read_numbering(body: TableBody, column: TableColumn | None) -> Numbering:
    if column is None:
        return _MERE_NAMES
    _join_date_parts(body, column)
    texts = [text for text in dict.fromkeys(body[column]) if text]
    check_length(len(texts))
    readers: list[Callable[[], Numbering]] = [
        lambda: Numbering(*read_named_periods(body, column), is_dated=True),
        lambda: _days(body, column),
        lambda: _month_names(texts),
        lambda: _quarters(texts),
        lambda: _numbered(column, texts),
    ]
    for reader in readers:
        numbering = reader()
        if numbering.numbers and 2 * len(numbering.numbers) >= len(texts):
            return _with_longer_steps(body, numbering)
    return _MERE_NAMES


def by_order(body: TableBody, column: TableColumn) -> Numbering:
    """Number the periods in their order, for labels that are edges, between which no step is a gap."""
    if column.has("dates"):
        numbering = read_numbering(body, column)
        is_unbroken = set(steps_of(sorted(set(numbering.numbers.values())))) <= {1}
        return numbering if is_unbroken else Numbering(numbering.numbers, has_gaps=False)
    body[column] = list(map(end_of_range, body[column]))
    times = {text: found[0] for text in set(body[column]) if (found := numbers_in([split_unit(text)[0]]))}
    return Numbering({text: at for at, text in enumerate(sorted(times, key=times.__getitem__))}, has_gaps=False)


def _join_date_parts(body: TableBody, column: TableColumn) -> None:
    """Make `2025,3` under `year,month` one label."""
    year, month = body.layout.first("year [] filled"), body.layout.first("month [] filled")
    unit = period_named(column.name)
    is_part = all(len(cell) < 3 or month_of_year(cell) or "total" in meaning_of(cell) for cell in column.sample)
    if not year or not unit or not is_part or (unit is Period.DAY and not month):
        return
    parts = [year, month] if month and unit is Period.DAY else [year]
    for part in parts:
        fill_down(body, part)
    mark = "-W" if unit is Period.WEEK else "-"
    rows = zip(*(body[part] for part in parts), body[column], strict=True)
    body[column] = [mark.join(row) if row[-1] else "" for row in rows]


def period_named(text: str) -> Period | None:
    return next((unit for unit in _UNITS if unit in meaning_of(text)), None)


def _days(body: TableBody, column: TableColumn) -> Numbering:
    named = period_named(column.name)
    expected = named or body.options.period

    def plausible(days: list[date]) -> bool:
        unit = _unit_of_days(sorted(set(days)))
        numbers = set(map(unit.number, days))
        is_even = max(numbers) - min(numbers) < 1.25 * len(numbers)
        return is_even and (expected in (None, unit) or (not named and len(numbers) > 12))

    moments = read_moments(body, column, with_time=False, plausible=plausible)
    days = {text: day_of(moment) for text, moment in moments.items()}
    if not days:
        return Numbering({})
    ordered = sorted(set(days.values()))
    is_one_each = named and len(set(map(named.number, ordered))) == len(ordered)
    unit = named if named and is_one_each and named is not Period.DAY else _unit_of_days(ordered)
    first = ordered[0]
    late = (first - unit.first_day(unit.number(first))).days
    is_ending = column.has("later") or (unit is Period.MONTH and first.day > 27)
    return Numbering(
        {text: unit.number(day) for text, day in days.items()}, unit, True, days_late=0 if is_ending else late
    )


def _unit_of_days(days: list[date]) -> Period:
    """The period that each of these days stands for."""
    steps = [(after - before).days for before, after in pairwise(days)]
    if not steps:
        return Period.DAY
    is_one_a_month = len(set(map(Period.MONTH.number, days))) == len(days)
    if len({day.day for day in days}) == 1:
        return Period.MONTH
    if all(step % 7 == 0 for step in steps):
        return Period.WEEK
    return Period.MONTH if is_one_a_month and min(steps) >= 25 else Period.DAY


def _month_names(texts: list[str]) -> Numbering:
    months = {text: month for text in texts if not text.isdigit() and (month := month_of_year(text))}
    return Numbering(months, Period.MONTH, is_month_names=True)


def _quarters(texts: list[str]) -> Numbering:
    matches = {text: match for text in texts if (match := _QUARTER.fullmatch(fold(text)))}
    return Numbering({
        text: 4 * int(match["year"] or match["year_last"]) + int(match["quarter"] or match["quarter_first"])
        for text, match in matches.items()
    })  # fmt: skip


@lru_cache(maxsize=4096)
def plain_label(text: str) -> str:
    """`3` for `3.0` or `3E+00`."""
    numbers = [] if text.isascii() and text.isdigit() else list(number_readings(text).values())
    return str(int(max(numbers))) if numbers and max(numbers).is_integer() else text


def _numbered(column: TableColumn, texts: list[str]) -> Numbering:
    """`3`, `Week 3` or `Sprint 3`."""
    matches = {text: match for text in texts if (match := _NUMBERED.fullmatch(fold(plain_label(text))))}
    if not matches:
        return Numbering({})
    wordings = {text: (match[1].strip(), match[3].strip(" .")) for text, match in matches.items()}
    usual = Counter(wordings.values()).most_common(1)[0][0]
    numbers = {text: int(match[2]) for text, match in matches.items() if wordings[text] == usual}
    return Numbering(numbers, period_named(" ".join(usual)) or period_named(column.name))


def _with_longer_steps(body: TableBody, numbering: Numbering) -> Numbering:
    """Every second week, or every tenth hour, is a period of its own rather than a run of gaps."""
    numbers = sorted(set(numbering.numbers.values()))
    steps = set(steps_of(numbers))
    is_even = len(numbers) > 3 and len(steps) == 1 and not numbering.is_month_names
    if not is_even or steps == {1} or body.options.missing is Missing.ZERO:
        return numbering
    step = steps.pop()
    unit = f" {numbering.period}s" if numbering.period else ""
    body.notes.append(f"Rows are {step}{unit} apart, and each is one period. --missing zero fills the gaps instead.")
    return Numbering({text: number // step for text, number in numbering.numbers.items()})


def across_new_year(numbers: list[int], numbering: Numbering) -> list[int]:
    """Number on where months or weeks without a year start again: 11, 12, 1 becomes 11, 12, 13."""
    if not numbering.is_month_names and (max(numbers) not in _CYCLES or min(numbers) < 1):
        return numbers
    cycle = 12 if numbering.is_month_names else max(numbers)
    forward = [step % cycle for step in steps_of(numbers)]
    backward = [-(-step % cycle) for step in forward]
    steps = min(forward, backward, key=lambda steps: abs(sum(steps)))
    if not numbering.is_month_names and abs(sum(steps)) > 1.25 * len(numbers):
        return numbers
    return list(accumulate(steps, initial=numbers[0]))
