"""Finds the milestones, versions or sprints that each issue is planned for, and when they are due."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

from config import periods
from config.periods import day_of, plausible_due
from harvester.tables.body import TableBody
from harvester.tables.layout.columns import TableColumn, having
from harvester.tables.messages import listed, shown
from harvester.tables.moments import read_moments
from harvester.tables.records import PATH_SEPARATOR, enclosing_milestones
from harvester.tables.selection import split_list
from harvester.tables.words.lookup import is_placeholder, is_waiting_list

_Names = tuple[str, ...]


@dataclass(frozen=True)
class MilestonePlan:
    columns: list[TableColumn]
    milestones: list[_Names]  # of each row
    due: dict[str, date]
    is_by_sprint: bool = False  # the export has no milestones, and its sprints stand in for them


def read_plan(body: TableBody) -> MilestonePlan:
    layout = body.layout
    end_column = layout.first("sprint-end")
    ends = due_days(body, end_column)
    if chosen := layout.chosen(body.options.milestone_column, "--milestone-column"):
        columns = [chosen]
    else:
        # Beside a milestone, a plain `Version` is the one in which the bug was found.
        named = layout.having("issue-milestone")
        choices = [named, layout.having("planned-version")[:1], [] if named else layout.having("version []")[:1]]
        columns = next((choice for choice in choices if any(_names(body, choice))), named)
    milestones = _names(body, columns)
    is_by_sprint = not chosen and not any(milestones) and any(ends)
    if is_by_sprint:
        columns, milestones = _sprints(body, ends)
    are_sprints = is_by_sprint or bool(having(columns, "issue-sprint"))
    stated = zip(milestones, due_days(body, None if are_sprints else layout.first("milestone-due-date")), strict=True)
    due = {names[0]: day for names, day in stated if len(names) == 1 and day}
    last_ends = {name: day for name, day in _last_ends(milestones, ends).items() if name not in due}
    if not are_sprints:  # a release whose sprints have all ended may have more to come
        last_day, paths = body.options.until or periods.today(), {name for names in milestones for name in names}
        sprints = {path for path in paths if PATH_SEPARATOR in path}.difference(*map(enclosing_milestones, paths))
        last_ends = {name: day for name, day in last_ends.items() if day >= last_day or name in sprints}
    if last_ends:
        whose = "each sprint" if are_sprints else listed(map(shown, last_ends))
        body.notes.append(f"Took the latest {end_column} as the due date of {whose}. --due gives another.")
    return MilestonePlan(columns, milestones, due | last_ends, is_by_sprint)


def due_days(body: TableBody, column: TableColumn | None) -> list[date | None]:
    """Return each row's due date. A word such as `someday`, or a date such as 9999-12-31, is none."""
    if column is None:
        return [None] * len(body)
    days = {cell: plausible_due(day_of(at)) for cell, at in read_moments(body, column, may_be_blank=True).items()}
    return list(map(days.get, body[column]))


def _names(body: TableBody, columns: list[TableColumn]) -> list[_Names]:
    """Return each row's milestones, from the first of these columns that names a real one."""
    # Versions are a list, while the name of a milestone or a sprint may hold a comma.
    is_list = any(c.repeats or not ("milestone" in c.name.lower() or c.has("issue-sprint")) for c in columns)

    @cache
    def choose(row: tuple[str, ...]) -> _Names:
        cells = (re.sub(r"^(\d+),(\d+)$", r"\1.\2", cell) for cell in row)  # a spreadsheet may save 2.1 as 2,1
        parts = (split_list(cell) if is_list and PATH_SEPARATOR not in cell else (cell,) for cell in cells)
        named = (tuple(name for name in names if not is_placeholder(name)) for names in parts)
        return min(filter(None, named), key=lambda names: all(map(is_waiting_list, names)), default=())

    return list(map(choose, zip(*(body[column] for column in columns), strict=True))) or [()] * len(body)


def _sprints(body: TableBody, ends: list[date | None]) -> tuple[list[TableColumn], list[_Names]]:
    """Return the columns that name sprints, and each row's sprint. One without a name goes by its number or its end."""
    # Jira adds a column for each sprint that an issue was carried into, so the last is the present one.
    columns = sorted(body.layout.having("issue-sprint"), key=lambda column: (column.has("number"), -column.index))
    word = "Cycle" if any("cycle" in column.name.lower() for column in columns) else "Sprint"

    def name(own: _Names, end: date | None) -> _Names:
        if own:
            return (f"{word} {own[0]}",) if own[0].isdecimal() else own
        return (f"{word} ending {end}",) if end else ()

    return columns, list(map(name, _names(body, columns), ends))


def _last_ends(milestones: list[_Names], ends: list[date | None]) -> dict[str, date]:
    """Return the end of the last sprint that holds a bug of each milestone."""
    dated = sorted({(end, path) for paths, end in zip(milestones, ends, strict=True) if end for path in paths})
    return {name: end for end, path in dated for name in (*enclosing_milestones(path), path)}
