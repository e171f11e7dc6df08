"""Tells the bugs in a list of issues from other work, and from duplicates and rejected reports."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache

from config.rules import Rules
from harvester.counting.labels import dismissing_label, says_defect
from harvester.tables.body import TableBody
from harvester.tables.layout.columns import TableColumn, having
from harvester.tables.messages import counted, listed, shown
from harvester.tables.selection import split_list
from harvester.tables.words.lookup import IssueState, IssueType, is_yes, state_of, type_of

_FAULTS = {IssueType.BUG, IssueType.FAULT}
_OTHER_WORK = {IssueType.WISH, IssueType.WORK}
_PULL_LINK = re.compile(r"/(?:pulls?|merge_requests)/\d+$")
_DISMISSED = "duplicate or rejected"
_MOST_OF_A_FIELD = 4
_LONGEST_CONDITION = 300
_MOST_VALUES = 20_000  # a column with more is free text


def fields(body: TableBody, pattern: str) -> list[TableColumn]:
    return body.layout.having(pattern)[:_MOST_OF_A_FIELD]


def key_column(body: TableBody) -> TableColumn | None:
    """Return the column of keys such as `KLN-7` or `#7`, in preference to the database's ids."""
    numbers = [column for column in fields(body, "number [field]") if 2 * len(set(column.sample)) >= len(column.sample)]
    keys = having(fields(body, "id [field]") + numbers, "-dates")
    return min(keys, key=lambda key: (not key.has("keys"), key.name.lower() == "id"), default=None)


def _unjudged(body: TableBody, pattern: str) -> list[TableColumn]:
    return [column for column in fields(body, pattern) if column not in body.judged]


def keep_bugs(body: TableBody, reported: TableColumn) -> None:
    """Leave out other work, and rows that come twice."""
    for column in fields(body, "pull-mark") if body.judged.isdisjoint(fields(body, "pull-mark")) else ():
        pulls = body.where(column, lambda cell: cell.lower() not in ("", "false", "no", "0"))
        body.leave_out(pulls, "for pull requests", remedy=_keeping(column))
    for column in _unjudged(body, "issue-links -other|nested")[:1]:
        body.leave_out(body.where(column, _PULL_LINK.search), "for pull requests", remedy=_keeping(column))
    for column in _unjudged(body, "issue-severity"):
        _leave_out(body, column, _where(body, column, lambda cell: type_of(cell) is IssueType.WISH), "of other work")
    # A column that tells bugs from tasks decides before one that sorts faults.
    types = sorted(fields(body, "issue-type"), key=lambda column: (column.has("category"), not column.has("bugs")))
    types = types or fields(body, "-known bugs types")[:1]
    if body.judged.isdisjoint(types):
        _keep_by_type(body, types + _unjudged(body, "issue-labels"))
    if (key := key_column(body)) and key not in body.judged and len(set(body[key])) < len(body):
        first: dict[tuple[str, str], int] = {}
        rows = enumerate(zip(body[key], body[reported], strict=True))
        again = [index for index, row in rows if row[0] and first.setdefault(row, index) != index]
        body.leave_out(again, "repeated", f"with the same {key} and date as an earlier one", _keeping(key))


def _keep_by_type(body: TableBody, columns: list[TableColumn]) -> None:
    """Leave out other work, by the first column that knows each row.

    Where a column names both bugs and other work, the rows that it does not name are no bugs.
    """
    doubtful = [True] * len(body)
    telling, is_selective = None, False
    for column in columns:
        types = _types_in(body, column)
        selects = IssueType.BUG in types.values() and not _OTHER_WORK.isdisjoint(types.values())
        rows = zip(body[column], doubtful, strict=True)
        kinds = [types.get(cell) if is_open else IssueType.BUG for cell, is_open in rows]
        if not is_selective and (selects or (not telling and None in kinds)):
            telling, is_selective = column, selects
        _leave_out(body, column, [index for index, kind in enumerate(kinds) if kind in _OTHER_WORK], "of other work")
        doubtful = [kind not in _FAULTS for kind in kinds if kind not in _OTHER_WORK]
    indexes = [index for index, is_open in enumerate(doubtful) if is_open]
    if telling and is_selective:
        body.doubt(indexes, "left out as not marked as bugs")
        _leave_out(body, telling, indexes, "not marked as bugs")
    elif telling:
        body.doubt(indexes, "counted though not marked as bugs")
        _note_counted(body, telling, indexes, "does not say that it is a bug")


def _types_in(body: TableBody, column: TableColumn) -> dict[str, IssueType | None]:
    is_labels = column.has("issue-labels")
    types = {cell: _type_by_labels(cell) if is_labels else type_of(cell) for cell in _values(body, column)}
    found = list(types.values())
    is_understood = is_labels or 2 * found.count(None) <= len(found)
    names_faults = IssueType.BUG in found or (IssueType.FAULT in found and is_understood)
    if names_faults or (IssueType.NEUTRAL in found and not is_labels):
        return types
    # A column that names no fault, nor a neutral type, may only sort faults: `Documentation` is then one.
    return {cell: kind for cell, kind in types.items() if kind is IssueType.NEUTRAL}


@lru_cache(maxsize=4096)
def _type_by_labels(cell: str) -> IssueType | None:
    """English labels are judged as a tracker's are. In any language, a label may also be the name of a type."""
    labels = split_list(cell)
    is_defect, _ = says_defect(None, labels, Rules()) or (None, "")
    found = {type_of(label) for label in labels if is_defect or label.isalpha()}
    if is_defect or IssueType.BUG in found:
        return IssueType.BUG if IssueType.BUG in found else IssueType.FAULT
    return IssueType.WORK if is_defect is False or IssueType.WISH in found else None if labels else IssueType.NEUTRAL


def dismissals(body: TableBody) -> Iterator[tuple[TableColumn, list[int]]]:
    """The rows that each column calls duplicates, or no faults to be mended."""
    for column in _unjudged(body, "issue-status, status-category"):
        yield column, _where(body, column, lambda cell: state_of(cell) is IssueState.DISMISSED)
    for column in _unjudged(body, "issue-labels"):
        yield column, _where(body, column, lambda cell: dismissing_label(split_list(cell)))


def leave_out_dismissed(body: TableBody) -> None:
    for column, indexes in dismissals(body):
        _leave_out(body, column, indexes, _DISMISSED)
    unknown: set[int] = set()
    for column in _unjudged(body, "issue-status -values"):
        unknown.update(indexes := _where(body, column, lambda cell: not state_of(cell)))
        _note_counted(body, column, indexes, "is not understood")
    body.doubt(sorted(unknown.difference(categorised(body) if unknown else ())), "counted with an unknown status")


def categorised(body: TableBody) -> dict[int, bool]:
    """Return whether each row is closed, where its status's category or a flag such as `is_closed` says so."""
    is_closed: dict[int, bool] = {}
    for column in fields(body, "state-flag"):
        is_closed |= {index: is_yes(cell) != column.has("open-flag") for index, cell in enumerate(body[column]) if cell}
    for column in fields(body, "status-category"):
        for state in (IssueState.OPEN, IssueState.CLOSED, IssueState.DISMISSED):
            cells = {cell for cell in _values(body, column) if state_of(cell) is state}
            is_closed |= dict.fromkeys(body.where(column, cells.__contains__), state is not IssueState.OPEN)
    return is_closed


def _values(body: TableBody, column: TableColumn) -> list[str]:
    return [cell for cell, _ in Counter(body[column]).most_common(_MOST_VALUES)]


def _where(body: TableBody, column: TableColumn, test: Callable[[str], object]) -> list[int]:
    return body.where(column, set(filter(test, _values(body, column))).__contains__)


def values_with_counts(body: TableBody, column: TableColumn, indexes: list[int]) -> str:
    """List what these rows hold in the column, as `'Task' ×3, 'Epic' ×1`."""
    values = Counter(map(body[column].__getitem__, indexes))
    return listed(f"{shown(value)} ×{rows:,}" for value, rows in values.most_common())


def _leave_out(body: TableBody, column: TableColumn, indexes: list[int], why: str) -> None:
    values = set(map(body[column].__getitem__, indexes))
    named = values_with_counts(body, column, indexes) if len(values) > 1 else listed(map(shown, values))
    if why != _DISMISSED:
        body.other_work.update(map(body.place, indexes))
    body.leave_out(indexes, why, f"whose {column.title} is {named}", _keeping(column))


def _note_counted(body: TableBody, column: TableColumn, indexes: list[int], problem: str) -> None:
    if values := Counter(map(body[column].__getitem__, indexes)):
        rows, example = counted(len(indexes), body.layout.line), min(values, key=values.__getitem__)
        remedy = f"--where {_condition(column, '!=', example)} leaves a value out."
        found = values_with_counts(body, column, indexes)
        body.notes.append(f"Counted {rows} whose {column.title} {problem}: {found}. {remedy}")


def _keeping(column: TableColumn) -> str:
    return f"--where {_condition(column, '=', '*')} keeps them."


def _condition(column: TableColumn, relation: str, value: str) -> str:
    """Write an argument for --where that can be pasted into a shell. A wildcard stands for what cannot be printed."""
    is_nameable = column.name.isprintable() and "=" not in column.name and 0 < len(column.name) <= _LONGEST_CONDITION
    pattern = "".join(char if char.isprintable() else "*" for char in value[:_LONGEST_CONDITION])
    pattern = re.sub("  +", "*", pattern) + "*" * (len(value) > _LONGEST_CONDITION)
    text = f"{column.name if is_nameable else column.index + 1}{relation}{pattern}"
    return f'"{text}"' if "'" in text and not re.search(r'["$`\\]|!(?!=)', text) else shlex.quote(text)
