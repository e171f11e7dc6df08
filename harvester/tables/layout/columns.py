"""A table's columns: what each is called, and which traits its header and its first cells give it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import filterfalse

from config.errors import InputError
from harvester.tables.cells.dates import is_placeholder_date
from harvester.tables.cells.shapes import SHAPES
from harvester.tables.messages import listed, shown
from harvester.tables.records import DecimalMark
from harvester.tables.words.lookup import HEADERS, ROLES, fold, header_meanings, meaning_of, topics_of

SAMPLE_ROWS = 300
_MOST_REPEATS = 100

NumberedRow = tuple[int, list[str]]  # its number, as a spreadsheet shows it, and its cells


@dataclass(frozen=True, eq=False)
class TableColumn:
    index: int
    name: str  # empty without a header
    meaning: frozenset[str]
    sample: list[str]  # its first cells, less the empty ones and dates such as 9999-12-31
    repeats: list[int] = field(default_factory=list)  # Jira adds a column for each further label or version

    def __str__(self) -> str:
        return shown(self.name) if self.name else str(self.index + 1)

    @property
    def title(self) -> str:
        """The column's name in quotes, or `column 3` if it has none."""
        return str(self) if self.name else f"column {self}"

    def has(self, pattern: str) -> bool:
        """Whether its traits fit a pattern, such as `week|month -later`. words/roles.toml explains them."""
        return matches(pattern, self.meaning, self._has_trait)

    def _has_trait(self, trait: str) -> bool:
        if trait in HEADERS["meanings"] or trait == "unknown":
            return trait in self.meaning
        if trait not in self._traits:
            self._traits[trait] = SHAPES[trait](self.sample) if trait in SHAPES else self.has(ROLES["traits"][trait])
        return self._traits[trait]

    @cached_property
    def _traits(self) -> dict[str, bool]:
        """The traits that follow from the header and the place. Others are added when first asked for."""
        topics = topics_of(self.name)
        return {topic: topic in topics for topic in HEADERS["topics"]} | {
            "known": bool(self.meaning) and "unknown" not in self.meaning,
            "first": self.index == 0,
            "second": self.index == 1,
            "nested": "." in self.name,
        }


@dataclass(frozen=True)
class TableLayout:
    columns: list[TableColumn]
    rows: Iterator[NumberedRow]  # all those below the header; can be read once
    line: str = "row"  # "column" where the table lies on its side, and "record" in JSON
    usual_mark: DecimalMark | None = None  # the one that goes with the separator

    def having(self, pattern: str) -> list[TableColumn]:
        return having(self.columns, pattern)

    def first(self, pattern: str) -> TableColumn | None:
        return next((column for column in self.columns if column.has(pattern)), None)

    def chosen(self, wanted: str | None, flag: str) -> TableColumn | None:
        return self.column(wanted, flag) if wanted else None

    def column(self, wanted: str, flag: str) -> TableColumn:
        """The column that an option names."""
        named = (column for column in self.columns if column.name and fold(column.name) == fold(wanted.strip()))
        numbered = (column for column in self.columns if str(column.index + 1) == wanted)
        if found := next(named, None) or next(numbered, None):
            return found
        raise InputError(f"There is no column {shown(wanted)}. {flag} takes a name or a number: {self.names}.")

    @property
    def names(self) -> str:
        return listed(str(column) for column in self.columns if column.name or column.sample)

    @cached_property
    def series(self) -> TableColumn | None:
        return self.first("series [id name]")


def describe_columns(names: Sequence[str], sample: Sequence[list[str]]) -> list[TableColumn]:
    filled = ([row[index] for row in sample if index < len(row) and row[index]] for index in range(len(names)))
    samples = [list(filterfalse(is_placeholder_date, cells)) for cells in filled]
    meanings = header_meanings(names)
    if any("indicator" in m and not set(cells) <= {"0", "1"} for m, cells in zip(meanings, samples, strict=True)):
        meanings = list(map(meaning_of, names))  # it only shares its headers with a known export
    columns, lists = [], dict[str, TableColumn]()
    for index, (name, meaning, cells) in enumerate(zip(names, meanings, samples, strict=True)):
        if name in lists and len(lists[name].repeats) < _MOST_REPEATS:
            lists[name].repeats.append(index)
            continue
        columns.append(TableColumn(index, name, meaning, cells))
        if columns[-1].has("labels|milestone [field]"):
            lists[name] = columns[-1]
    return columns


def having(columns: Iterable[TableColumn], pattern: str) -> list[TableColumn]:
    return [column for column in columns if column.has(pattern)]


def preferred(columns: list[TableColumn], role: str) -> list[TableColumn]:
    """Return the columns that suit the role best, without those that only copy another."""
    for pattern in ROLES["preferences"][role]:
        columns = having(columns, pattern) or columns
    return list({tuple(column.sample): column for column in reversed(columns)}.values())[::-1]


@dataclass(frozen=True)
class _Alternative:
    terms: list[tuple[bool, list[str]]]  # whether one of the traits is wanted, or none of them
    meanings: set[str] | None  # all that the header may mean


def _ungrouped(names: Iterable[str]) -> list[str]:
    return [trait for name in names for trait in ROLES["groups"].get(name, name).split()]


def _parse_alternative(text: str) -> _Alternative:
    brackets = re.search(r"\[(.*)\]", text)
    written = re.sub(r"\[.*\]", "", text).split()
    terms = [(not term.startswith("-"), _ungrouped(term.removeprefix("-").split("|"))) for term in written]
    wanted = {trait for is_wanted, traits in terms if is_wanted for trait in traits}
    return _Alternative(terms, wanted.union(_ungrouped(brackets[1].split())) if brackets else None)


@cache
def parse(pattern: str) -> list[_Alternative]:
    return list(map(_parse_alternative, pattern.split(",")))


def matches(pattern: str, meaning: frozenset[str], has_trait: Callable[[str], bool]) -> bool:
    return any(
        all(any(map(has_trait, traits)) == is_wanted for is_wanted, traits in alternative.terms)
        for alternative in parse(pattern)
        if alternative.meanings is None or meaning <= alternative.meanings
    )
