"""Each release line's worklist of backports, and the requests that were labelled for it."""

from sqlalchemy import Connection, Table, delete, select

from analytics.backports.worklist import Worklist
from analytics.writeback.backport_labels import BackportLabel
from workers.store.records import decode, encode
from workers.store.rows import upsert
from workers.store.tables import backport_labels, worklists


def load_worklist(connection: Connection, scope_id: int) -> Worklist | None:
    record = connection.scalar(select(worklists.c.record).where(worklists.c.scope_id == scope_id))
    return decode(Worklist, record) if record else None


def save_worklist(connection: Connection, scope_id: int, worklist: Worklist | None) -> None:
    _save(connection, worklists, scope_id, worklist)


def load_backport_label(connection: Connection, scope_id: int) -> BackportLabel | None:
    record = connection.scalar(select(backport_labels.c.record).where(backport_labels.c.scope_id == scope_id))
    return decode(BackportLabel, record) if record else None


def save_backport_label(connection: Connection, scope_id: int, label: BackportLabel) -> None:
    _save(connection, backport_labels, scope_id, label)


def _save(connection: Connection, table: Table, scope_id: int, record: object | None) -> None:
    if record is None:
        connection.execute(delete(table).where(table.c.scope_id == scope_id))
    else:
        upsert(connection, table, [{"scope_id": scope_id, "record": encode(record)}])
