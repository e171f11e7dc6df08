"""What a cell, or a column of cells, looks like."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeVar

from harvester.tables.cells.dates import (
    day_readings,
    is_no_date,
    month_of_year,
    named_period,
    serial_time,
    since_midnight,
    split_clock,
)
from harvester.tables.cells.numbers import number_readings, split_unit
from harvester.tables.records import DateOrder
from harvester.tables.words.lookup import IssueState, IssueType, state_of, type_of

_MANY_STEPS = 8

_Number = TypeVar("_Number", int, float)


def is_number(text: str) -> bool:
    return bool(number_readings(split_unit(text.removesuffix("+"))[0]))


def is_date(text: str) -> bool:
    """Whether it names a day, a week or a month."""
    return bool(day_readings(split_clock(text)[0]) or named_period(text) or month_of_year(text))


@lru_cache(maxsize=4096)
def is_value(text: str) -> bool:
    return bool(text) and (is_number(text) or is_date(text))


def is_prose(text: str) -> bool:
    """Whether a cell that is alone in its row reads as a remark or a footnote."""
    return text.startswith(("# ", "`")) or len(text.split()) > 2


def numbers_in(cells: Sequence[str]) -> list[float]:
    """The cells that are numbers, read well enough to judge what a column holds."""
    return [min(readings.values()) for cell in cells if (readings := number_readings(cell))]


def steps_by_one(cells: Sequence[str]) -> bool:
    """Whether the cells only number their rows, up or down."""
    return set(steps_of(numbers_in(cells))) in ({1}, {-1})


def steps_of(numbers: Sequence[_Number]) -> list[_Number]:
    return [after - before for before, after in pairwise(numbers)]


def _most(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) >= max(len(cells), 1)


def _is_sentence(text: str) -> bool:
    return sum(map(str.isalpha, text.split())) > 1 and len(text.split()) > 2 and not is_value(text)


def _has_usual_step(cells: list[str]) -> bool:
    steps = Counter(steps_of(numbers_in(cells)))
    return any(step and 2 * times >= steps.total() for step, times in steps.items())


def _level_off(cells: list[str]) -> bool:
    """Whether they climb in many steps and ever more slowly, as running totals do and counts all but never."""
    numbers = numbers_in(cells)
    if len(set(numbers)) < _MANY_STEPS or numbers != sorted(numbers):
        return False
    middle = numbers[len(numbers) // 2]
    return numbers[-1] - middle < 0.75 * (middle - numbers[0])


def _are_even_days(cells: list[str]) -> bool:
    """Whether they are days at even steps, each as often as the others, since several series may share them."""
    readings = [day_readings(split_clock(cell)[0]) for cell in cells]
    for order in DateOrder:
        days = Counter(reading[order].toordinal() for reading in readings if order in reading)
        steps = Counter(30 if 28 <= step <= 31 else step for step in steps_of(sorted(days)))
        usual = [max(Counter(times).values(), default=0) for times in (steps, days.values())]
        if min(usual) >= max(2, 0.7 * (len(set(cells)) - 1)):
            return True
    return False


def _are_types(cells: list[str]) -> bool:
    """Whether they name kinds of issue, with other work among them."""
    types = [type_of(cell) if len(cell) < 30 else None for cell in cells]
    return (IssueType.WISH in types or IssueType.WORK in types) and 4 * types.count(None) < len(types)


# The traits that a column has by its first cells, less the empty ones. words/roles.toml builds on them.
SHAPES: dict[str, Callable[[list[str]], bool]] = {
    "filled": bool,
    "varied": lambda cells: len(set(cells)) > 1,
    "distinct": lambda cells: len(set(cells)) == len(cells) > 1,
    "values": lambda cells: _most(is_value, cells),
    "numbering": steps_by_one,
    "stepping": _has_usual_step,
    "rising": lambda cells: min(steps := steps_of(numbers_in(cells)), default=0) >= 0 and sum(map(bool, steps)) > 1,
    "levelling": _level_off,
    "ordered": lambda cells: {step > 0 for step in steps_of(numbers_in(cells))} in ({True}, {False}),
    "large": lambda cells: min(numbers_in(cells), default=0) >= 1000,
    "zeros": lambda cells: set(cells) == {"0"},
    "flags": lambda cells: set(cells) == {"0", "1"},
    "booleans": lambda cells: (
        bool(cells) and {cell.lower() for cell in cells} <= {"true", "false", "yes", "no", "0", "1"}
    ),
    "ones": lambda cells: set(cells[:-1]) == {"1"} and cells[-1] in ("0", "1"),
    "written-dates": lambda cells: _most(lambda cell: not is_number(cell), list(filter(is_value, cells))),
    "compact-dates": lambda cells: len(values := list(filter(is_value, cells))) > 1 and all(map(is_date, values)),
    "serial-dates": lambda cells: all(map(serial_time, filter(is_value, cells))),
    "like-dates": lambda cells: _most(re.compile(r"###|\d{4}|\d:\d\d|\d+ \w+ \w").search, cells),
    "no-dates": lambda cells: all(map(is_no_date, cells)),
    "digits": lambda cells: any(map(str.isdigit, "".join(cells))),
    "month-names": lambda cells: all(map(month_of_year, cells)),
    "named-periods": lambda cells: _most(lambda cell: named_period(cell) or month_of_year(cell), cells),
    "even-days": _are_even_days,
    "times-of-day": lambda cells: any(since_midnight(split_clock(cell)[1]) for cell in cells),
    "codes": lambda cells: all(re.fullmatch(r"[A-Z][A-Z\d]*(-\w{1,7}|\d{3})", cell) for cell in cells),  # KLN-12, D007
    "references": lambda cells: _most(re.compile(r"#\d+").fullmatch, cells),
    "issue-links": lambda cells: any(re.fullmatch(r"https?://\S+/issues/\d+", cell) for cell in cells),
    "states": lambda cells: _most(lambda cell: state_of(cell) not in (None, IssueState.NEUTRAL), cells),
    "outcomes": lambda cells: {IssueState.CLOSED, IssueState.DISMISSED} <= set(map(state_of, cells)),
    "sentences": lambda cells: _most(_is_sentence, cells) and 2 * len(set(cells)) >= min(len(cells), 30),
    "types": _are_types,
    "bugs": lambda cells: any(len(cell.split()) == 1 and type_of(cell) is IssueType.BUG for cell in set(cells)),
}
