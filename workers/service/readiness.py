"""Finds out whether work can be recorded and done: the database takes writes, and the clones have room."""

import secrets
import shutil
import socket
import tempfile
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from sqlalchemy import Connection, delete, false, select, update

from workers.service.tables import deliveries, full_disks, sync_work
from workers.service.timer import RecurringTask
from workers.store.database import Database
from workers.store.rows import upsert

_PATIENCE_SECONDS = 5
_PAUSE_SECONDS = 0.2  # between probes, since anybody may ask for one
# More pages than a webhook writes, so that the probe does not fit where a delivery would not.
_ROWS, _KEY_BYTES = 16, 400
# A disk counts as full when less than both of these is free.
_LEAST_BYTES, _LEAST_SHARE = 100_000_000, 0.02
_REPORT_SECONDS = 300  # for how long a worker's report of a full disk holds, in case the worker has gone


class WriteProbe:
    """Records something, since a full or read-only database still answers reads."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._probe = RecurringTask("readiness", self._write)
        self._thread = ThreadPoolExecutor(1, "write probe")
        self._lock = threading.Lock()
        self._next: Future[object] | None = None

    def succeeds(self) -> bool:
        """Answer by a probe that begins after this call. Those who ask together share one."""
        with self._lock:
            if self._next is None or self._next.running() or self._next.done():
                self._next = self._thread.submit(self._probe)
                self._thread.submit(time.sleep, _PAUSE_SECONDS)
            outcome = self._next
        try:
            return bool(outcome.result(_PATIENCE_SECONDS))
        except TimeoutError:
            return False

    def _write(self) -> bool:
        keys = [secrets.token_hex(_KEY_BYTES) for _ in range(_ROWS)]
        with self._database.write() as connection:
            # Dated long ago, so that pruning takes any that stay behind.
            connection.execute(deliveries.insert(), [{"key": key, "received_at": 0} for key in keys])
            connection.execute(update(sync_work).where(false()).values(event_at=None))
        with self._database.write() as connection:
            connection.execute(delete(deliveries).where(deliveries.c.key.in_(keys)))
        return True


def has_room(folder: Path) -> bool:
    """Whether clones can be written in this folder, or in the one that it would be made in."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        total, _, free = shutil.disk_usage(existing)
        # Free bytes say nothing of inodes, of a quota or of a disk that has turned read-only.
        with tempfile.TemporaryFile(dir=existing, buffering=0) as file:
            file.write(b"\0" * 4096)
    except OSError:
        return False
    return free >= min(_LEAST_BYTES, total * _LEAST_SHARE)


def report_disk(database: Database, folder: Path, *, is_full: bool) -> None:
    place = f"{socket.gethostname()} {folder}"
    with database.write() as connection:
        if is_full:
            upsert(connection, full_disks, [{"place": place, "seen_at": time.time()}])
        else:
            connection.execute(delete(full_disks).where(full_disks.c.place == place))


def is_any_disk_full(connection: Connection) -> bool:
    """Whether any worker, on any machine, has lately had no room."""
    return (
        connection.scalar(
            select(full_disks.c.place).where(full_disks.c.seen_at > time.time() - _REPORT_SECONDS).limit(1)
        )
        is not None
    )
