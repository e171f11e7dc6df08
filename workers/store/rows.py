"""Makes a table hold a given set of rows by writing only the differences."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from sqlalchemy import Connection, Table, delete, select

from workers.store.database import insert

Write = Callable[[Connection], object]
# Small enough that a webhook never waits long for SQLite's one writer.
_BATCH = 250


def differences(
    connection: Connection,
    table: Table,
    owner: int,
    compared: Sequence[str],
    wanted: Mapping[Any, tuple[Any, ...]],
    derived: Callable[[Any], Mapping[str, Any]] = lambda key: {},
) -> list[Write]:
    """The writes, each a batch, after which `owner` has the wanted rows and no others.

    The table's primary key is the owner and then the key of `wanted`, whose values are the `compared` columns.
    `derived` gives the other columns of a row, which must follow from those.
    """
    owner_column, key_column = table.primary_key
    query = select(key_column, *(table.c[name] for name in compared)).where(owner_column == owner)
    stored = {row[0]: row[1:] for row in connection.execute(query).all()}
    gone = [key for key in stored if key not in wanted]
    fresh = [key for key, values in wanted.items() if stored.get(key) != values]

    def remove(keys: Sequence[Any], connection: Connection) -> None:
        connection.execute(delete(table).where(owner_column == owner, key_column.in_(keys)))

    def put(keys: Sequence[Any], connection: Connection) -> None:
        names = (owner_column.name, key_column.name, *compared)
        rows = [{**dict(zip(names, (owner, key, *wanted[key]), strict=True)), **derived(key)} for key in keys]
        upsert(connection, table, rows)

    return [partial(act, batch) for act, keys in ((remove, gone), (put, fresh)) for batch in batches(keys)]


def upsert(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    if rows:
        statement = insert(connection, table)
        others = {name: statement.excluded[name] for name in rows[0] if not table.c[name].primary_key}
        connection.execute(statement.on_conflict_do_update(index_elements=table.primary_key, set_=others), rows)


def batches(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[start : start + _BATCH] for start in range(0, len(items), _BATCH))
