"""The ledger as text, CSV and JSON."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from analytics.report.json_format import to_plain
from analytics.report.text import one_line
from config.periods import day_of
from harvester.origins.records import Evidence, Origin, Repair, Tracing
from harvester.records import LedgerEntry
from workers.pipeline.origins import reported_origin

if TYPE_CHECKING:
    import pandas as pd

LEDGER_COLUMNS = ("commits", "date", "subject", "counted", "reason", "request", "issues", "time")
_ORIGIN_FIELDS = ("commit", "date", "evidence", "traced")
EVIDENCE = {Evidence.STATED: "as stated", Evidence.LINES: "by its lines", Evidence.NEIGHBOURS: "by the lines beside it"}


def ledger_row(entry: LedgerEntry, origins: Mapping[str, Origin] | None = None) -> dict[str, Any]:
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
    return row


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


def ledger_json(entries: Iterable[LedgerEntry], tracing: Tracing | None = None) -> str:
    origins = tracing.origins if tracing else None
    return to_json_rows(ledger_row(entry, origins) for entry in entries)


def ledger_csv(entries: Iterable[LedgerEntry], tracing: Tracing | None = None) -> str:
    return to_csv(ledger_frame(entries, tracing.origins if tracing else None))


def ledger_frame(entries: Iterable[LedgerEntry], origins: Mapping[str, Origin] | None = None) -> "pd.DataFrame":
    import pandas as pd

    columns = LEDGER_COLUMNS if origins is None else (*LEDGER_COLUMNS, "origin")
    # As objects, or a column of numbers with gaps would turn into floats.
    return pd.DataFrame([ledger_row(entry, origins) for entry in entries], columns=columns, dtype=object)


def to_json_rows(rows: Iterable[dict[Any, Any]]) -> str:
    """A list with one row on each line, so that `grep` works on it too."""
    return "[" + ",".join(f"\n{json.dumps(row)}" for row in rows) + "\n]"


def to_csv(frame: "pd.DataFrame") -> str:
    """CSV in which no cell can run as a spreadsheet formula. An origin takes a column for each of its fields."""
    if "origin" in frame:
        origins = [origin or {} for origin in frame["origin"]]  # pandas would make NaN of a None among text
        fields = {f"origin_{name}": [origin.get(name) or "" for origin in origins] for name in _ORIGIN_FIELDS}
        frame = frame.drop(columns="origin").assign(**fields)
    return frame.map(_cell).to_csv(index=False, lineterminator="\n")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, str):
        value = value.replace("\r", " ")
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith("\t") else value
    return "" if value is None else str(value)
