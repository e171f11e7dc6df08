"""A scope's changes, ledger and counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sqlalchemy import Connection, Row, select, update

from analytics.assessment.results import Count
from analytics.assessment.series import Series
from config.periods import Period, plausible_due
from config.scopes import Scope, ScopeKind
from harvester.records import Change, LedgerEntry
from harvester.releases.records import EarlierLine
from workers.pipeline.outline import Outline
from workers.store.lock import Lease
from workers.store.records import decode, decode_all, encode
from workers.store.rows import Write, differences
from workers.store.tables import changes, counts, faults, scopes

_PATHS_SEARCHED = 50
_WRITES_AT_ONCE = 4


@dataclass(frozen=True, kw_only=True)
class LedgerSummary:
    """What `fit` needs of a scope beside its ledger and its counts."""

    period: Period
    first: int | None = None
    idle_periods: int = 0
    is_release_line: bool = False
    mean_days_to_repair: float | None = None
    notes: tuple[str, ...] = ()
    earlier_lines: tuple[EarlierLine, ...] = ()  # of a young release line


@dataclass(frozen=True, kw_only=True)
class StoredScope(Scope):
    """A scope with the state of its sync. The table `scopes` explains each field."""

    id: int
    is_open: bool
    is_hidden: bool
    url: str | None
    problem: str | None
    failure: str | None
    harvested: str | None
    aggregated: str | None
    traced: str | None
    fitted: str | None
    assessment_id: int | None
    outline_json: str | None
    summary_json: str | None

    @cached_property
    def outline(self) -> Outline | None:
        return decode(Outline, self.outline_json) if self.outline_json else None

    @cached_property
    def summary(self) -> LedgerSummary:
        return decode(LedgerSummary, self.summary_json) if self.summary_json else LedgerSummary(period=Period.MONTH)


def list_scopes(connection: Connection, project_id: int, *, with_hidden: bool = False) -> list[StoredScope]:
    """Return the project's branch, its release lines and then its milestones."""
    rows = connection.execute(select(scopes).where(scopes.c.project_id == project_id))
    found = (_stored_scope(row) for row in rows if with_hidden or not row.is_hidden)
    return sorted(found, key=lambda scope: (scope.kind.position, scope.milestone or 0, scope.key))


def _stored_scope(row: Row[Any]) -> StoredScope:
    state = "id is_open is_hidden url problem failure harvested aggregated traced fitted assessment_id".split()
    return StoredScope(
        ScopeKind(row.kind),
        row.name,
        row.milestone,
        plausible_due(row.due),
        outline_json=row.outline,
        summary_json=row.summary,
        **{name: getattr(row, name) for name in state},
    )


def branch_of(found: Iterable[StoredScope]) -> StoredScope:
    """Return the branch among a project's scopes. A project that has any scope has that one."""
    return next(scope for scope in found if scope.kind is ScopeKind.BRANCH)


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


def load_series(connection: Connection, scope: StoredScope) -> Series:
    summary = scope.summary
    query = select(counts.c.period, counts.c.faults, counts.c.complete).where(counts.c.scope_id == scope.id)
    found = tuple(Count(*row) for row in connection.execute(query.order_by(counts.c.number)))
    return Series(
        counts=found,
        period=summary.period,
        first=summary.first,
        idle_periods=summary.idle_periods,
        is_release_line=summary.is_release_line,
    )


def count_writes(connection: Connection, scope_id: int, series: Series) -> list[Write]:
    numbered = enumerate(series.counts, series.first or 0)
    wanted = {number: (count.period, count.faults, count.complete) for number, count in numbered}
    return differences(connection, counts, scope_id, ["period", "faults", "complete"], wanted)
