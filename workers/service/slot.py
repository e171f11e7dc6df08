"""One slot of a worker: a process that runs one task at a time from its queues."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import Any

from celery import Celery, bootsteps
from celery.exceptions import WorkerShutdown

from config.settings import Settings
from harvester.git.processes import kill_git_processes
from workers.service import jobs
from workers.service.broker import create_celery, send
from workers.service.live_settings import LiveSettings
from workers.service.logs import fields
from workers.service.processes import GRACE_SECONDS, STOP_SIGNALS
from workers.service.readiness import has_room, report_disk
from workers.service.tasks import register_tasks
from workers.service.timer import POLL_SECONDS, RecurringTask
from workers.store.database import Database, database_url
from workers.sync.cleanup import clean_up
from workers.sync.context import Context

_DISK_SECONDS = 5
_CLEAN_SECONDS = 3600

_log = logging.getLogger("faultcast.worker")


class _Shutdown:
    """On a signal, ends the slot between two tasks, or interrupts a task that outlasts the grace."""

    def __init__(self) -> None:
        self._is_asked = False
        # Not SIGALRM, which limits the step.
        signal.signal(signal.SIGUSR1, lambda *_: self._interrupt())
        self._grace = threading.Timer(GRACE_SECONDS, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1))
        for number in STOP_SIGNALS:
            signal.signal(number, self._ask)

    def check(self) -> None:
        if self._is_asked:
            self._grace.cancel()
            raise WorkerShutdown(os.EX_OK)

    def _ask(self, *_: object) -> None:
        if not self._is_asked:
            self._is_asked = True
            self._grace.start()

    def _interrupt(self) -> None:
        if self._is_asked:
            kill_git_processes()
            self.check()


def run_slot(queues: Sequence[str], live: LiveSettings) -> None:
    shutdown, settings = _Shutdown(), live.current
    with suppress(WorkerShutdown), closing(Database(database_url(settings))) as database:
        app = create_celery(settings)
        register_tasks(app, lambda: Context(live.with_discovered(database), database), queues)
        _log.info("slot started", extra=fields(queues=queues))
        look_after_disk = RecurringTask("disk", _DiskKeeper(live, database).look)
        if settings.broker_url is None:
            _poll(partial(_run_due_job, app, live, database, queues), shutdown, look_after_disk)
        else:
            app.set_current()  # where the solo pool looks tasks up
            app.steps["worker"].add(_repeating(shutdown.check, look_after_disk))
            # Redis reconnects are known to stall a worker that gossips, and nothing here listens.
            quiet: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
            app.WorkController(pool_cls="solo", concurrency=1, queues=queues, **quiet).start()


class _DiskKeeper:
    """Tells the database while the worker's disk is full, and removes the clones that no project needs."""

    def __init__(self, live: LiveSettings, database: Database) -> None:
        self._live = live
        self._database = database
        self._look_at = self._clean_at = 0.0
        self._cleaned_for: Settings | None = None
        self._was_full = True  # as an earlier process may have reported

    def look(self) -> None:
        if (now := time.monotonic()) < self._look_at:
            return
        self._look_at, settings = now + _DISK_SECONDS, self._live.with_discovered(self._database)
        if settings is not self._cleaned_for or now >= self._clean_at:
            if count := clean_up(self._live.path, settings, self._database):
                _log.info("clones removed", extra=fields(count=count))
            self._cleaned_for, self._clean_at = settings, now + _CLEAN_SECONDS
        is_full = not has_room(settings.data_dir)
        if is_full or self._was_full:
            report_disk(self._database, settings.data_dir, is_full=is_full)
        self._was_full = is_full


def _repeating(*actions: Callable[[], object]) -> type[bootsteps.StartStopStep]:
    """Return a bootstep that puts the actions on the worker's timer, which the solo pool serves between tasks."""

    class Repeat(bootsteps.StartStopStep):
        requires = ("celery.worker.components:Timer",)

        def start(self, worker: Any) -> None:
            for action in actions:
                worker.timer.call_repeatedly(POLL_SECONDS, action)

    return Repeat


def _poll(run_due_job: Callable[[], bool], shutdown: _Shutdown, chore: Callable[[], object]) -> None:
    look = RecurringTask("poll", run_due_job)
    while True:
        shutdown.check()
        chore()
        if not look():
            time.sleep(POLL_SECONDS)


def _run_due_job(app: Celery, live: LiveSettings, database: Database, queues: Sequence[str]) -> bool:
    with database.read() as connection:
        due = [queue for queue in jobs.due_queues(connection, time.time()) if queue in queues]
    if not due:
        return False
    with database.write() as connection:
        taken = jobs.take(connection, due[0], 1, live.current.service, time.time())
    for job in taken:
        send(app, job)
    return bool(taken)
