"""Writes a document for a terminal: whole, or its answers on one screen. No control character gets through."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, zip_longest

from analytics.report.charts.characters import CURVE, SHADE, USUAL_ROWS, draw_characters
from analytics.report.charts.scatter import draw_scatter
from analytics.report.charts.shapes import Projection, Timeline
from analytics.report.document import (
    NARROWEST_PROSE,
    Bullets,
    Code,
    Column,
    Document,
    Facts,
    Headline,
    Phrase,
    Prominence,
    Section,
    Shortlist,
    Table,
    Text,
)
from analytics.report.text import one_line, shorten_start

_GAP = "  "
_MOST_LINES = 4  # of a cell


_BOLD, _DIM, _BLUE, _YELLOW = "1", "2", "34", "33"
_TONES = {"good": "1;32", "improving": "1;36", "level": "1;33", "bad": "1;31"}
_CELLS = {CURVE: _YELLOW, SHADE: _DIM}
_ASCII = str.maketrans(
    {"₀": "0", "–": "-", "—": "-", "−": "-", "·": "|", "…": "~", "’": "'", "×": "x", "ε": "epsilon", "φ": "phi"}
    | {"█": "#", "░": ":", "•": "o", "┤": "|", "│": "|", "└": "+", "─": "-"}
    | dict.fromkeys("▁▂▃▄", "_")
    | dict.fromkeys("▅▆▇", "#")
)
SHORT_LINES = 30
_CHART_HEIGHTS = (USUAL_ROWS, USUAL_ROWS // 2, 0)
_NARROWEST = 40
_PATH = re.compile(r"\w/\w", re.ASCII)
_UNBROKEN = re.compile(r" (?==)|(?<==) |(?<=\b[A-Z][a-z]{2}) (?=\d{4})|(?<=\d) (?=[A-Z][a-z]{2}\b)")


@dataclass(frozen=True)
class Terminal:
    columns: int = 80
    colour: bool = False
    ascii_only: bool = False

    def write(self, document: Document, *, details: bool = False) -> str:
        """Write a whole document. `details` adds the appendices, and puts tables in the place of their summaries."""
        return self._write(document, Prominence.APPENDIX if details else Prominence.DETAIL, details=details)

    def write_compact(self, document: Document) -> str:
        """Write a whole document, with as tall a chart as leaves it within the short form's lines."""
        texts = (self._write(document, Prominence.DETAIL, chart_rows=rows) for rows in _CHART_HEIGHTS)
        return next((text for text in texts if text.count("\n") <= SHORT_LINES), None) or self.write(document)

    def write_short(self, document: Document, most_lines: int = SHORT_LINES) -> str:
        """Write the answers alone, in no more than so many lines. What matters least gives way first."""
        for shorter, chart_rows in _ever_shorter(document):
            hidden = len(document.notes) - len(shorter.notes)
            more = f"Add --detail for the rest{f', with {hidden:,} more of the notes' if hidden else ''}."
            text = self._write(shorter, Prominence.ANSWER, chart_rows=chart_rows, more=more)
            if text.count("\n") <= most_lines:
                return text
        ending = self._wrap(more)
        return "\n".join([*text.splitlines()[: most_lines - len(ending)], *ending, ""])

    def _write(
        self,
        document: Document,
        deepest: Prominence,
        *,
        details: bool = False,
        chart_rows: int = USUAL_ROWS,
        more: str = "",
    ) -> str:
        shown = [section for section in document.sections if section.prominence <= deepest]
        tabled = [s for s in shown if details and any(isinstance(block, Table | Bullets) for block in s.blocks)]
        facts = [row for section in shown if not (section.summary and section in tabled) for row in section.brief]
        headlines = [self._headline(headline) for headline in document.headlines]
        if headlines:
            headlines[0] += [line for warning in document.warnings for line in self._wrap(warning, style=_YELLOW)]
        paragraphs = [
            self._wrap(document.full_title, style=_DIM),
            *headlines,
            self._timeline(document.timeline, chart_rows) if document.timeline and chart_rows else [],
            self._facts([*facts, *(("Note", note) for note in document.other_notes), *Facts.of({"More": more}).rows]),
            *(self._section(section, details) for section in shown if section.summary is None or section in tabled),
        ]
        if step := document.next_step:
            # Never wrapped, so that it can be pasted.
            paragraphs.append([*self._wrap(step.reason), "  " + self._paint(step.command, _BOLD)])
        return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"

    @property
    def _width(self) -> int:
        return max(self.columns, _NARROWEST)

    def _plain(self, text: str) -> str:
        text = one_line(text)
        return text.translate(_ASCII).encode("ascii", "replace").decode() if self.ascii_only else text

    def _paint(self, text: str, style: str) -> str:
        text = self._plain(text)
        return f"\x1b[{style}m{text}\x1b[0m" if self.colour and style and text.strip() else text

    def _wrap(self, text: Text, indent: int = 0, style: str = "") -> list[str]:
        # `N₀ = 200` and `1 Jan 2025` stay on one line.
        glued = _UNBROKEN.sub("\0", self._plain(str(text)))
        # A path that is broken cannot be copied, but text without spaces, such as Chinese, must break somewhere.
        lines = textwrap.wrap(glued, self._width - indent, break_on_hyphens=False, break_long_words=not _has_path(text))
        return [self._paint(line.replace("\0", " "), style) for line in lines]

    def _headline(self, headline: Headline) -> list[str]:
        status = headline.status
        text = f"{status.name.upper()}: {headline.text}" if status else headline.text
        return self._wrap(text, style=_TONES.get(status.tone, _BOLD) if status else _BOLD) + self._wrap(headline.lead)

    def _timeline(self, timeline: Timeline | Projection, height: int) -> list[str]:
        rows, axis, key = draw_characters(timeline, self._width, height)
        indent = len(rows[0][0])
        lines = []
        for scale, cells in rows:
            runs = groupby(cells, lambda cell: _CELLS.get(cell, _BLUE))
            lines.append(self._paint(scale, _DIM) + "".join(self._paint("".join(run), style) for style, run in runs))
        return [*lines, self._paint(axis, _DIM), *(" " * indent + line for line in self._wrap(key, indent, _DIM))]

    def _facts(self, rows: Iterable[tuple[str, Text | Shortlist]]) -> list[str]:
        rows = list(rows)
        indent = max((len(label) for label, _ in rows), default=0) + 2
        return [
            self._paint(("" if number else label).ljust(indent), _BOLD) + line
            for label, text in rows
            for number, line in enumerate(self._wrap(_fit(text, self._width - indent), indent))
        ]

    def _table(self, table: Table) -> list[str]:
        rows = [[self._plain(str(cell)) for cell in row] for row in [table.header, *table.rows]]
        header, *body = draw_table(rows, table.columns, self._width)
        return [*(self._paint(line, _DIM) for line in header), *chain(*body)]

    def _bullets(self, bullets: Bullets) -> list[str]:
        lines = []
        for bullet in bullets.rows:
            lines += self._hanging("- ", bullet.text)
            lines += [line for detail in bullet.details for line in self._hanging("    ", detail)]
        return lines

    def _hanging(self, opening: str, text: Text) -> list[str]:
        lines = self._wrap(text, len(opening))
        return [(" " * len(opening) if number else opening) + line for number, line in enumerate(lines)]

    def _section(self, section: Section, details: bool) -> list[str]:
        lines: list[str] = []
        for block in section.blocks:
            if isinstance(block, Text):
                lines += ["", *self._wrap(block)]
            elif isinstance(block, Table):
                lines += ["", *self._table(block)]
            elif isinstance(block, Bullets):
                lines += ["", *self._bullets(block)]
            elif isinstance(block, Facts):
                lines += ["", *self._facts(block.rows)]
            elif block.is_scatter and details:
                drawn = map(self._plain, draw_scatter(block))
                lines += ["", self._paint(block.title, _BOLD), *drawn, *self._wrap(block.caption)]
        return [self._paint(section.title, _BOLD), *lines[1:]] if lines and section.title else lines[1:]


def _ever_shorter(document: Document) -> Iterator[tuple[Document, int]]:
    """Yield the document with the height of its chart, and then ever shorter forms of the two."""
    yield from ((document, rows) for rows in _CHART_HEIGHTS)
    for kept in reversed(range(len(document.other_notes))):
        document = replace(document, notes=[*document.warnings, *document.other_notes[:kept]])
        yield document, 0
    sections = list(document.sections)
    for place, section in reversed(list(enumerate(sections))):
        if section.headline and section.headline != document.headlines[0]:
            sections[place] = replace(section, headline=replace(section.headline, lead=""))
            yield replace(document, sections=list(sections)), 0
    yield replace(document, sections=sections, next_step=None), 0


def _has_path(text: Text) -> bool:
    return any(isinstance(part, Code) for part in Phrase(text).parts) or bool(_PATH.search(str(text)))


def _fit(text: Text | Shortlist, room: int) -> Text:
    """Cut a shortlist to the items that fit on one line. A lone item that is too long loses its start, unless code."""
    if not isinstance(text, Shortlist):
        return text
    room, items = max(room - len(text.suffix) - bool(text.suffix), 10), list(text.items)
    while len(items) > 1 and len(str(Phrase.joined(items))) > room:
        items.pop()
    return Shortlist(
        [shorten_start(item, room) if isinstance(item, str) else item for item in items], text.suffix
    ).phrase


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
