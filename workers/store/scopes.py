"""A scope's changes, ledger and counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, select, update

from analytics.assessment.results import Count
from analytics.assessment.series import Series
from config.periods import Period
from harvester.records import Change, GitScope, History, LedgerEntry
from harvester.releases.records import NO_RELEASES, EarlierLine, Shipped
from workers.store.lock import Lease
from workers.store.records import decode, decode_all, encode
from workers.store.rows import Write, differences
from workers.store.tables import changes, counts, faults, scopes

KINDS = ("branch", "line", "milestone")
_PATHS_SEARCHED = 50
_WRITES_AT_ONCE = 4


@dataclass(frozen=True, kw_only=True)
class ScopeCommits:
    """The commits of a scope."""

    commits: GitScope
    history: History  # without its changes, which have a table of their own
    shipped: Shipped = NO_RELEASES  # of the project's branch
    earlier_lines: tuple[EarlierLine, ...] = ()  # of a young release line


@dataclass(frozen=True, kw_only=True)
class LedgerSummary:
    """What `fit` needs of a scope beside its ledger and its counts."""

    period: Period
    first: int | None = None
    idle_periods: int = 0
    mean_days_to_repair: float | None = None
    notes: tuple[str, ...] = ()


def list_scopes(connection: Connection, project_id: int) -> list[Row[Any]]:
    """The branch, the release lines and then the milestones."""
    rows = connection.execute(select(scopes).where(scopes.c.project_id == project_id))
    return sorted(rows, key=lambda row: (KINDS.index(row.kind), row.milestone or 0, row.key))


def update_scope(connection: Connection, scope_id: int, **values: Any) -> None:
    connection.execute(update(scopes).where(scopes.c.id == scope_id).values(values))


def apply_writes(lease: Lease, scope_id: int, writes: Sequence[Write], fingerprint: str, **values: Any) -> None:
    """Make the writes and then set the scope's values, one of which is its `fingerprint`.

    A few writes are one transaction. Many are not, so the fingerprint is NULL until the last is done.
    """
    for write in writes[:-_WRITES_AT_ONCE]:
        with lease.write() as connection:
            update_scope(connection, scope_id, **{fingerprint: None})
            write(connection)
    with lease.write() as connection:
        for write in writes[-_WRITES_AT_ONCE:]:
            write(connection)
        update_scope(connection, scope_id, **values)


def load_changes(connection: Connection, scope_id: int) -> list[Change]:
    query = select(changes.c.record).where(changes.c.scope_id == scope_id).order_by(changes.c.position)
    return decode_all(Change, connection.scalars(query).all())


def change_writes(connection: Connection, scope_id: int, history: Sequence[Change]) -> list[Write]:
    wanted = {change.commits[0]: (position, encode(change)) for position, change in enumerate(history)}
    return differences(connection, changes, scope_id, ["position", "record"], wanted)


def load_ledger(connection: Connection, scope_id: int) -> list[LedgerEntry]:
    query = select(faults.c.record).where(faults.c.scope_id == scope_id).order_by(faults.c.position)
    return decode_all(LedgerEntry, connection.scalars(query).all())


def ledger_writes(connection: Connection, scope_id: int, entries: Sequence[LedgerEntry]) -> list[Write]:
    wanted = {entry.key: (position, encode(entry)) for position, entry in enumerate(entries)}

    def columns(key: str) -> dict[str, Any]:
        entry = entries[wanted[key][0]]
        numbers = [f"#{number}" for number in (entry.request, *entry.issues) if number is not None]
        return {
            "time": entry.time,
            "counted": entry.counted,
            "ruling": entry.ruling.value,
            "subject": entry.subject,
            "reason": entry.reason,
            "search": "\n".join([key, entry.subject, *numbers, *entry.paths[:_PATHS_SEARCHED]]).casefold(),
        }

    return differences(connection, faults, scope_id, ["position", "record"], wanted, columns)


def load_series(connection: Connection, scope: Row[Any]) -> Series:
    summary = decode(LedgerSummary, scope.summary)
    query = select(counts.c.period, counts.c.faults, counts.c.complete).where(counts.c.scope_id == scope.id)
    found = tuple(Count(*row) for row in connection.execute(query.order_by(counts.c.number)))
    return Series(counts=found, period=summary.period, first=summary.first, idle_periods=summary.idle_periods)


def count_writes(connection: Connection, scope_id: int, series: Series) -> list[Write]:
    numbered = enumerate(series.counts, series.first or 0)
    wanted = {number: (count.period, count.faults, count.complete) for number, count in numbered}
    return differences(connection, counts, scope_id, ["period", "faults", "complete"], wanted)
