"""The dashboard's own addresses, and the links that lead from a report's counts and hashes to the changes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any
from urllib.parse import quote, urlencode

from markupsafe import Markup

from analytics.assessment.report import Report
from analytics.report import supported
from analytics.report.document import (
    Bullet,
    Bullets,
    Code,
    Facts,
    Figure,
    Link,
    Phrase,
    Section,
    Shortlist,
    Table,
    Text,
)
from config.rules import Convention
from workers.store.ledger_search import ChangeKind

_COMMIT_PAGE = re.compile(r"https?://.*/commit/([0-9a-f]{7,64})")
_OTHER_KINDS = {Convention.PAPER.value: ChangeKind.PRODUCT, Convention.CORRECTIVE.value: ChangeKind.REPAIR}

Filters = dict[str, object]


def address(project: str, scope: str | None = None) -> str:
    """Return the path of a project's page, or of one of its scopes."""
    path = f"/projects/{quote(project, safe='')}"
    return f"{path}/scopes/{quote(scope, safe='')}" if scope else path


def ledger_address(project: str, scope: str, **filters: object) -> str:
    return f"{address(project, scope)}/ledger{'?' * bool(filters)}{urlencode(filters)}"


def change_address(project: str, commit: str) -> str:
    return f"{address(project)}/changes/{quote(commit, safe='')}"


def link_changes(part: Any, project: str) -> Any:
    """Return a part of a document with each link to a commit on the tracker turned into one to that change's page."""
    if isinstance(part, Code | Link):
        commit = _COMMIT_PAGE.fullmatch(part.url or "")
        return replace(part, url=change_address(project, commit[1])) if commit else part
    if isinstance(part, Phrase):
        return Phrase(*link_changes(part.parts, project))
    if isinstance(part, list | tuple):
        return [link_changes(item, project) for item in part]
    if isinstance(part, Section | Table | Bullets | Bullet | Facts | Shortlist):
        return replace(part, **{field.name: link_changes(getattr(part, field.name), project) for field in fields(part)})
    return part


@dataclass(frozen=True)
class CountLinks:
    """Links each count in a report's sections to the ledger, filtered so that it lists what was counted."""

    report: Report
    project: str
    scope: str  # whose ledger the report counts
    has_details: bool  # the ledger can be filtered by kind and release
    has_components: bool  # and by the same components as the report has

    def section(self, section: Section) -> Section:
        blocks = [
            self._table(block)
            if isinstance(block, Table)
            else self._facts(block)
            if isinstance(block, Facts)
            else block
            for block in section.blocks
        ]
        return replace(section, blocks=blocks, figures=[self._figure(figure) for figure in section.figures])

    def _url(self, filters: Filters) -> str:
        return ledger_address(self.project, self.scope, **filters)

    def _link(self, text: Text, filters: Filters | None) -> Text:
        return text if filters is None or str(text) == "0" else Link(str(text), self._url(filters))

    def _figure(self, figure: Figure) -> Figure:
        if not figure.label.endswith(" counted"):
            return figure
        return replace(figure, value=Markup('<a href="{}">{}</a>').format(self._url({"counted": "true"}), figure.value))

    def _facts(self, facts: Facts) -> Facts:
        tally, other = self.report.tally, self.report.other_convention
        if tally is None:
            return facts
        counted: tuple[int, Filters | None] = (tally.counted, {"counted": "true"})
        counts: dict[str, Sequence[tuple[int, Filters | None]]] = {
            "Counted": [counted, (tally.examined, {})],
            "Left out": [(number, {"ruling": ruling}) for ruling, number in tally.left_out.items()],
            "Conventions": [counted, (other.faults, self._other_convention())] if other else [],
        }
        return Facts(
            [
                (label, self._numbers(str(text), counts[label]) if label in counts else text)
                for label, text in facts.rows
            ]
        )

    def _numbers(self, text: str, counts: Sequence[tuple[int, Filters | None]]) -> Phrase:
        """Link these numbers, which stand in the text in this order."""
        parts: list[Text] = []
        for number, filters in counts:
            before, found, text = text.partition(f"{number:,}")
            parts += [before, found and self._link(found, filters)]
        return Phrase(*parts, text)

    def _other_convention(self, **more: object) -> Filters | None:
        other = self.report.other_convention
        return {"kind": _OTHER_KINDS[other.convention], **more} if other and self.has_details else None

    def _table(self, table: Table) -> Table:
        """A table is known by its first heading. Each function gives a row's filters by the place of the column."""
        first = table.header[0] if table.header else ""
        filters_of: Callable[[Table, int], dict[int, Filters | None]]
        if first in ("Release", "Half year") and self.has_details:
            filters_of = self._release
        elif first == "Component" and self.has_components and "Share" in table.header:
            filters_of = self._component
        elif first.startswith("Files with"):
            filters_of = self._file
        elif first.partition(" (")[0] == self.report.period.capitalize():
            filters_of = self._period
        else:
            return table
        rows = []
        for number, row in enumerate(table.rows):
            filters = filters_of(table, number)
            rows.append([self._link(cell, filters.get(place)) for place, cell in enumerate(row)])
        return Table(table.columns, rows)

    def _release(self, table: Table, row: int) -> dict[int, Filters | None]:
        name = (self.report.cohorts or ())[-1 - row].release
        by_heading: dict[str, Filters] = {
            "Changes": {"release": name, "kind": ChangeKind.TRACED},
            "Caught": {"caught_in": name},
            "Escaped": {"escaped_from": name},
        }
        return {place: by_heading.get(heading) for place, heading in enumerate(table.header)}

    def _component(self, table: Table, row: int) -> dict[int, Filters | None]:
        return {table.header.index("Share") - 1: {"component": self.report.components[row].name, "counted": "true"}}

    def _file(self, table: Table, row: int) -> dict[int, Filters | None]:
        """The path is linked and not its count, which follows renames and leaves out sweeping changes."""
        since = supported.calendar(self.report).start_of(self.report.hotspots_since or "")
        return {0: {"q": str(table.rows[row][0])[-200:], "counted": "true", "since": since or ""}}

    def _period(self, table: Table, row: int) -> dict[int, Filters | None]:
        calendar = supported.calendar(self.report)
        start = calendar.start_of(self.report.counts[-1 - row].period)
        if start is None or calendar.period is None:
            return {}
        days: Filters = {"since": start, "until": calendar.period.last_day(calendar.period.number(start))}
        return {1: {"counted": "true", **days}, 2: self._other_convention(**days)}
