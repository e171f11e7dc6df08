"""The rows of a table, with an account of those that were left out."""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import TypeVar

from config.errors import InputError
from harvester.tables.layout.columns import TableColumn, TableLayout
from harvester.tables.messages import counted, listed, shown
from harvester.tables.records import DateOrder, TableContents, TableOptions
from harvester.tables.source import check_shape
from harvester.tables.words.lookup import is_known, meaning_of

_MOST_NOTES = 12
_TELLING_SHARE = 0.05  # of the rows; fewer doubtful ones hardly move a rate

_Contents = TypeVar("_Contents", bound=TableContents)


class TableBody:
    """Rows are addressed by their index here, and named to the user by their number in the file.

    It is no DataFrame, since `backlog` would spend a third of its time loading pandas.
    """

    def __init__(self, layout: TableLayout, options: TableOptions, notes: list[str]) -> None:
        self.layout = layout
        self.options = options
        self.notes = notes
        self.judged = set[TableColumn]()  # by the user, with --where, so that our own rules pass them over
        self.date_order: DateOrder | None = None  # as the first column of dates settled it
        self.may_be_open: Callable[[tuple[str, ...]], bool] | None = None  # of a row; set where open bugs are counted
        self.other_work = set[str]()  # the places of the rows that were left out as tasks, features and the like
        self.rows: list[tuple[str, ...]] = []
        self._numbers: list[int] = []
        self._columns: dict[TableColumn, list[str]] = {}  # those that have been asked for
        self._left_out = Counter[str]()  # rows, by the reason
        self._doubtful = Counter[str]()  # rows, by what was done with them
        self._is_open_bug_in_doubt = False
        header = {column.name for column in layout.columns} | {""}
        for number, row in layout.rows:
            check_shape(number, 0)
            cells = tuple(map(sys.intern, map(str.strip, row)))  # most cells repeat, and then share their memory
            if not header.issuperset(cells):  # neither blank, nor the header again
                self.rows.append(cells)
                self._numbers.append(number)
        self.require_rows()

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: TableColumn) -> list[str]:
        if column not in self._columns:
            cells = self.cells_at(column.index)
            if column.repeats:
                rows = zip(cells, *map(self.cells_at, column.repeats), strict=True)
                cells = [", ".join(filter(None, row)) for row in rows]
            self._columns[column] = cells
        return self._columns[column]

    def __setitem__(self, column: TableColumn, cells: list[str]) -> None:
        self._columns[column] = cells

    def cells_at(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in self.rows]

    def filled(self, index: int) -> list[str]:
        return list(filter(None, self.rows[index]))

    def where(self, column: TableColumn, test: Callable[[str], object]) -> list[int]:
        """Return the indexes of the rows whose cell passes the test, which runs once for each distinct text."""
        passing = set(filter(test, set(self[column])))
        return list(compress(range(len(self)), map(passing.__contains__, self[column]))) if passing else []

    def is_total(self, index: int) -> bool:
        """Whether the row sums up others. Its label may follow a number; a remark there must not pass for one."""
        first, second, *_ = *self.filled(index), ""
        labels = [first] if len(first) < 30 else []
        labels += [second] if is_known(second) else []
        return any(meaning_of(label) & {"total", "average"} for label in labels)

    def place(self, index: int) -> str:
        return f"{self.layout.line} {self._numbers[index]}"

    def error(self, index: int, problem: str) -> InputError:
        return InputError(f"{self.place(index).capitalize()}: {problem}")

    def cell_error(self, column: TableColumn, text: str, problem: str) -> InputError:
        """An error about the first cell of the column with this text."""
        return self.error(self[column].index(text), f"{shown(text)} in column {column} {problem}")

    def drop(self, indexes: Sequence[int], why: str) -> None:
        """Remove rows, and count them under `why` in the sentence on how the table was read."""
        if indexes:
            self._left_out[why] += len(indexes)
            kept = [True] * len(self)
            for index in indexes:
                kept[index] = False
            self.rows, self._numbers = list(compress(self.rows, kept)), list(compress(self._numbers, kept))
            self._columns = {column: list(compress(cells, kept)) for column, cells in self._columns.items()}

    def leave_out(self, indexes: Sequence[int], why: str, detail: str = "", remedy: str = "") -> None:
        """Drop rows, and name them in a note."""
        if indexes:
            numbers = listed(str(self._numbers[index]) for index in indexes)
            rows = counted(len(indexes), self.layout.line)
            self.notes.append(f"Left out {rows} {detail or why} ({numbers}). {remedy}".strip())
            self.drop(indexes, why)

    def doubt(self, indexes: Sequence[int], treatment: str, *, is_open: bool | None = None) -> None:
        """Record rows that are left out or guessed at. `is_open` overrides what their closing dates suggest."""
        if indexes:
            self._doubtful[treatment] += len(indexes)
            if is_open is None and self.may_be_open:
                is_open = any(self.may_be_open(self.rows[index]) for index in indexes)
            self._is_open_bug_in_doubt |= bool(is_open)

    def warnings(self, of: str = "") -> list[str]:
        """Warn of the doubtful rows if they are many, or if one may be an open bug. `of` says what the rows are."""
        if not (self._is_open_bug_in_doubt or self._doubtful.total() >= _TELLING_SHARE * len(self) > 0):
            return []
        doubts, which = self._doubtful.most_common(), of and f" of {of}"
        parts = (f"{counted(rows, self.layout.line)}{which} {treatment}" for treatment, rows in doubts)
        return [f"Warning: the answer could change with {'; '.join(parts)}."]

    def with_notes(self, contents: _Contents, how: str) -> _Contents:
        """Return the contents with the sentence on how the table was read, the notes and any warning."""
        reasons = ", ".join(f"{rows:,} {why}" for why, rows in self._left_out.most_common())
        left_out = f"{self._left_out.total():,} left out ({reasons})" if reasons else "none left out"
        reading = f"Read {how}: {counted(len(self), self.layout.line)} counted, {left_out}."
        return replace(contents, reading=reading, notes=(*[*dict.fromkeys(self.notes)][:_MOST_NOTES], *self.warnings()))

    def note_gap(self) -> None:
        """Note the first blank row, which may stand for a lost value where rows have no labels."""
        before = next((above for above, below in pairwise(self._numbers) if below - above > 1), None)
        if before is not None:
            self.notes.append(f"{self.layout.line.capitalize()} {before + 1} has no value and was skipped.")

    def require_rows(self) -> None:
        if not self.rows:
            reasons = self.notes or [f"Left out {rows:,} {why}." for why, rows in self._left_out.items()]
            raise InputError(" ".join(["The table has no rows of data.", *reasons]))
