"""Opens SQLite or PostgreSQL, and turns its failures into messages that hold no password."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock
from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite

from config.errors import FaultcastError, InputError
from config.paths import refuse_link_loop
from config.settings import Settings
from workers.store.migrate import migrate

SQLITE_FILE = "faultcast.db"  # in data_dir
_BUSY_SECONDS = 60
# Without these, a machine that vanishes is noticed only after hours, and holds its row locks until then.
_IDLE_LIMIT = "SET LOCAL idle_in_transaction_session_timeout = '20s'"
_NETWORK_LIMITS = {
    "connect_timeout": 10,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}

_FOLDER_REMEDY = "Check that its folder can be written, and has free space."
_DAMAGED = "It is damaged or is no database. Restore a backup, or move it away to start afresh."
_READ_ONLY = "Let this user write to the file and to its folder."
_SQLITE_REMEDIES = {
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: _READ_ONLY,
    sqlite3.SQLITE_FULL: "Free some space on its disk.",
    sqlite3.SQLITE_BUSY: "Close the program that is keeping it locked.",
}
_POSTGRESQL_REMEDIES = {
    "53100": "Free some space on the server's disk.",
    "25006": "The server takes no writes. Check its free space, and that database_url names the primary.",
}


class StoreError(FaultcastError):
    """The database cannot be reached or used. Trying again later may help."""


class Database:
    def __init__(self, url: URL) -> None:
        self.engine = _create_engine(url)
        self.name = _describe(url)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open a connection for queries. It never waits for a writer."""
        with self.explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Open a transaction, committed when the block ends without an error."""
        with self.explained(), self.engine.begin() as connection:
            if self.engine.dialect.name == "sqlite":
                self._begin_in_turn(connection)
            else:
                connection.exec_driver_sql(_IDLE_LIMIT)
            yield connection

    @cached_property
    def _turn(self) -> FileLock:
        return FileLock(f"{self.engine.url.database}.lock")

    def _begin_in_turn(self, connection: Connection) -> None:
        """SQLite keeps no queue of writers, so a run of batches would shut a webhook out. The next holds `_turn`."""
        try:
            with self._turn.acquire(_BUSY_SECONDS, poll_interval=0.002):
                # A reader that turns into a writer fails at once where another wrote meanwhile. This waits.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
        except OSError as error:  # a time-out too
            raise exc.TimeoutError(str(error)) from None

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except exc.IntegrityError:
            raise
        except (exc.DBAPIError, exc.TimeoutError) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0].rstrip(".")
            if password := self.engine.url.password or self.engine.url.query.get("password"):
                cause = cause.replace(str(password), "***")
            remedy = _remedy(getattr(error, "orig", None), is_sqlite=self.engine.dialect.name == "sqlite")
            raise StoreError(f"Cannot use the database {self.name}: {cause}. {remedy}") from None

    def close(self) -> None:
        self.engine.dispose()


def database_url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(refuse_link_loop(settings.data_dir / SQLITE_FILE)))
    if settings.database_url.startswith("sqlite:///"):
        refuse_link_loop(Path(file := settings.database_url.removeprefix("sqlite:///")))
        return URL.create("sqlite", database=file)
    try:
        url = make_url(settings.database_url).set(drivername="postgresql+psycopg")
    except (exc.ArgumentError, ValueError):
        url = None
    if url is None or "@" in (url.host or ""):
        raise InputError("database_url must look like postgresql://user@host:5432/name. Write an @ in it as %40.")
    return url


def open_database(settings: Settings) -> Database:
    """Open the configured database, created or brought up to date if need be."""
    url = database_url(settings)
    database = Database(url)
    try:
        if url.drivername == "sqlite":
            Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with database.explained():
            migrate(database.engine, database.name)
    except OSError as error:
        raise StoreError(f"Cannot write {error.filename}: {error.strerror}. {_FOLDER_REMEDY}") from None
    except BaseException:
        database.close()
        raise
    return database


def insert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """Return an INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _create_engine(url: URL) -> Engine:
    if url.drivername != "sqlite":
        limits = {name: value for name, value in _NETWORK_LIMITS.items() if name not in url.query}
        return create_engine(url, hide_parameters=True, pool_pre_ping=True, connect_args=limits)
    # With no isolation level the driver begins no transactions of its own.
    arguments = {"timeout": _BUSY_SECONDS, "isolation_level": None}
    engine = create_engine(url, hide_parameters=True, connect_args=arguments)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")


def _remedy(error: object, *, is_sqlite: bool) -> str:
    if is_sqlite:
        primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        return _SQLITE_REMEDIES.get(primary_code, _FOLDER_REMEDY)
    usual = "Check that the server is running, and that database_url is right."
    return _POSTGRESQL_REMEDIES.get(getattr(error, "sqlstate", ""), usual)


def _describe(url: URL) -> str:
    if url.drivername == "sqlite":
        return str(url.database)
    return str(URL.create("postgresql", host=url.host, port=url.port, database=url.database))
