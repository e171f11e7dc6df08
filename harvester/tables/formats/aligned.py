"""Splits lines whose columns are parted by spaces, or by tabs and spaces alike. Names may hold spaces too."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, takewhile

from harvester.tables.cells.shapes import is_value, steps_by_one
from harvester.tables.layout.arrangement import legend_entry
from harvester.tables.words.lookup import is_known

_PHRASE = re.compile(r'"[^"]*"|\S+(?: (?!")\S+)*')  # up to a tab or two spaces
_WORD = re.compile(r'"[^"]*"|\S+')
_WIDEST = 1000  # characters; nobody aligns more by eye
_HEADER_LINES = 3  # two of names, and one of units


@dataclass(frozen=True)
class Alignment:
    cell: re.Pattern[str]  # in a line of values
    spans: list[tuple[int, int]]  # where each column's values stand
    header: frozenset[str]  # the lines of words just above the values
    is_even: bool  # every line of values has a cell in each column

    def split(self, line: str) -> list[str]:
        is_header, cells = line in self.header, self.cell.findall(line)
        if is_header or len(cells) != len(self.spans):
            if not is_header and not _holds_values(line):
                return [line.strip()]  # a title, a legend or a footnote
            fitting = [found for way in (_PHRASE, _WORD) if len(found := way.findall(line)) == len(self.spans)]
            if fitting:
                cells = fitting[0]
            elif (is_header or len(cells) < len(self.spans)) and len(line) <= _WIDEST:
                cells = self._by_position(_WORD if is_header else self.cell, line)
        return [cell.strip('"') for cell in cells]

    def _by_position(self, piece: re.Pattern[str], line: str) -> list[str]:
        """Give each piece of the line to the column that it stands over, or else the nearest."""
        cells = [""] * len(self.spans)
        for match in piece.finditer(_widened(line)):
            gaps = [max(start - match.end(), match.start() - end) for start, end in self.spans]
            nearest = gaps.index(min(gaps))
            cells[nearest] = f"{cells[nearest]} {match[0]}".strip()
        return cells


def _widened(line: str) -> str:
    """Replace each tab with at least two spaces."""
    return line.replace("\t", " \t").expandtabs()


def _holds_values(line: str) -> bool:
    """Whether it is a line of data: mostly values, or several phrases of which one is a value."""
    phrases, words = _PHRASE.findall(line[:_WIDEST]), line[:_WIDEST].split()
    is_data = 2 * sum(map(is_value, words)) >= len(words) > 0 or (len(phrases) > 1 and any(map(is_value, phrases)))
    return is_data and not legend_entry(line.strip())


def find_alignment(lines: list[str]) -> Alignment | None:
    """Find where the columns of aligned text lie, or return None if the lines hold one column."""
    found = [alignment for cell in (_PHRASE, _WORD) if (alignment := _aligned_by(cell, lines))]
    return max(found, key=lambda alignment: alignment.is_even, default=None)


def _aligned_by(cell: re.Pattern[str], lines: list[str]) -> Alignment | None:
    rows = {at: cell.findall(line) for at, line in enumerate(lines) if _holds_values(line)}
    widths = Counter(map(len, rows.values()))
    width = max((width for width, times in widths.items() if times > 1 and 4 * times >= len(rows)), default=0)
    full = [at for at, cells in rows.items() if len(cells) == width]
    if width < 2 or not _are_cells([rows[at] for at in full], [lines[at] for at in full], cell):
        return None
    places = zip(*([match.span() for match in cell.finditer(_widened(lines[at]))] for at in full), strict=True)
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in places]
    first = next(at for at in rows if at >= full[0] - 1)
    above = [line for line in reversed(lines[:first]) if line.strip("-=_ \t\r\n")][:_HEADER_LINES]
    header = takewhile(lambda line: _could_name(line, spans, is_near=line == lines[first - 1]), above)
    return Alignment(cell, spans, frozenset(header), len(widths) == 1)


def _are_cells(rows: list[list[str]], lines: list[str], cell: re.Pattern[str]) -> bool:
    """Whether the pieces are cells, and neither several numbers each nor the parts of `5 Jan 2025` or `1 234`."""
    if cell is _PHRASE:
        return not any(all(map(is_value, text.split())) for row in rows for text in row if not is_value(text))
    is_one_value = all(is_value(line.strip()) for line in lines) and not steps_by_one([row[0] for row in rows])
    return not is_one_value and 2 * sum(all(map(is_value, row[1:])) for row in rows) > len(rows)


def _could_name(line: str, spans: list[tuple[int, int]], *, is_near: bool) -> bool:
    """Whether a line could be the header and not a title. Names parted by single spaces must be known words."""
    is_aligned = all(end < start for (_, end), (start, _) in pairwise(spans))
    is_names = len(_WORD.findall(line)) == len(spans) or (is_aligned and is_known(line))
    is_title = not is_near and any(map(str.isdigit, line))  # `System T1`
    return (len(_PHRASE.findall(line)) > 1 or (is_names and not is_title)) and not legend_entry(line.strip())
