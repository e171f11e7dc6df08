"""Finds the header and the columns from the first rows of a sheet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest

from config.errors import InputError
from harvester.tables.cells import is_date, is_number, is_value, steps_by_one
from harvester.tables.dates import serial_day
from harvester.tables.messages import listed, shown
from harvester.tables.records import DecimalMark
from harvester.tables.words import Meaning, fold, is_known, meaning_of, unit_of

MAX_ROWS = 10_000_000
_MAX_COLUMNS = 16_384
_SAMPLE_ROWS = 300
_SAMPLE_CELLS = 50_000
_PLACEHOLDER = re.compile(r"n/?a|nan|null|none|-?inf(inity)?|tbd|[-–—?]+|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)

Row = tuple[int, list[str]]  # its number, as a spreadsheet shows it, and its cells


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str  # empty without a header
    sample: list[str]  # its first cells, less the empty ones

    def __str__(self) -> str:
        return shown(self.name) if self.name else str(self.index + 1)

    @property
    def meaning(self) -> Meaning:
        return meaning_of(self.name)

    def means_only(self, meaning: Meaning, besides: Meaning = Meaning.NONE) -> bool:
        return bool(self.meaning & meaning) and not self.meaning & ~(meaning | besides)

    @cached_property
    def holds_values(self) -> bool:
        return 2 * sum(map(is_value, self.sample)) >= max(len(self.sample), 1)

    @cached_property
    def holds_dates(self) -> bool:
        values = list(filter(is_value, self.sample))
        if not self.holds_values:
            return False
        if not all(map(is_number, values)):
            return 2 * sum(not is_number(value) for value in values) >= len(values)
        # 202501, 45658 and 1735689600 are dates only if the header allows.
        if self.meaning & (Meaning.ID | Meaning.COUNT | Meaning.INTERVAL | Meaning.CUMULATIVE) or self.means_only(
            Meaning.FAULT
        ):
            return False
        if self.meaning & (Meaning.CALENDAR | Meaning.NEW) and all(map(serial_day, values)):
            return Meaning.DATE in self.meaning or Meaning.FAULT not in self.meaning
        return len(values) > 1 and all(map(is_date, values))

    @property
    def holds_numbers(self) -> bool:
        return self.holds_values and not self.holds_dates

    @cached_property
    def numbers_rows(self) -> bool:
        return self.holds_numbers and steps_by_one(self.sample)


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    rows: Iterator[Row]  # all those below the header; can be read once
    line: str = "row"  # "column" where the table lies on its side
    usual_mark: DecimalMark | None = None  # the one that goes with the separator

    def column(self, wanted: str, flag: str) -> Column:
        """The column that an option names."""
        for column in self.columns:
            if column.name and fold(column.name) == fold(wanted.strip()):
                return column
        for column in self.columns:
            if str(column.index + 1) == wanted:
                return column
        names = listed(str(column) for column in self.columns if column.name or column.sample)
        raise InputError(f"There is no column {shown(wanted)}. {flag} takes a name or a number: {names}.")


def find_layout(cells: Iterator[list[str]]) -> Layout:
    rest = enumerate(cells, 1)
    head, is_whole = _first_rows(rest)
    if not head:
        raise InputError("The table is empty. It needs counts, dates or times between failures.")
    line = "row"
    if is_whole and (turned := _turned(head)):
        head, line = turned, "column"
    names, start = _find_header([row for _, row in head])
    body = [row for _, row in head[start:] if row != names]
    columns = [
        Column(index, name, [row[index] for row in body if index < len(row) and row[index]])
        for index, name in enumerate(names)
    ]
    return Layout(columns, chain(head[start:], rest), line)


def _first_rows(rows: Iterator[Row]) -> tuple[list[Row], bool]:
    """The first rows that hold anything, and whether they are all there is."""
    head: list[Row] = []
    cells = 0
    for number, row in rows:
        if len(row) > _MAX_COLUMNS or number > MAX_ROWS:
            raise too_many_cells()
        if any(cell.strip("-:=` \t") for cell in row) or (len(row) == 1 and len(row[0].strip()) == 1):
            head.append((number, [cell.strip() for cell in row]))
            cells += len(row)
        if len(head) >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(head) > 20):
            return head, False
    return head, True


def too_many_cells() -> InputError:
    return InputError(f"The table is past the limit of {MAX_ROWS:,} rows or {_MAX_COLUMNS:,} columns. Split it.")


def _turned(head: list[Row]) -> list[Row] | None:
    """The columns as rows, if the periods run along a row."""
    rows = [row for _, row in head if sum(map(bool, row)) > 1]
    if not rows or sum(map(is_value, rows[0])) < 4:
        return None
    periods = list(filter(is_value, rows[0]))
    if len(rows) == 1:
        if any(is_value(cell) for _, row in head if row is not rows[0] for cell in row):
            return None
    elif not (steps_by_one(periods) or all(map(is_date, periods))) or any(
        is_date(cell) and not is_number(cell) for row in rows[1:] for cell in row
    ):
        return None
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    return [(number, column) for number, column in enumerate(columns, 1) if any(column)]


def _find_header(rows: list[list[str]]) -> tuple[list[str], int]:
    """A name for each column, perhaps empty, and the index of the first row of data."""
    values = [{index for index, cell in enumerate(row) if is_value(cell)} for row in rows]
    if not any(values):
        raise InputError(
            f"The table has no rows with numbers or dates; it begins with {listed(map(shown, rows[0]))}. "
            "It needs counts, dates such as 2025-01-31, or times between failures."
        )
    data = [row for row, found in zip(rows, values, strict=True) if found]
    dense = {index for index in set().union(*values) if 2 * sum(index in found for found in values) > len(data)}
    first = next((at for at, found in enumerate(values) if found and dense <= found), rows.index(data[0]))
    least = min(2, sum(map(bool, data[len(data) // 2])))
    worded = [at for at, row in enumerate(rows) if _could_be_header(row, dense, least)]
    header = _choose_header(rows, worded, first)
    if header is None:
        return [""] * max(map(len, data)), _first_unheaded(rows, values, first, dense)
    names, start = rows[header], header + 1
    if header and sum(map(bool, rows[header - 1])) > 1 and not values[header - 1]:  # a header of two rows
        names = [name or above for name, above in zip(names, chain(rows[header - 1], names), strict=False)]
    if start < len(rows) and _is_units(rows[start]):
        units = chain(rows[start], [""] * len(names))
        names = [f"{name} ({unit})" if unit_of(unit) else name for name, unit in zip(names, units, strict=False)]
        start += 1
    return names, start


def _could_be_header(row: list[str], dense: set[int], least: int) -> bool:
    cells = [cell for index, cell in enumerate(row) if index in dense]
    is_spoilt_data = any(
        is_value(cell) or _PLACEHOLDER.fullmatch(cell) or (re.match(r"\d", cell) and not is_known(cell))
        for cell in cells
    )
    return sum(map(bool, row)) >= least and (any(cells) or not dense) and not is_spoilt_data


def _choose_header(rows: list[list[str]], worded: list[int], first: int) -> int | None:
    """Of the rows of words, the nearest above the first row of data, unless another is plainly the header."""

    def is_familiar(at: int) -> bool:
        return all(is_known(cell) for cell in rows[at] if cell)

    above = [at for at in worded if at < first]
    is_telling = above and any(meaning_of(cell) & ~Meaning.UNKNOWN for cell in rows[above[-1]])
    if len(above) > 1 and (_is_units(rows[above[-1]]) or (is_familiar(above[-2]) and not is_telling)):
        return above[-2]
    if is_telling:
        return above[-1]
    # Lines such as `Exported,2025-01-31` above the header look like data.
    below = (at for at in worded if first < at <= first + 5 and len(rows) - at > at - first and is_familiar(at))
    return next(below, above[-1] if above else None)


def _first_unheaded(rows: list[list[str]], values: list[set[int]], first: int, dense: set[int]) -> int:
    """Titles are left out, but not a spoilt row of data: that must be reported."""
    for at, row in enumerate(rows[:first]):
        is_spoilt = any(_PLACEHOLDER.fullmatch(cell) or re.fullmatch(r"\d\S*", cell) for cell in row)
        if values[at] & dense or is_spoilt:
            return at
    return first


def _is_units(row: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        if cell == "-":
            return len(row) > 1 and all(other in ("", "-") for other in row)
        return bool(re.fullmatch(r"[(\[]\D*[)\]]|%", cell) or (cell.isalpha() and unit_of(cell)))

    return all(is_unit(cell) for cell in row if cell)
