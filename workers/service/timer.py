"""The timer: Celery's beat scheduler, running its entries in place so that they never wait for a free worker."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from celery import Celery
from celery.beat import ScheduleEntry, Scheduler

from config.settings import Settings
from harvester.trackers.throttle import Budget, Priority
from workers.discovery.listing import discover_due
from workers.discovery.watch import Watch
from workers.service import deliveries, work
from workers.service.broker import create_celery, send_due_work, task_name
from workers.service.live_settings import LiveSettings
from workers.service.logs import fields, log_failure
from workers.store.credentials import SharedCredentials
from workers.store.database import Database

POLL_SECONDS = 0.5
_PRUNE_SECONDS = 3600
_PATIENCE_SECONDS = 65  # a listing that a limit by the minute cut short would have to begin again

_log = logging.getLogger("faultcast.timer")


class RecurringTask:
    """Something done again and again. While it keeps failing, it says so once."""

    def __init__(self, name: str, action: Callable[[], object]) -> None:
        self._name = name
        self._action = action
        self._is_failing = False

    def __call__(self) -> object:
        try:
            result = self._action()
        except Exception as error:
            if not self._is_failing:
                log_failure(_log, "chore failing", error, chore=self._name)
            self._is_failing = True
            return None
        if self._is_failing:
            _log.info("chore recovered", extra=fields(chore=self._name))
        self._is_failing = False
        return result


class Schedule:
    """Owes a sync to each project that is new or has changed. Each sync then schedules the next."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._followed: Settings | None = None

    def follow(self, settings: Settings) -> None:
        if (old := self._followed) is settings:
            return
        same = {project.name: project for project in old.project} if old and old.service == settings.service else {}
        changed = [project.name for project in settings.project if same.get(project.name) != project]
        with self._database.write() as connection:
            work.keep_only(connection, {project.name for project in settings.project})
            work.schedule_projects(connection, changed, time.time())
        self._followed = settings


def run_timer(live: LiveSettings, database: Database, stop: threading.Event, *, schedules: bool) -> None:
    """Send due work and prune old deliveries until told to stop. Any number of timers may run at once.

    One that `schedules` also lists the organisations, and decides which projects are owed syncs.
    """
    with create_celery(live.current) as app:
        if schedules:
            schedule = Schedule(database)
            schedule.follow(live.with_discovered(database))
            _prune(database)
            _every(app, POLL_SECONDS, "schedule", lambda: schedule.follow(live.with_discovered(database)))
            # These wait for the tracker, which neither the timer nor a stop may do.
            for target in (_discover, _watch):
                threading.Thread(target=target, args=(live, database, stop), daemon=True).start()
        else:
            _every(app, POLL_SECONDS, "adopt", partial(live.with_discovered, database))
        _every(app, _PRUNE_SECONDS, "prune", partial(_prune, database))
        if live.current.broker_url is not None:  # without one, the slots look for due work themselves
            _every(app, POLL_SECONDS, "send", lambda: send_due_work(app, live.current, database))
        scheduler = _InPlaceScheduler(app)
        _log.info("timer started")
        while not stop.wait(scheduler.tick()):
            pass


def _discover(live: LiveSettings, database: Database, stop: threading.Event) -> None:
    list_due = RecurringTask(
        "discover", lambda: discover_due(live.current, database, _budget(live, database, Priority.TIMER))
    )
    while not stop.wait(POLL_SECONDS):
        list_due()


def _watch(live: LiveSettings, database: Database, stop: threading.Event) -> None:
    watch: Watch | None = None

    def look() -> bool:
        nonlocal watch
        if not (settings := live.current).organisation:
            return False
        if watch is None or watch.settings is not settings:
            watch = Watch(settings, database, _budget(live, database, Priority.IMPORT))
        return watch.look_at_due()

    look_at_due = RecurringTask("watch", look)
    while not stop.wait(0 if look_at_due() else POLL_SECONDS):
        pass


def _budget(live: LiveSettings, database: Database, priority: Priority) -> Budget:
    return Budget(SharedCredentials(database), priority, live.current.service.reserve, patience=_PATIENCE_SECONDS)


def _every(app: Celery, seconds: float, name: str, action: Callable[[], object]) -> None:
    recurring = RecurringTask(name, action)

    @app.task(name=task_name(name), shared=False)
    def task() -> None:
        recurring()

    app.add_periodic_task(seconds, task.s(), name=name)


def _prune(database: Database) -> None:
    with database.write() as connection:
        if count := deliveries.prune(connection, time.time()):
            _log.info("deliveries pruned", extra=fields(count=count))


class _InPlaceScheduler(Scheduler):
    producer: Any = None  # the base class would wait for the broker here

    def apply_entry(self, entry: ScheduleEntry, producer: Any = None) -> None:
        self.app.tasks[str(entry.task)].apply()
