"""Reads a whole column of numbers, in which one cell can settle the decimal mark of another."""

from config.errors import InputError
from harvester.tables.layout import Column
from harvester.tables.messages import shown
from harvester.tables.numbers import number_readings
from harvester.tables.records import DecimalMark
from harvester.tables.table import Table

_LARGEST = 1e15  # past it a float no longer holds every whole number


def read_numbers(table: Table, column: Column, *, whole: bool) -> list[float]:
    """Each row's value, which is never negative. `whole` says that whole numbers are expected."""
    if table.overfull:
        number, extra = table.overfull
        raise InputError(
            f"Row {number} has more cells than the header: {shown(extra)} is left over. "
            "If a comma is part of a number, put the number in quotes or separate the columns with semicolons."
        )
    values: dict[str, float] = {}
    doubtful: list[str] = []
    marks: set[DecimalMark] = set()
    for text in dict.fromkeys(table[column]):
        if text.isascii() and text.isdigit() and len(text) < 16:
            values[text] = int(text)
            continue
        readings = _checked_readings(table, column, text)
        if len(set(readings.values())) > 1:
            doubtful.append(text)
            continue
        values[text] = min(readings.values())
        if len(readings) == 1:
            marks.update(readings)
    if doubtful:
        mark = table.options.decimal or (marks.pop() if len(marks) == 1 else None)
        mark = mark or _ordinary_mark(table, column, doubtful, list(values.values()), whole=whole)
        values |= {text: number_readings(text)[mark] for text in doubtful}
    return list(map(values.__getitem__, table[column]))


def _checked_readings(table: Table, column: Column, text: str) -> dict[DecimalMark, float]:
    readings = number_readings(text)
    if not text:
        raise table.error(table[column].index(text), f"column {column} is empty. Fill it in, or remove the row.")
    if not readings:
        raise table.cell_error(column, text, "is not a number. Correct it, or choose another column with --column.")
    if min(readings.values()) < 0:
        raise table.cell_error(column, text, "is negative, which a count or a time cannot be. Correct it.")
    if max(readings.values()) > _LARGEST:
        raise table.cell_error(column, text, "is too large. Correct it, or choose another column with --column.")
    return readings


def _ordinary_mark(
    table: Table, column: Column, doubtful: list[str], others: list[float], *, whole: bool
) -> DecimalMark:
    """The reading of 1.234 or 1,234 that the rest of the column makes plain."""
    example = doubtful[0]
    written, other = (DecimalMark.POINT, DecimalMark.COMMA)[:: 1 if "." in example else -1]
    is_uniform = all(("." in text) == ("." in example) for text in doubtful)
    usual, largest = table.layout.usual_mark, max(others, default=0)
    if is_uniform and whole and 100 <= largest < 1000:
        mark = other  # counts in the hundreds, and some past a thousand
    elif is_uniform and (usual is written or usual is DecimalMark.POINT):
        mark = usual
    elif is_uniform and not whole and written is DecimalMark.POINT and largest < 100:
        mark = written
    else:
        small, large = sorted(number_readings(example).values())
        problem = f"could be {small:g} or {large:g}. Pass --decimal point or --decimal comma."
        raise table.cell_error(column, example, problem)
    table.notes.append(f"{shown(example)} was read as {number_readings(example)[mark]:g}. --decimal changes that.")
    return mark
