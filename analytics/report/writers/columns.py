"""Lines a table up in characters, within a terminal's width."""

import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from analytics.report.document import NARROWEST_PROSE, Column

_GAP = "  "
_MOST_LINES = 4  # of a cell


def draw_table(rows: Sequence[Sequence[str]], columns: Sequence[Column], room: int) -> list[list[str]]:
    """Return the lines of each row. Prose wraps, and where that is not enough, optional columns go from the right."""
    natural = [max(map(_cells, cells)) for cells in zip(*rows, strict=True)]
    widths = {
        place: min(width, NARROWEST_PROSE) if columns[place].kind == "prose" else width
        for place, width in enumerate(natural)
    }

    def spare() -> int:
        return room - sum(widths.values()) - len(_GAP) * (len(widths) - 1)

    for place in reversed(range(len(columns))):
        if columns[place].optional and spare() < 0:
            del widths[place]
    for place in widths:
        if columns[place].kind == "prose":
            widths[place] = min(natural[place], max(widths[place] + spare(), NARROWEST_PROSE // 2))
    return [_row([(row[place], width, columns[place]) for place, width in widths.items()]) for row in rows]


def _row(cells: Sequence[tuple[str, int, Column]]) -> list[str]:
    """Return the lines of one row, given the text, width and column of each cell."""
    lines = zip_longest(*(_wrap(text, width) for text, width, _ in cells), fillvalue="")
    return [
        _GAP.join(_pad(text, width, column) for text, (_, width, column) in zip(line, cells, strict=True)).rstrip()
        for line in lines
    ]


def _wrap(text: str, width: int) -> list[str]:
    if _cells(text) <= width:
        return [text]
    widest = max(map(_cells, text))  # textwrap counts characters, and some take two columns
    return textwrap.wrap(text, width // widest, max_lines=_MOST_LINES, placeholder="...") or [""]


def _cells(text: str) -> int:
    """Return the width of a text in a terminal's cells."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _pad(text: str, width: int, column: Column) -> str:
    space = " " * (width - _cells(text))
    return space + text if column.kind == "number" else text + space
