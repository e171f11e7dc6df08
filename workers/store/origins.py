"""What tracing found in a scope."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from sqlalchemy import ColumnElement, Connection, delete, select

from config.scopes import ScopeKind
from harvester.origins.records import Repair, Tracing, WrittenCode
from workers.store.records import decode, decode_all, encode
from workers.store.rows import Write, differences, upsert
from workers.store.scopes import StoredScope
from workers.store.tables import scopes, traces, tracings


def load_tracing(connection: Connection, scope: StoredScope) -> Tracing | None:
    """Return None if the scope has no commits of its own, or has not been traced."""
    summary = connection.scalar(select(tracings.c.record).where(tracings.c.scope_id == scope.id))
    if scope.traced is None or summary is None:
        return None
    query = select(traces.c.writing, traces.c.repair).where(traces.c.scope_id == scope.id).order_by(traces.c.position)
    rows = connection.execute(query).all()
    return replace(
        decode(Tracing, summary),
        writings=decode_all(WrittenCode, (row.writing for row in rows if row.writing)),
        repairs=decode_all(Repair, (row.repair for row in rows if row.repair)),
    )


def traced_from(connection: Connection, scope: StoredScope) -> str | None:
    """Return the digest that the scope's whole tracing was stored with."""
    digest: str | None = connection.scalar(select(tracings.c.inputs).where(tracings.c.scope_id == scope.id))
    return scope.traced and digest


def tracing_writes(
    connection: Connection, scope_id: int, keys: Collection[str], tracing: Tracing | None, inputs: str | None
) -> list[Write]:
    """Return the writes that store a tracing, or that remove the stored one. `keys` are the ledger's, in order."""
    writings = {writing.key: encode(writing) for writing in (tracing.writings if tracing else ())}
    repairs = {repair.key: encode(repair) for repair in (tracing.repairs if tracing else ())}
    wanted = {
        key: (position, writings.get(key), repairs.get(key))
        for position, key in enumerate(keys)
        if key in writings or key in repairs
    }
    writes = differences(connection, traces, scope_id, ["position", "writing", "repair"], wanted)
    if tracing is None:
        return [*writes, lambda writer: writer.execute(delete(tracings).where(tracings.c.scope_id == scope_id))]
    row = {"scope_id": scope_id, "inputs": inputs, "record": encode(replace(tracing, writings=[], repairs=[]))}
    return [*writes, partial(upsert, table=tracings, rows=[row])]


def source_scopes(connection: Connection, scope_id: int | ColumnElement[int]) -> list[int]:
    """Return the scopes whose tracing covers this one's ledger: itself, or for most milestones the branch and lines."""
    own = connection.execute(
        select(scopes.c.id, scopes.c.project_id, scopes.c.outline.is_not(None).label("has_commits")).where(
            scopes.c.id == scope_id
        )
    )
    if (scope := own.first()) is None:
        return []
    if scope.has_commits:
        return [scope.id]
    lines = select(scopes.c.id).where(
        scopes.c.project_id == scope.project_id, scopes.c.kind != ScopeKind.MILESTONE, ~scopes.c.is_hidden
    )
    return list(connection.scalars(lines.order_by(scopes.c.id)))


def load_repairs(
    connection: Connection, sources: Sequence[int], keys: Collection[str] | None = None
) -> dict[str, Repair]:
    """Return the repairs by key. Where several of these scopes have one, the first has the last word."""
    query = select(traces.c.repair).where(traces.c.repair.is_not(None))
    if keys is not None:
        query = query.where(traces.c.key.in_(keys))
    records = (text for one in reversed(sources) for text in connection.scalars(query.where(traces.c.scope_id == one)))
    return {repair.key: repair for repair in decode_all(Repair, records)}
