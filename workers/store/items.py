"""A project's issues, requests and milestones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from sqlalchemy import Connection, Table, delete, literal, select

from harvester.trackers.records import Issue, Milestone, Page, PullRequest
from workers.store import tables
from workers.store.records import decode, decode_all, encode
from workers.store.rows import Write, batches, differences, upsert
from workers.store.tables import unseen

_Item = TypeVar("_Item", Issue, PullRequest, Milestone)
_Listed = TypeVar("_Listed", Issue, PullRequest)
_TABLES = {Issue: tables.issues, PullRequest: tables.requests, Milestone: tables.milestones}


def load_items(connection: Connection, project_id: int, kind: type[_Item]) -> tuple[_Item, ...]:
    table = _TABLES[kind]
    query = select(table.c.record).where(table.c.project_id == project_id).order_by(table.c.number)
    return tuple(decode_all(kind, connection.scalars(query).all()))


def milestone_writes(connection: Connection, project_id: int, milestones: Sequence[Milestone]) -> list[Write]:
    wanted = {milestone.id: (encode(milestone),) for milestone in milestones}
    return differences(connection, tables.milestones, project_id, ["record"], wanted)


def save_page(connection: Connection, project_id: int, page: Page) -> bool:
    """Whether anything that a ledger depends on has changed."""
    news = [_save(connection, project_id, Issue, items) for items in batches(page.issues)]
    news += [_save(connection, project_id, PullRequest, items) for items in batches(page.requests)]
    return any(news)


def mark_all_unseen(connection: Connection, project_id: int) -> None:
    """Begin a full listing. Each page then strikes off what it holds."""
    connection.execute(delete(unseen).where(unseen.c.project_id == project_id))
    for table in (tables.issues, tables.requests):
        known = select(table.c.project_id, literal(table.name), table.c.number).where(table.c.project_id == project_id)
        connection.execute(unseen.insert().from_select(["project_id", "kind", "number"], known))


def drop_unseen(connection: Connection, project_id: int) -> int:
    """End a full listing, and say how many issues and requests have left the tracker."""
    dropped = 0
    for table in (tables.issues, tables.requests):
        gone = select(unseen.c.number).where(unseen.c.project_id == project_id, unseen.c.kind == table.name)
        statement = delete(table).where(table.c.project_id == project_id, table.c.number.in_(gone))
        dropped += connection.execute(statement).rowcount
    connection.execute(delete(unseen).where(unseen.c.project_id == project_id))
    return dropped


def _save(connection: Connection, project_id: int, kind: type[_Listed], items: Sequence[_Listed]) -> bool:
    table: Table = _TABLES[kind]
    numbers = [item.number for item in items]
    query = select(table.c.number, table.c.record).where(table.c.project_id == project_id, table.c.number.in_(numbers))
    stored = {number: decode(kind, record) for number, record in connection.execute(query)}
    latest: dict[int, _Listed] = {}
    for item in items:
        earlier = latest.get(item.number) or stored.get(item.number)
        latest[item.number] = item.with_earlier(earlier)
    changed = [item for number, item in latest.items() if item != stored.get(number)]
    upsert(connection, table, [{"project_id": project_id, "number": i.number, "record": encode(i)} for i in changed])
    if stored:
        mine = (unseen.c.project_id == project_id) & (unseen.c.kind == table.name)
        connection.execute(delete(unseen).where(mine, unseen.c.number.in_(stored)))
    return any(_matters(item) != _matters(stored.get(item.number)) for item in changed)


def _matters(item: Issue | PullRequest | None) -> Issue | PullRequest | None:
    """Return what a ledger depends on: neither the time of a mere comment, nor our own tracking issues."""
    return None if item is None or (isinstance(item, Issue) and item.is_tracking) else replace(item, updated_at=0)
