"""The body of a table, held by column, with only the columns that matter."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice, pairwise
from operator import itemgetter

from config.errors import InputError
from harvester.tables.cells import is_number
from harvester.tables.layout import MAX_ROWS, Column, Layout, Row, too_many_cells
from harvester.tables.messages import counted, listed, shown
from harvester.tables.records import TableOptions
from harvester.tables.words import Meaning, is_known, meaning_of

_BATCH = 500
_LEADING_COLUMNS = 4  # kept too, since they say what a row is: a total, a footnote, the tail


class Table:
    """Rows are addressed by their index here, and named to the user by their number in the file."""

    def __init__(self, layout: Layout, wanted: Iterable[Column | None], options: TableOptions, notes: list[str]):
        self.options = options
        self.notes = notes
        self.layout = layout
        leading = [column for column in layout.columns if column.sample][:_LEADING_COLUMNS]
        self._cells: dict[Column, list[str]] = {column: [] for column in (*leading, *wanted) if column}
        self._numbers: list[int] = []
        self.overfull: tuple[int, str] | None = None  # the first row with a number past the header's last column
        while batch := list(islice(layout.rows, _BATCH)):
            self._add(batch)
        self._drop_blanks_and_headers()

    def _add(self, batch: list[Row]) -> None:
        numbers, rows = zip(*batch, strict=True)
        if numbers[-1] > MAX_ROWS:
            raise too_many_cells()
        self._numbers += numbers
        widths, width = set(map(len, rows)), len(self.layout.columns)
        if max(widths) > width and not self.overfull:
            extras = ((number, row[width].strip()) for number, row in batch if len(row) > width)
            self.overfull = next((extra for extra in extras if is_number(extra[1])), None)
        for column, cells in self._cells.items():
            at = column.index
            found = (
                map(itemgetter(at), rows) if at < min(widths) else (row[at] if at < len(row) else "" for row in rows)
            )
            cells += map(sys.intern, map(str.strip, found))  # most cells repeat, and then share their memory

    def _drop_blanks_and_headers(self) -> None:
        columns = list(self._cells)
        first = self[columns[0]]
        for unwanted in [""] * len(columns), [column.name for column in columns]:
            if unwanted[0] in first:
                row = tuple(unwanted)
                self.keep(list(map(row.__ne__, zip(*self._cells.values(), strict=True))))
                first = self[columns[0]]

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, column: Column) -> list[str]:
        return self._cells[column]

    def __iter__(self) -> Iterator[Column]:
        return iter(self._cells)

    def __setitem__(self, column: Column, cells: list[str]) -> None:
        self._cells[column] = cells

    def row(self, index: int) -> list[str]:
        """The cells that hold something."""
        return [cells[index] for cells in self._cells.values() if cells[index]]

    def is_total(self, index: int) -> bool:
        """Whether the row sums up others. Its label may follow a number; a remark there must not pass for one."""
        first, second, *_ = *self.row(index), "", ""
        labels = [first] if len(first) < 30 else []
        labels += [second] if is_known(second) else []
        return any(meaning_of(label) & (Meaning.TOTAL | Meaning.AVERAGE) for label in labels)

    def place(self, index: int) -> str:
        return f"{self.layout.line} {self._numbers[index]}"

    def error(self, index: int, problem: str) -> InputError:
        return InputError(f"{self.place(index).capitalize()}: {problem}")

    def cell_error(self, column: Column, text: str, problem: str) -> InputError:
        """An error about the first cell of the column with this text."""
        return self.error(self[column].index(text), f"{shown(text)} in column {column} {problem}")

    def keep(self, wanted: Sequence[bool]) -> None:
        if not all(wanted):
            self._numbers = list(compress(self._numbers, wanted))
            self._cells = {column: list(compress(cells, wanted)) for column, cells in self._cells.items()}

    def leave_out(self, indexes: Sequence[int], reason: str, remedy: str = "") -> None:
        """Drop rows, and tell the user."""
        if not indexes:
            return
        numbers = listed(str(self._numbers[index]) for index in indexes)
        self.notes.append(f"Left out {counted(len(indexes), self.layout.line)} {reason} ({numbers}). {remedy}".strip())
        wanted = [True] * len(self)
        for index in indexes:
            wanted[index] = False
        self.keep(wanted)

    def indexes_of(self, column: Column, texts: Iterable[str]) -> list[int]:
        wanted = set(texts)
        return list(compress(range(len(self)), map(wanted.__contains__, self[column]))) if wanted else []

    def worded_rows(self) -> list[int]:
        """The rows with a cell that does not begin as a number does."""
        words = {column: (cell for cell in set(self[column]) if cell and not cell[0].isdigit()) for column in self}
        return sorted({index for column in self for index in self.indexes_of(column, words[column])})

    def note_gap(self) -> None:
        """Where rows have no labels, an empty one may stand for a lost value."""
        before = next((above for above, below in pairwise(self._numbers) if below - above > 1), None)
        if before is not None:
            self.notes.append(f"{self.layout.line.capitalize()} {before + 1} has no value and was skipped.")

    def require_rows(self) -> None:
        if not self._numbers:
            raise InputError(" ".join(["The table has no rows of data.", *self.notes]))
