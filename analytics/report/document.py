"""A document and its parts. They hold plain text, which each writer escapes in its own way."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import compress
from typing import Literal

from analytics.report.charts.shapes import Chart, Projection, Timeline

Tone = Literal["good", "improving", "level", "bad", "paused", "waiting"]
WARNING = "Warning: "  # begins a note that could change the answer
_HASH_CHARACTERS = 10
_IN_BACKTICKS = re.compile(r"(?<![`\w])(``?)([^`\s](?:[^`]*[^`\s])?)\1(?!`)")
NARROWEST_PROSE = 20  # characters; a column that wraps is hard to read in fewer


class Prominence(IntEnum):
    """How much room a section gets.

    |           | Terminal   | Markdown | Comment  | Page       |
    |-----------|------------|----------|----------|------------|
    | ANSWER    | summary    | summary  | summary  | at the top |
    | SUPPORT   | summary    | folded   | folded   | open       |
    | DETAIL    | summary    | folded   | folded   | folded     |
    | APPENDIX  | on request | folded   | left out | folded     |
    | REFERENCE | left out   | left out | left out | folded     |

    The short form of a report in a terminal has the ANSWER alone.
    """

    ANSWER = 1
    SUPPORT = 2
    DETAIL = 3
    APPENDIX = 4
    REFERENCE = 5


@dataclass(frozen=True)
class Link:
    """Words that lead to an issue or a request."""

    text: str
    url: str | None
    quiet_url: str | None = None  # the only one that Markdown gives, since posting it touches nothing on a tracker

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Code:
    """A hash, path, ref or command. Every writer keeps it whole, so that it can be copied."""

    text: str
    url: str | None = None
    is_quoted: bool = False  # as plain text it stands in backticks

    @classmethod
    def commit(cls, commit: str, url: str | None = None) -> "Code":
        """Abbreviate a commit's hash to a length that Git still resolves."""
        return cls(commit[:_HASH_CHARACTERS], url)

    def __str__(self) -> str:
        return f"`{self.text}`" if self.is_quoted else self.text


@dataclass(frozen=True, init=False)
class Phrase:
    """Plain text, code and links that run on as one text. The parts bring their own spaces."""

    parts: tuple[str | Code | Link, ...]

    def __init__(self, *parts: "Text | None") -> None:
        flat = (piece for part in parts if part for piece in (part.parts if isinstance(part, Phrase) else [part]))
        object.__setattr__(self, "parts", tuple(flat))

    @classmethod
    def joined(cls, parts: "Iterable[Text | None]", separator: str = ", ") -> "Phrase":
        return cls(*[piece for part in parts if part for piece in (separator, part)][1:])

    @classmethod
    def with_code(cls, text: str) -> "Phrase":
        """Return the text with whatever stands in single or double backticks as code."""
        pieces = _IN_BACKTICKS.split(text)
        del pieces[1::3]  # the backticks themselves
        return cls(*(Code(piece, is_quoted=True) if place % 2 else piece for place, piece in enumerate(pieces)))

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


Text = str | Code | Link | Phrase


@dataclass(frozen=True)
class Shortlist:
    """Items in order of importance. A terminal shows as many as fit on one line."""

    items: Sequence[Text]
    suffix: str = ""

    @property
    def phrase(self) -> Phrase:
        return Phrase.joined([Phrase.joined(self.items), self.suffix], " ")

    def __bool__(self) -> bool:
        return bool(self.items)

    def __str__(self) -> str:
        return str(self.phrase)


@dataclass(frozen=True)
class Column:
    """A table's column. An optional one is left out where the screen is narrow."""

    name: str
    kind: Literal["prose", "label", "number"]
    optional: bool = False

    @classmethod
    def prose(cls, name: str, *, optional: bool = False) -> "Column":
        """Make a column that is aligned left and may wrap."""
        return cls(name, "prose", optional)

    @classmethod
    def label(cls, name: str, *, optional: bool = False) -> "Column":
        """Make a column that is aligned left and never wraps, for dates, hashes, paths and single words."""
        return cls(name, "label", optional)

    @classmethod
    def number(cls, name: str, *, optional: bool = False) -> "Column":
        """Make a column that is aligned right."""
        return cls(name, "number", optional)


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text]]

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns]

    def without_empty_columns(self) -> "Table":
        kept = [any(str(row[place]) not in ("", "–") for row in self.rows) for place in range(len(self.columns))]
        return Table(list(compress(self.columns, kept)), [list(compress(row, kept)) for row in self.rows])


@dataclass(frozen=True)
class Bullet:
    """An item of a list, such as a change, with the lines that stand under it, such as its reasons."""

    text: Text
    details: Sequence[Text] = ()


@dataclass(frozen=True)
class Bullets:
    rows: Sequence[Bullet]


@dataclass(frozen=True)
class Facts:
    """Sentences, each under a short label. A row with an empty label continues the one above."""

    rows: Sequence[tuple[str, Text | Shortlist]] = ()

    @classmethod
    def of(cls, by_label: Mapping[str, Text | Shortlist]) -> "Facts":
        return cls([(label, text) for label, text in by_label.items() if text])


@dataclass(frozen=True)
class Figure:
    """A number that is read at a glance."""

    label: str
    value: str
    detail: str = ""
    unit: str = ""

    @property
    def text(self) -> str:
        return " ".join(filter(None, [self.value, self.unit, self.detail and f"({self.detail})"]))


@dataclass(frozen=True)
class Status:
    """A word or two that sums an answer up, with the colour and shape of its tone."""

    name: str
    tone: Tone


@dataclass(frozen=True)
class Headline:
    text: str
    lead: str = ""  # the sentences that follow it
    status: Status | None = None


@dataclass(frozen=True)
class NextStep:
    reason: str
    command: str


Block = Text | Table | Bullets | Facts | Chart


@dataclass(frozen=True)
class Section:
    title: str
    prominence: Prominence
    blocks: Sequence[Block]  # all that it has to say
    summary: Facts | None  # stands for the figures and blocks where room is short; None: they are always written
    figures: Sequence[Figure]  # a page shows the document's first four
    headline: Headline | None  # a document opens with these, and its first is the largest

    @classmethod
    def of(
        cls,
        *blocks: Block | None,
        title: str = "",
        prominence: Prominence = Prominence.ANSWER,
        summary: Facts | None = None,
        figures: Sequence[Figure | None] = (),
        headline: Headline | None = None,
    ) -> "Section":
        """Make a section, leaving out the blocks and figures that are empty."""
        filled = [block for block in blocks if block and getattr(block, "rows", True)]
        return cls(title, prominence, filled, summary, [figure for figure in figures if figure], headline)

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self.blocks if isinstance(block, Chart)]

    @property
    def brief(self) -> Sequence[tuple[str, Text | Shortlist]]:
        """Return the labelled lines that stand for the section where room is short."""
        return self.summary.rows if self.summary else [(figure.label, figure.text) for figure in self.figures]


@dataclass(frozen=True, kw_only=True)
class Document:
    title: str
    subtitle: str = ""
    sections: Sequence[Section]
    notes: Sequence[str] = ()  # caveats, which every writer shows
    next_step: NextStep | None = None

    @property
    def warnings(self) -> list[str]:
        """Return the notes that stand under the first headline."""
        return [note for note in self.notes if note.startswith(WARNING)] if self.headlines else []

    @property
    def other_notes(self) -> list[str]:
        return [note for note in self.notes if note not in self.warnings]

    @property
    def full_title(self) -> str:
        return " · ".join(filter(None, [self.title, self.subtitle]))

    @property
    def timeline(self) -> Timeline | Projection | None:
        """Return the one chart that text and Markdown draw under the answer."""
        return next((chart.timeline for chart in self.charts if chart.timeline), None)

    @property
    def headlines(self) -> list[Headline]:
        return [section.headline for section in self.sections if section.headline]

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.between() for chart in section.charts]

    def between(self, first: Prominence = Prominence.ANSWER, last: Prominence = Prominence.REFERENCE) -> list[Section]:
        """Return the sections in this range of prominence, the most prominent first."""
        chosen = (section for section in self.sections if first <= section.prominence <= last)
        return sorted(chosen, key=lambda section: section.prominence)
