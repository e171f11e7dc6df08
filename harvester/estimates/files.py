"""Small text files, and CSV tables whose columns are known by name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from config.errors import InputError
from harvester.tables.cells.numbers import number_readings
from harvester.tables.formats.decoding import decode
from harvester.tables.formats.delimited import split_rows
from harvester.tables.records import DecimalMark
from harvester.tables.source import read_bytes

_MOST_BYTES = 10_000_000
_MOST_TITLES = 20  # rows above the header

_Rows = Iterator[tuple[int, list[str]]]


def read_small_file(path: Path) -> str:
    """Return the text of a file of up to 10 MB, or of standard input for `-`."""
    if len(data := read_bytes(path)) > _MOST_BYTES:
        raise InputError(f"{path} is over the limit of {_MOST_BYTES // 10**6} MB. Check that it is the right file.")
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is a workbook or an archive. Save the table as CSV.")
    return decode(data, None, [])


@dataclass(frozen=True)
class NamedRow:
    line: int
    cells: dict[str, str]  # by the column's name, in lower case

    def error(self, column: str, problem: str) -> InputError:
        return InputError(f"Line {self.line}: {self.cells[column][:100]!r} in column {column[:100]!r} {problem}")

    def number(self, column: str) -> float:
        readings = number_readings(text := self.cells[column])
        if not readings:
            raise self.error(column, "is not a number. Write it like 12.5.")
        if "," in text and len(set(readings.values())) > 1:
            raise self.error(column, "could be read in two ways. Write it like 1234 or 1.234.")
        return readings.get(DecimalMark.POINT, min(readings.values()))

    def whole(self, column: str) -> int:
        if not (value := self.number(column)).is_integer():
            raise self.error(column, "is not a whole number. Give a count.")
        return int(value)


def read_named_rows(path: Path, *layouts: Sequence[str]) -> list[NamedRow]:
    """At least one row of a table whose header has every column of one of the layouts."""
    if (found := _find_header(read_small_file(path), layouts)) is None:
        wanted = ", or else ".join(",".join(layout) for layout in layouts)
        raise InputError(f"{path} needs a header that names the columns {wanted}.")
    header, below = found
    while not header[-1]:
        header.pop()
    if len(set(header)) < len(header):
        raise InputError(f"{path} has two columns of one name. Rename one.")
    rows = []
    for line, cells in below:
        if any(cells[len(header) :]):
            raise InputError(f"Line {line} has more cells than the header. Quote a cell that holds the separator.")
        rows.append(NamedRow(line, dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))))
    if not rows:
        raise InputError(f"{path} has a header and no rows. Add them.")
    return rows


def _find_header(text: str, layouts: Sequence[Sequence[str]]) -> tuple[list[str], _Rows] | None:
    """Return the header and the rows below it. The names that it must have show the separator too."""
    for separator in ",;\t":
        numbered = enumerate(([cell.strip() for cell in row] for row in split_rows(text, separator)), 1)
        rows = ((line, cells) for line, cells in numbered if any(cells))
        for _, cells in islice(rows, _MOST_TITLES):
            header = [name.lower() for name in cells]
            if any(set(layout) <= set(header) for layout in layouts):
                return header, rows
    return None
