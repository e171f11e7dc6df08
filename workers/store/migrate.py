"""Brings a database up to date. Alembic is loaded only when there is something to do."""

from pathlib import Path

from sqlalchemy import Connection, Engine, func, inspect, select, text

from config.errors import FaultcastError

_MIGRATIONS = Path(__file__).with_name("migrations")
_ADVISORY_LOCK = 0x6661756C74  # any number that all our processes agree on


class NewerDatabaseError(FaultcastError):
    """The database was written by a later version."""


def known_revisions() -> list[str]:
    """Oldest first. A migration's file name begins with its revision: `0001_first.py`."""
    return sorted(file.name[:4] for file in _MIGRATIONS.glob("versions/[0-9][0-9][0-9][0-9]_*.py"))


def migrate(engine: Engine, name: str) -> None:
    with engine.connect() as connection:
        is_sqlite = connection.dialect.name == "sqlite"
        if is_current(connection, name) and (not is_sqlite or connection.scalar(text("PRAGMA journal_mode")) == "wal"):
            return
        connection.rollback()
        if is_sqlite:
            _migrate_sqlite(connection, name)
        else:
            connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
            _upgrade(connection, name)


def _migrate_sqlite(connection: Connection, name: str) -> None:
    from filelock import FileLock

    # Changing the journal mode does not wait for a busy database, so the processes queue outside it.
    with FileLock(f"{connection.engine.url.database}.lock"):
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        # SQLite alters a table by copying and dropping it, which must not cascade.
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        _upgrade(connection, name)
        connection.exec_driver_sql("PRAGMA foreign_keys = ON")


def _upgrade(connection: Connection, name: str) -> None:
    """All or nothing. Another process may have done it while this one waited."""
    if not is_current(connection, name):
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, "head")
    connection.commit()


def is_current(connection: Connection, name: str) -> bool:
    if not inspect(connection).has_table("alembic_version"):
        return False
    found, known = set(connection.scalars(text("SELECT version_num FROM alembic_version"))), known_revisions()
    if unknown := found.difference(known):
        raise NewerDatabaseError(
            f"The database {name} was written by a newer version of faultcast: its format is {min(unknown)!r}, and "
            f"this version reads up to {known[-1]!r}. It was left untouched. Upgrade faultcast, or change database_url."
        )
    return found == {known[-1]}
