"""One slot of a worker: a process that runs one task at a time from its queues."""

import logging
import os
import signal
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from typing import Any

from celery import Celery
from celery.exceptions import WorkerShutdown
from celery.worker import state

from config.settings import Settings
from workers.service import jobs
from workers.service.broker import create_celery, send
from workers.service.logs import configure_logging, fields
from workers.service.processes import GRACE_SECONDS, STOP_SIGNALS, stop_with_parent
from workers.service.tasks import register_tasks
from workers.service.timer import POLL_SECONDS, Chore
from workers.store.database import Database, database_url
from workers.sync.context import Context

_log = logging.getLogger("faultcast.worker")


def run_slot(settings: Settings, queues: Sequence[str]) -> None:
    _stop_on_signals()
    stop_with_parent()
    configure_logging(settings)
    with suppress(WorkerShutdown), closing(Database(database_url(settings))) as database:
        context, app = Context(settings, database), create_celery(settings)
        register_tasks(app, context)
        _log.info("slot started", extra=fields(queues=queues))
        if settings.broker_url is None:
            _poll(app, context, queues)
        else:
            app.set_current()  # where the solo pool looks tasks up
            # Redis reconnects are known to stall a worker that gossips, and nothing here listens.
            quiet: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
            app.WorkController(pool_cls="solo", concurrency=1, queues=queues, **quiet).start()


def _poll(app: Celery, context: Context, queues: Sequence[str]) -> None:
    look = Chore("poll", partial(_run_due_job, app, context, queues))
    while True:
        state.maybe_shutdown()
        if not look():
            time.sleep(POLL_SECONDS)


def _run_due_job(app: Celery, context: Context, queues: Sequence[str]) -> bool:
    with context.database.read() as connection:
        due = [queue for queue in jobs.due_queues(connection, time.time()) if queue in queues]
    if not due:
        return False
    with context.database.write() as connection:
        taken = jobs.take(connection, due[0], 1, context.settings.service, time.time())
    for job in taken:
        send(app, job)
    return bool(taken)


def _stop_on_signals() -> None:
    """Take no more tasks, and interrupt the present one if it outlasts the grace."""

    def stop(*_: object) -> None:
        if state.should_stop is None:
            state.should_stop = os.EX_OK  # type: ignore[assignment]
            signal.alarm(GRACE_SECONDS)

    def interrupt(*_: object) -> None:
        raise WorkerShutdown(os.EX_OK)

    signal.signal(signal.SIGALRM, interrupt)
    for number in STOP_SIGNALS:
        signal.signal(number, stop)
