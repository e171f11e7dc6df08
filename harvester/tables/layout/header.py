"""Finds the header and the columns from the first rows of a sheet."""

import re
from collections.abc import Iterator
from itertools import chain, zip_longest

from config.errors import InputError
from harvester.tables.cells.shapes import is_value
from harvester.tables.layout.arrangement import block_width, stacked, take_legend, turned
from harvester.tables.layout.columns import SAMPLE_ROWS, NumberedRow, TableLayout, describe_columns
from harvester.tables.messages import listed, shown
from harvester.tables.source import check_shape
from harvester.tables.words.lookup import is_known, meaning_of, unit_of

_SAMPLE_CELLS = 50_000
_PLACEHOLDER = re.compile(r"n/?a|nan|null|none|-?inf(inity)?|tbd|[-–—?]+|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)


def find_layout(cells: Iterator[list[str]]) -> TableLayout:
    rest = enumerate(cells, 1)
    head, is_whole = _first_rows(rest)
    if not head:
        raise InputError("The table is empty. It needs counts, dates or times between failures.")
    if head[0][1][1:] == ["0"] and meaning_of(head[0][1][0]) & {"new", "date", "month", "week"}:
        head[0][1][1] = "count"  # as pandas leaves the sizes of groups unnamed
    legend, head = take_legend(head)
    line = "row"
    if is_whole and (on_its_side := turned(head)):
        head, line = on_its_side, "column"
    names, start = _find_header([row for _, row in head])
    sample = [row for _, row in head[start:] if row != names]
    rows: Iterator[NumberedRow] = chain(head[start:], rest)
    if width := block_width(names, sample):
        parts = stacked(rows, width)
        names, sample, rows = names[:width], [row for _, row in parts[:SAMPLE_ROWS]], iter(parts)
    # A legend names the columns that have no header, or only an abbreviation.
    names = [name if is_known(name) else legend.get(index, name) for index, name in enumerate(names)]
    return TableLayout(describe_columns(names, sample), rows, line)


def _first_rows(rows: Iterator[NumberedRow]) -> tuple[list[NumberedRow], bool]:
    """The first rows that hold anything, and whether they are all there is."""
    head: list[NumberedRow] = []
    cells = 0
    for number, row in rows:
        check_shape(number, len(row))
        if any(cell.strip("-+:=` \t") for cell in row) or (len(row) == 1 and len(row[0].strip()) == 1):
            head.append((number, [cell.strip() for cell in row]))
            cells += len(row)
        if len(head) >= SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(head) > 20):
            return head, False
    return head, True


def _find_header(rows: list[list[str]]) -> tuple[list[str], int]:
    """A name for each column, perhaps empty, and the index of the first row of data."""
    values = [{index for index, cell in enumerate(row) if is_value(cell)} for row in rows]
    if not any(values):
        if len(rows) > 1 and sum(map(is_known, rows[0])) > 1:
            return rows[0], 1  # whoever looks for its dates can say what is wrong with them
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
        pairs = zip_longest(names, rows[header - 1][: len(names)], fillvalue="")
        is_split = "unknown" not in meaning_of(" ".join(rows[header - 1]))  # `Time between` over `failures`
        names = [f"{above} {name}".strip() if is_split else name or above for name, above in pairs]
    if start < len(rows) and _is_units(rows[start]):
        units = chain(rows[start], [""] * len(names))
        names = [
            f"{name} ({unit.strip('()[]')})" if unit_of(unit) else name
            for name, unit in zip(names, units, strict=False)
        ]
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
    is_telling = above and any(meaning_of(cell) - {"unknown"} for cell in rows[above[-1]])
    if len(above) > 1 and (_is_units(rows[above[-1]]) or (is_familiar(above[-2]) and not is_telling)):
        return above[-2]
    if is_telling:
        return above[-1]
    # Lines such as `Exported,2025-01-31` above the header look like data.
    below = (at for at in worded if first < at <= first + 5 and len(rows) - at > at - first and is_familiar(at))
    return next(below, above[-1] if above else None)


def _first_unheaded(rows: list[list[str]], values: list[set[int]], first: int, dense: set[int]) -> int:
    """Return the first row of data in a table without a header. A spoilt row counts, so that it is reported."""
    for at, row in enumerate(rows[:first]):
        is_spoilt = any(_PLACEHOLDER.fullmatch(cell) or re.fullmatch(r"\d\S*", cell) for cell in row)
        if values[at] & dense or is_spoilt:
            return at
    return first


def _is_units(row: list[str]) -> bool:
    """Whether it gives units, such as `-, count, h`."""

    def is_unit(cell: str) -> bool:
        return bool(re.fullmatch(r"[(\[]1?\D*[)\]]|%|[-–—]+", cell) or (cell.rstrip(".").isalpha() and unit_of(cell)))

    others = [cell for cell in row if cell and not is_unit(cell)]
    is_counted = all(meaning_of(cell) in ({"count"}, {"number"}) and not is_value(cell) for cell in others)
    return row != ["-"] and is_counted and any(map(is_unit, row))
