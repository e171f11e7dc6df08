"""Chooses the rows that count: by the user's options, and by what a tracker's export says of each."""

import unicodedata
from collections import Counter
from collections.abc import Callable
from fnmatch import fnmatchcase

from config.errors import InputError
from harvester.tables.layout import Column, Layout
from harvester.tables.messages import listed, shown
from harvester.tables.records import TableOptions
from harvester.tables.table import Table
from harvester.tables.words import Meaning, fold, is_bug, is_dismissed, is_other_work

_OF_FAULT = Meaning.FAULT | Meaning.ONE

Conditions = dict[Column, list[str]]


def parse_conditions(layout: Layout, options: TableOptions) -> Conditions:
    """The patterns that --where gives for each column."""
    conditions: Conditions = {}
    for condition in options.where:
        name, equals, pattern = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, such as 'Issue Type=Bug', not {shown(condition)}.")
        conditions.setdefault(layout.column(name, "--where"), []).append(fold(pattern.strip()).replace("[", "[[]"))
    return conditions


def apply_conditions(table: Table, conditions: Conditions) -> None:
    for column, patterns in conditions.items():
        values = dict.fromkeys(table[column])
        wanted = {value for value in values if any(fnmatchcase(fold(value), pattern) for pattern in patterns)}
        if not wanted:
            raise InputError(f"No row matches --where. Column {column} holds: {listed(map(shown, values))}.")
        table.keep(list(map(wanted.__contains__, table[column])))


def fill_down(table: Table, column: Column) -> None:
    """Give an empty cell the value above it, as merged cells and pivot tables mean."""
    cells = table[column]
    if "" in cells:
        if not cells[0]:
            raise table.error(0, f"column {column} is empty. Fill it in, or remove the row.")
        table.notes.append(f"Empty cells in column {column} were given the value above them.")
        for index in table.indexes_of(column, [""]):
            cells[index] = cells[index - 1]


def group_rows(table: Table, column: Column | None) -> dict[str | None, list[int]]:
    """The indexes of each series' rows, or of the one that --series names."""
    wanted = table.options.series
    if column is None:
        if wanted is not None:
            raise InputError("--series needs a column named series. To choose rows by another column, use --where.")
        return {None: list(range(len(table)))}
    fill_down(table, column)
    names = {cell: " ".join(unicodedata.normalize("NFC", cell).split()) for cell in dict.fromkeys(table[column])}
    groups: dict[str | None, list[int]] = {name: [] for name in names.values()}
    for index, cell in enumerate(table[column]):
        groups[names[cell]].append(index)
    if wanted is None:
        return groups
    for name in sorted(names.values(), key=lambda name: name != wanted):
        if fold(name) == fold(wanted):
            return {name: groups[name]}
    raise InputError(f"There is no series {shown(wanted)}. --series takes one of: {listed(map(shown, names))}.")


def tracker_columns(layout: Layout) -> list[Column]:
    """The columns that say whether a report is a fault: its type, outcome, severity and key."""
    telling = Meaning.TYPE | Meaning.STATUS | Meaning.SEVERITY | Meaning.ID
    return [column for column in layout.columns if column.means_only(telling, _OF_FAULT) or column.name == "#"][:12]


def exported_flag(layout: Layout, name: str, conditions: Conditions) -> Column | None:
    """The column of `true` and `false` that our own exports have under this name, unless --where judges it."""
    return next((column for column in layout.columns if column.name == name and column not in conditions), None)


def keep_faults(table: Table, dates: Column, conditions: Conditions) -> None:
    """Leave out other work, duplicates and rejected reports. A column that --where names is the user's to judge."""
    columns = [column for column in tracker_columns(table.layout) if column not in conditions]
    for column in columns:
        if Meaning.TYPE in column.meaning:
            _keep_bugs(table, column)
        elif Meaning.STATUS in column.meaning:
            _leave_out(table, column, is_dismissed)
        elif Meaning.SEVERITY in column.meaning:
            _leave_out(table, column, lambda severity: fold(severity) == "enhancement")
    key = next((column for column in columns if Meaning.ID in column.meaning or column.name == "#"), None)
    if key and len(set(table[key])) < len(table):
        first: dict[tuple[str, str], int] = {}
        rows = enumerate(zip(table[key], table[dates], strict=True))
        again = [index for index, row in rows if row[0] and first.setdefault(row, index) != index]
        table.leave_out(again, f"with the same {key} and date as an earlier one", _remedy(key))


def _keep_bugs(table: Table, column: Column) -> None:
    types = [name for name, _ in Counter(table[column]).most_common(1000)]
    if not any(map(is_other_work, types)):
        return  # the types sort faults, such as "crash" and "layout"
    if any(map(is_bug, types)):
        _leave_out(table, column, lambda name: not is_bug(name))
    else:
        table.notes.append(
            f"Every row was counted, though column {column} holds {listed(map(shown, types))}. --where chooses rows."
        )


def _leave_out(table: Table, column: Column, is_unwanted: Callable[[str], bool]) -> None:
    unwanted = list(filter(is_unwanted, dict.fromkeys(table[column])))
    reason = f"whose {column} is {listed(map(shown, unwanted))}"
    table.leave_out(table.indexes_of(column, unwanted), reason, _remedy(column))


def _remedy(column: Column) -> str:
    return f"--where {shown(column.name + '=*')} keeps them."
