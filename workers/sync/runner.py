"""Runs a project's steps in a row, waiting out what a short wait can mend."""

import math
import time
from dataclasses import replace

from sqlalchemy import func, select

from config.errors import explain_error
from harvester.trackers.errors import RateLimited, TrackerError
from workers.discovery.watch import Watch
from workers.store.lock import hold_lock
from workers.store.projects import ask_for_full_sync, ensure_project
from workers.store.tables import publications, unseen
from workers.sync.context import COMMAND_PATIENCE, Context
from workers.sync.results import SyncResult, collect_result
from workers.sync.steps import STEPS, open_run, run_step

# These limits apply to failures in a row, with nothing gained between them.
_PAUSES = (0.5, 2, 5)
_LONGEST_RETRYING = 25  # under one time-out, so a tracker that says nothing gets one more try


def watch_all(context: Context) -> None:
    """Before adopted projects are taken to be idle, look at what their organisations' feeds do not show."""
    if context.trusts_feed and context.settings.organisation:
        Watch(context.settings, context.database, context.budget).look_at_all()


def sync_project(context: Context, name: str, *, full: bool = False) -> SyncResult:
    """Waits for any other sync of the project to end. A failure is returned, so that other projects can go on."""
    try:
        with hold_lock(
            context.database,
            name,
            seconds=context.settings.service.lease_seconds,
            wait=math.inf,
            on_wait=lambda: context.tell(f"{name}: waiting for another sync to finish"),
        ) as lease:
            if full:
                with lease.write() as connection:
                    ask_for_full_sync(connection, name)
            return _persist(replace(context, lease=lease), name)
    except Exception as error:
        return SyncResult(name=name, error=explain_error(error))


def _persist(context: Context, name: str) -> SyncResult:
    """Sync, and try again after a passing failure. Each try starts afresh, as a failed write may have happened."""
    failures, waited, retried, reached = 0, 0.0, 0.0, None
    while True:
        began = time.monotonic()
        try:
            with open_run(context, name) as run:
                endings = (run_step(run, step) for step in STEPS)
                return collect_result(run, next(outcomes for outcomes in endings if outcomes is not None))
        except TrackerError as error:
            if not error.retryable:
                raise
            before, reached = reached, _reached(context, name)
            if reached == before:
                failures, retried = failures + 1, retried + time.monotonic() - began
            else:
                failures, waited, retried = 0, 0.0, 0.0
            if failures >= len(_PAUSES) or retried > _LONGEST_RETRYING:
                raise
            pause = max(_PAUSES[failures], error.retry_at - time.time() if isinstance(error, RateLimited) else 0)
            if (waited := waited + pause) > COMMAND_PATIENCE:
                raise
            context.tell(f"{name}: {error} Trying again in {pause:.2g} s.")
            time.sleep(pause)


def _reached(context: Context, name: str) -> object:
    """Return a value that changes when a sync gets further. The checkpoint also moves with the clock."""
    with context.database.read() as connection:
        state = ensure_project(connection, name)
        query = select(publications.c.issue, publications.c.comment).where(publications.c.project_id == state.id)
        left = connection.scalar(select(func.count()).where(unseen.c.project_id == state.id))
        return state.revision, left, set(connection.execute(query))
