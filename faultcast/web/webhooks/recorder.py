"""Records the deliveries that arrive together in one transaction, so that they share one wait for the disk."""

import asyncio
import logging
import time

from workers.service.deliveries import Delivery, UnknownPath, follow_rename, record
from workers.service.logs import log_failure
from workers.store.database import Database

_BATCH_SIZE = 500
_GATHER_SECONDS = 0.01  # under load, fewer and fuller transactions leave more time for the requests
_PATIENCE_SECONDS = 8  # GitHub and GitLab hang up after ten. Gitea does after five, and the write goes on

_log = logging.getLogger("faultcast.web")


class NotRecordedError(Exception):
    """The database has not confirmed the delivery."""


class Recorder:
    def __init__(self, database: Database, burst_seconds: float) -> None:
        self._database = database
        self._burst_seconds = burst_seconds
        self._waiting: list[tuple[Delivery, asyncio.Future[bool | None]]] = []
        self._writer: asyncio.Task[None] | None = None

    async def address(self, delivery: Delivery | None) -> Delivery | None:
        """Return the delivery as it is, unless only the database can tell which projects it is for."""
        if delivery is None or delivery.unknown is None:
            return delivery
        return await asyncio.to_thread(self._follow_rename, delivery, delivery.unknown)

    async def record(self, delivery: Delivery) -> bool:
        """Return once the delivery is committed, telling whether it is new."""
        answer: asyncio.Future[bool | None] = asyncio.get_running_loop().create_future()
        self._waiting.append((delivery, answer))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_all())
        await asyncio.wait([answer], timeout=_PATIENCE_SECONDS)
        is_new = answer.result() if answer.done() else None
        if is_new is None:
            raise NotRecordedError
        return is_new

    async def _write_all(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting[:_BATCH_SIZE], self._waiting[_BATCH_SIZE:]
            are_new = await asyncio.to_thread(self._write, [delivery for delivery, _ in batch])
            for index, (_, answer) in enumerate(batch):
                answer.set_result(None if are_new is None else are_new[index])
            if 0 < len(self._waiting) < _BATCH_SIZE:
                await asyncio.sleep(_GATHER_SECONDS)

    def _follow_rename(self, delivery: Delivery, unknown: UnknownPath) -> Delivery | None:
        try:
            with self._database.read() as connection:
                return follow_rename(connection, delivery, unknown)
        except Exception as error:
            log_failure(_log, "deliveries not recorded", error, count=1)
            raise NotRecordedError from None

    def _write(self, batch: list[Delivery]) -> list[bool] | None:
        try:
            with self._database.write() as connection:
                return record(connection, batch, self._burst_seconds, time.time())
        except Exception as error:
            log_failure(_log, "deliveries not recorded", error, count=len(batch))
            return None
