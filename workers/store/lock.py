"""One sync at a time for each project: a lease in the database, renewed while its holder lives."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from sqlalchemy import ColumnElement, Connection, Double, delete, literal_column, select, update

from config.errors import FaultcastError
from workers.store import processes
from workers.store.database import Database, StoreError, insert
from workers.store.tables import locks

_POLL_SECONDS = 0.2
# The database's clock, so that the workers' clocks need not agree.
_NOW = {"sqlite": "(julianday('now') - 2440587.5) * 86400", "postgresql": "extract(epoch from clock_timestamp())"}


class ProjectBusyError(FaultcastError):
    """Another process holds the project's lock."""


class LockLostError(FaultcastError):
    """The lease ran out and another process took it."""


class Lease:
    def __init__(self, database: Database, name: str, seconds: float) -> None:
        self.name = name
        self._database = database
        self._seconds = seconds
        self._token = secrets.token_hex(16)
        self._is_mine = (locks.c.name == name) & (locks.c.token == self._token)

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Open a transaction that commits only while the lock is still ours."""
        with self._database.write() as connection:
            yield connection
            # This also holds the row, so nobody can take the lock between the check and the commit.
            renewal = update(locks).where(self._is_mine).values(expires_at=_now(connection) + self._seconds)
            if connection.execute(renewal).rowcount != 1:
                raise LockLostError(
                    f"Another process took over the sync of {self.name} while this one was stalled, so this one "
                    "stopped. Nothing is lost."
                )

    def check(self) -> None:
        """Raise unless the lock is still ours. It then stays ours for the length of a whole lease."""
        with self.write():
            pass

    def try_to_take(self) -> bool:
        with self._database.read() as connection:
            query = select(locks, (locks.c.expires_at < _now(connection)).label("expired"))
            held = connection.execute(query.where(locks.c.name == self.name)).first()
        is_dead = held is not None and processes.is_dead(processes.ProcessIdentity(held.host, held.pid, held.started))
        if held is not None and not (held.expired or is_dead):
            return False
        with self._database.write() as connection:
            if held is not None:
                stale = delete(locks).where(locks.c.name == self.name, locks.c.token == held.token)
                connection.execute(stale if is_dead else stale.where(locks.c.expires_at < _now(connection)))
            mine = insert(connection, locks).values(
                name=self.name,
                token=self._token,
                expires_at=_now(connection) + self._seconds,
                **processes.current()._asdict(),
            )
            return connection.scalar(mine.on_conflict_do_nothing().returning(locks.c.token)) is not None

    def renew_until(self, stop: threading.Event) -> None:
        with suppress(LockLostError):  # the holder learns of it at its next write
            while not stop.wait(self._seconds / 4):
                with suppress(StoreError):
                    self.check()

    def release(self) -> None:
        with suppress(StoreError), self._database.write() as connection:  # failing that, it expires
            connection.execute(delete(locks).where(self._is_mine))


@contextmanager
def hold_lock(
    database: Database,
    name: str,
    *,
    seconds: float,
    wait: float = 0,
    on_wait: Callable[[], None] | None = None,
) -> Iterator[Lease]:
    """Hold the lock for the length of the block. Raises `ProjectBusyError` if it is not free within `wait` seconds."""
    lease = Lease(database, name, seconds)
    deadline = time.monotonic() + wait
    while not lease.try_to_take():
        if time.monotonic() >= deadline:
            raise ProjectBusyError(f"Another process is syncing {name}. Try again when it has finished.")
        if on_wait is not None:
            on_wait()
            on_wait = None
        time.sleep(_POLL_SECONDS)
    stop = threading.Event()
    renewer = threading.Thread(target=lease.renew_until, args=(stop,), name=f"lease of {name}", daemon=True)
    renewer.start()
    try:
        yield lease
    finally:
        stop.set()
        renewer.join()
        lease.release()


def _now(connection: Connection) -> ColumnElement[float]:
    return literal_column(f"({_NOW[connection.dialect.name]})", Double[float]())
