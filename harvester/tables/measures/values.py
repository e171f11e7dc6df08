"""Reads a whole column of numbers, in which one cell can settle the decimal mark of another."""

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.cells.numbers import number_readings, split_unit
from harvester.tables.cells.shapes import is_number, steps_of
from harvester.tables.layout.columns import TableColumn
from harvester.tables.messages import shown
from harvester.tables.records import DecimalMark
from harvester.tables.words.lookup import unit_of

_LARGEST = 1e15  # past it a float no longer holds every whole number


def read_numbers(body: TableBody, column: TableColumn, *, whole: bool) -> list[float]:
    """Each row's value, which is never negative. `whole` says that whole numbers are expected."""
    _check_widths(body)
    values: dict[str, float] = {}
    doubtful: list[str] = []
    marks: set[DecimalMark] = set()
    for text in dict.fromkeys(body[column]):
        if text.isascii() and text.isdigit() and len(text) < 16:
            values[text] = int(text)
            continue
        readings = _checked_readings(body, column, text)
        if len(set(readings.values())) > 1:
            doubtful.append(text)
            continue
        values[text] = min(readings.values())
        if len(readings) == 1:
            marks.update(readings)
    if doubtful:
        mark = body.options.decimal or (marks.pop() if len(marks) == 1 else None)
        mark = mark or _ordinary_mark(body, column, doubtful, list(values.values()), whole=whole)
        values |= {text: number_readings(text)[mark] for text in doubtful}
    return list(map(values.__getitem__, body[column]))


def _check_widths(body: TableBody) -> None:
    width = 1 + max(at for column in body.layout.columns for at in (column.index, *column.repeats))
    for index, extra in enumerate(body.cells_at(width)):
        if extra and is_number(extra):
            raise InputError(
                f"{body.place(index).capitalize()} has more cells than the header: {shown(extra)} is left over. "
                "If a comma is part of a number, put the number in quotes or separate the columns with semicolons."
            )


def _checked_readings(body: TableBody, column: TableColumn, text: str) -> dict[DecimalMark, float]:
    readings = number_readings(text)
    if not text:
        raise body.error(body[column].index(text), f"column {column} is empty. Fill it in, or remove the row.")
    if not readings:
        raise body.cell_error(column, text, "is not a number. Correct it, or choose another column with --column.")
    if min(readings.values()) < 0:
        raise body.cell_error(column, text, "is negative, which a count or a time cannot be. Correct it.")
    if max(readings.values()) > _LARGEST:
        raise body.cell_error(column, text, "is too large. Correct it, or choose another column with --column.")
    return readings


def _ordinary_mark(
    body: TableBody, column: TableColumn, doubtful: list[str], others: list[float], *, whole: bool
) -> DecimalMark:
    """The reading of 1.234 or 1,234 that the rest of the column makes plain."""
    example = doubtful[0]
    written, other = (DecimalMark.POINT, DecimalMark.COMMA)[:: 1 if "." in example else -1]
    is_uniform = all(("." in text) == ("." in example) for text in doubtful)
    usual, largest = body.layout.usual_mark, max(others, default=0)
    if is_uniform and whole and 100 <= largest < 1000:
        mark = other  # counts in the hundreds, and some past a thousand
    elif is_uniform and (usual is written or usual is DecimalMark.POINT):
        mark = usual
    elif is_uniform and not whole and written is DecimalMark.POINT and largest < 100:
        mark = written
    else:
        small, large = sorted(number_readings(example).values())
        problem = f"could be {small:g} or {large:g}. Pass --decimal point or --decimal comma."
        raise body.cell_error(column, example, problem)
    body.notes.append(f"{shown(example)} was read as {number_readings(example)[mark]:g}. --decimal changes that.")
    return mark


def take_unit(body: TableBody, column: TableColumn) -> str | None:
    """The unit in the header, or the one typed beside every number, which is then removed."""
    split = {cell: split_unit(cell) for cell in dict.fromkeys(body[column])}
    units = {unit: cell for cell, (_, unit) in split.items() if unit}
    if not units:
        return unit_of(column.name)
    if len(units) > 1:
        raise body.cell_error(column, list(units.values())[-1], "has another unit than the rest. Use one throughout.")
    body[column] = [split[cell][0] for cell in body[column]]
    return next(iter(units))


def rounded(difference: float) -> float:
    """Round away the error of a subtraction, so that 0.3 - 0.1 is 0.2."""
    return float(f"{difference:.12g}")


def differences(times: list[float]) -> list[float]:
    return list(map(rounded, steps_of(times)))
