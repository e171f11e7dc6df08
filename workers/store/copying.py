"""Copies one store into another, whole or not at all."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, MetaData, Row, Table, func, inspect, select

from config.errors import FaultcastError, InputError
from config.scopes import ScopeKind
from workers.store.database import Database
from workers.store.tables import assessments, locks, projects, scopes

_BATCH_ROWS = 500


def copy_store(source: Database, target: Database, *, replace: bool = False) -> dict[str, int]:
    """Both must be up to date. Returns the rows of each table, which were read back and compared before the commit."""
    with _snapshot(source) as reader:
        _refuse_if_syncing(reader, source.name)
        if not _count(reader, projects):
            raise InputError(f"{source.name} holds no project, so there is nothing to copy. Check --from.")
        if _identity(source) == _identity(target):
            raise InputError(f"{source.name} is the configured database. Set database_url to the new one first.")
        originals = {table.name: table for table in _tables(reader)}
        with target.write() as writer:
            tables = _tables(writer)
            if strangers := sorted(originals.keys() - {table.name for table in tables}):
                raise InputError(f"{source.name} has a table that is not faultcast's: {strangers[0]}. Move that out.")
            tables = [table for table in tables if table.name in originals]
            _empty(writer, target.name, tables, replace)
            copied = {}
            for table in tables:
                written = _Checksum()
                for batch in _batches(source, reader, originals[table.name]):
                    writer.execute(table.insert(), [row._asdict() for row in batch])
                    written.add(batch)
                _verify(_batches(target, writer, table), table, written)
                _continue_numbering(writer, table)
                copied[table.name] = written.rows
    return copied


def reports_left_behind(old: URL, new: URL) -> int:
    """Count the reports on branches that only the old store has. Those of other scopes may have been forgotten."""
    return len(_branch_reports(old) - _branch_reports(new))


def _branch_reports(url: URL) -> set[tuple[str, int, int]]:
    """Creates and upgrades nothing."""
    if url.drivername == "sqlite" and not Path(str(url.database)).exists():
        return set()
    query = select(projects.c.name, assessments.c.id, assessments.c.created_at)
    query = query.select_from(assessments.join(scopes).join(projects)).where(scopes.c.kind == ScopeKind.BRANCH)
    with closing(Database(url)) as database, database.read() as connection:
        return set(map(tuple, connection.execute(query))) if inspect(connection).has_table(assessments.name) else set()


class _Checksum:
    """Of rows in any order, since the two databases sort text differently."""

    def __init__(self) -> None:
        self.rows = self.value = 0

    def add(self, batch: Sequence[Row[Any]]) -> None:
        self.rows += len(batch)
        self.value += sum(int.from_bytes(hashlib.sha256(repr(tuple(row)).encode()).digest()) for row in batch)


def _identity(database: Database) -> object:
    """Return a value that is the same however the database was named."""
    if database.engine.dialect.name == "sqlite":
        return Path(database.name).resolve()
    with database.read() as connection:
        return connection.execute(select(func.pg_postmaster_start_time(), func.current_database())).one()


@contextmanager
def _snapshot(database: Database) -> Iterator[Connection]:
    """Open a connection that sees all tables as they were at one moment."""
    with database.read() as connection:
        is_sqlite = connection.dialect.name == "sqlite"
        connection.exec_driver_sql("BEGIN" if is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield connection


def _tables(connection: Connection) -> list[Table]:
    """As the database lists them, so that none can be forgotten. Each comes after those that it refers to."""
    found = MetaData()
    found.reflect(connection)
    return [table for table in found.sorted_tables if table.name != "alembic_version"]


def _empty(writer: Connection, name: str, tables: Sequence[Table], replace: bool) -> None:
    if writer.dialect.name == "postgresql":
        names = ", ".join(map(writer.dialect.identifier_preparer.format_table, tables))
        writer.exec_driver_sql(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
    _refuse_if_syncing(writer, name)
    if (reports := _count(writer, assessments)) and not replace:
        raise InputError(
            f"{name} is in use: it holds {reports:,} reports. Name an empty database in database_url, or give "
            "--replace to discard all that this one holds."
        )
    for table in reversed(tables):
        writer.execute(table.delete())


def _refuse_if_syncing(connection: Connection, name: str) -> None:
    if project := connection.scalar(select(locks.c.name).where(locks.c.expires_at > time.time()).limit(1)):
        raise FaultcastError(f"{project} is being synced in {name}. Stop the service and any sync, and try again.")


def _batches(database: Database, connection: Connection, table: Table) -> Iterator[Sequence[Row[Any]]]:
    columns = sorted(table.columns, key=lambda column: column.name)
    with database.explained():  # or a failure to read the source would be blamed on the target
        yield from connection.execute(select(*columns), execution_options={"yield_per": _BATCH_ROWS}).partitions()


def _verify(batches: Iterator[Sequence[Row[Any]]], table: Table, written: _Checksum) -> None:
    found = _Checksum()
    for batch in batches:
        found.add(batch)
    if vars(found) != vars(written):
        raise FaultcastError(
            f"The copy of the table {table.name} differs from its original, so nothing was copied. Check that the "
            "database's encoding is UTF-8, and otherwise report this as a bug."
        )


def _continue_numbering(writer: Connection, table: Table) -> None:
    """PostgreSQL would hand out the ids that were just copied."""
    if writer.dialect.name == "postgresql" and (column := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        writer.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))


def _count(connection: Connection, table: Table) -> int:
    return connection.scalar(select(func.count()).select_from(table)) or 0
