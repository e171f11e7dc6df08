"""Writes the ledger as text, CSV and JSON."""

import json
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from analytics.report.json_format import to_plain
from analytics.report.text import one_line
from config.periods import day_of
from config.rules import Rules
from harvester.origins.records import Evidence, Origin, Repair, Tracing
from harvester.records import LedgerEntry, SourceTree
from workers.pipeline.component_finder import ComponentFinder
from workers.pipeline.origins import reported_origin

if TYPE_CHECKING:
    import pandas as pd

LEDGER_COLUMNS = ("commits", "date", "subject", "counted", "reason", "request", "issues", "time")
_DETAIL_COLUMNS = ("files", "component", "lines", "release")
_ORIGIN_FIELDS = ("commit", "date", "evidence", "traced")
EVIDENCE = {Evidence.STATED: "as stated", Evidence.LINES: "by its lines", Evidence.NEIGHBOURS: "by the lines beside it"}


@dataclass(frozen=True)
class LedgerDetails:
    """The columns that need more than a row's own entry."""

    components: ComponentFinder
    lines: Mapping[str, int] | None  # by key; None where origins are not traced
    releases: Mapping[str, str]  # by a change's first commit
    subjects: Mapping[str, str]  # by key

    @classmethod
    def of(
        cls,
        entries: Sequence[LedgerEntry],
        rules: Rules,
        tree: SourceTree,
        tracing: Tracing | None,
        releases: Mapping[str, str],
    ) -> "LedgerDetails":
        """`entries` is the whole ledger, from which the components are found as in a report."""
        components = ComponentFinder([entry for entry in entries if entry.counted], rules.components, tree)
        lines = {code.key: sum(code.lines.values()) for code in tracing.writings} if tracing else None
        return cls(components, lines, releases, {entry.key: entry.subject for entry in entries})

    def columns(self, entry: LedgerEntry, origins: Mapping[str, Origin] | None) -> dict[str, Any]:
        values = (
            entry.paths,
            self.components.name_of(entry.paths) if entry.paths else None,
            self.lines.get(entry.key, 0) if self.lines is not None and entry.commits else None,
            self.releases.get(entry.commits[0]) if entry.commits else None,
        )
        columns: dict[str, Any] = dict(zip(_DETAIL_COLUMNS, values, strict=True))
        if origins is not None:
            origin = origins.get(entry.key)
            columns["origin_subject"] = self.subjects.get(origin.change or "") if origin else None
        return columns


def ledger_row(
    entry: LedgerEntry, origins: Mapping[str, Origin] | None = None, details: LedgerDetails | None = None
) -> dict[str, Any]:
    """With `origins`, a row has an `origin`, which may be None."""
    values = (
        entry.commits,
        day_of(entry.time).isoformat(),
        entry.subject,
        entry.counted,
        entry.reason,
        entry.request,
        entry.issues,
        datetime.fromtimestamp(entry.time, UTC).strftime("%H:%M:%SZ"),
    )
    row: dict[str, Any] = dict(zip(LEDGER_COLUMNS, values, strict=True))
    if origins is not None:
        row["origin"] = to_plain(reported_origin(origins[entry.key])) if entry.key in origins else None
    return row | details.columns(entry, origins) if details else row


def ledger_text(entries: Sequence[LedgerEntry], tracing: Tracing | None = None) -> str:
    origins = {repair.key: f"  [{_describe(repair)}]" for repair in (tracing.repairs if tracing else ())}
    lines = [
        f"{day_of(entry.time)}  {entry.key[:10]:10}  {'fault' if entry.counted else '-':5}  "
        f"{one_line(entry.subject) or '(no message)'}  [{one_line(entry.reason)}]{origins.get(entry.key, '')}"
        for entry in entries
    ]
    lines.append(f"Counted as faults: {sum(entry.counted for entry in entries):,} of {len(entries):,}.")
    if tracing:
        lines.append(f"Repairs with an origin: {len(tracing.origins):,} of {len(tracing.repairs):,}.")
    if tracing and tracing.stated:
        lines.append(f"Stated origins that the lines agree with: {tracing.agreed:,} of {tracing.stated:,}.")
    return "\n".join(lines)


def _describe(repair: Repair) -> str:
    if origin := repair.origin:
        return f"origin {origin.commit[:10]} of {day_of(origin.time)}, {EVIDENCE[origin.evidence]}"
    return f"no origin: {repair.untraced}"


def repairs_text(entries: Sequence[LedgerEntry], tracing: Tracing, details: LedgerDetails) -> str:
    """Each repair on a line, and under it its origin."""
    origins, lines = tracing.origins, []
    chances = {repair.key: repair.suspects[0].chance for repair in tracing.repairs if repair.suspects}
    for entry in entries:
        origin = origins[entry.key]
        is_traced = origin.evidence is not Evidence.STATED and entry.key in chances
        doubt = f"{min(chances[entry.key], 0.99):.0%} likely" if is_traced else EVIDENCE[origin.evidence]
        subject = one_line(details.subjects.get(origin.change or "", ""))
        lines += [
            f"{day_of(entry.time)}  {entry.commits[0][:10]}  {one_line(entry.subject) or '(no message)'}",
            f"{'from':>10}  {origin.commit[:10]}  {subject}  [{day_of(origin.time)}, {doubt}]",
        ]
    return "\n".join(lines)


def ledger_json(
    entries: Iterable[LedgerEntry], tracing: Tracing | None = None, details: LedgerDetails | None = None
) -> str:
    origins = tracing.origins if tracing else None
    return to_json_rows(ledger_row(entry, origins, details) for entry in entries)


def ledger_csv(
    entries: Iterable[LedgerEntry], tracing: Tracing | None = None, details: LedgerDetails | None = None
) -> str:
    return to_csv(ledger_frame(entries, tracing.origins if tracing else None, details))


def ledger_frame(
    entries: Iterable[LedgerEntry], origins: Mapping[str, Origin] | None = None, details: LedgerDetails | None = None
) -> "pd.DataFrame":
    import pandas as pd

    traced = [] if origins is None else ["origin"]
    added = [*_DETAIL_COLUMNS, *(f"{name}_subject" for name in traced)] if details else []
    rows = [ledger_row(entry, origins, details) for entry in entries]
    # As objects, or a column of numbers with gaps would turn into floats.
    return pd.DataFrame(rows, columns=[*LEDGER_COLUMNS, *traced, *added], dtype=object)


def to_json_rows(rows: Iterable[dict[Any, Any]]) -> str:
    """A list with one row on each line, so that `grep` works on it too."""
    return "[" + ",".join(f"\n{json.dumps(row)}" for row in rows) + "\n]"


def to_csv(frame: "pd.DataFrame") -> str:
    """Write CSV in which no cell can run as a spreadsheet formula or steer a terminal.

    An origin takes a column for each of its fields.
    """
    if "origin" in frame:
        origins = [origin or {} for origin in frame["origin"]]  # pandas would make NaN of a None among text
        place, frame = list(frame).index("origin"), frame.drop(columns="origin")
        for name in reversed(_ORIGIN_FIELDS):
            frame.insert(place, f"origin_{name}", [origin.get(name) or "" for origin in origins])
    return frame.map(_cell).to_csv(index=False, lineterminator="\n")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        value = " ".join(shlex.quote(text) if " " in text else text for text in map(str, value))
    if isinstance(value, str):
        text = one_line(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or value.startswith("\t") else text
    return "" if value is None else str(value)
