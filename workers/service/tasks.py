"""The Celery tasks. A message holds names only, and does nothing unless the database still waits for it."""

import logging
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

from celery import Celery
from sqlalchemy import delete, select

from harvester.trackers.connecting import connect
from harvester.trackers.errors import Paused, RateLimited, TrackerError
from harvester.trackers.throttle import Priority
from workers.service import jobs, work
from workers.service.broker import send, task_name
from workers.service.logs import fields, log_failure
from workers.service.tables import refresh_requests
from workers.store.database import StoreError
from workers.store.group_milestones import homes_of, kept_elsewhere
from workers.store.lock import Lease, LockLostError, ProjectBusyError, hold_lock
from workers.store.projects import ask_for_full_sync, ensure_project, tell_news
from workers.sync.context import Context
from workers.sync.idle import rests_until
from workers.sync.order import STEP_NAMES
from workers.sync.steps import STEPS
from workers.sync.time_limit import step_limit

_log = logging.getLogger("faultcast.worker")
_NEXT_STEP = dict(pairwise(STEP_NAMES))


def register_tasks(app: Celery, context: Callable[[], Context], queues: Collection[str] = jobs.QUEUES) -> None:
    """Register the tasks. Each asks for the context anew, as the settings may have changed."""
    for step in STEP_NAMES:
        _register(app, step, context, partial(_run_step, app, queues, step))
    _register(app, jobs.REFRESH, context, _check_refresh)


def _register(app: Celery, name: str, context: Callable[[], Context], run: Callable[..., None]) -> None:
    @app.task(name=task_name(name), shared=False)
    def task(project: str, *more: str) -> None:
        try:
            run(context(), project, *more)
        except Exception as error:  # the work is still recorded, and falls due again
            log_failure(_log, "task interrupted", error, project=project, step=name)


def _run_step(app: Celery, queues: Collection[str], step: str, context: Context, project: str) -> None:
    database, service = context.database, context.settings.service
    with database.read() as connection:
        queue = jobs.queue_of(connection, project)
        # A message from before the project began to fail must not take a slot that is kept for healthy ones.
        if work.at_step(connection, project, step) is None or queue not in queues:
            return
    try:
        with hold_lock(database, project, seconds=service.lease_seconds) as lease:
            following = _attempt(context, lease, step, queue)
    except ProjectBusyError:
        # The holder may be running this very step, or may have died in it.
        with database.write() as connection:
            work.look_again(connection, project, step, time.time() + service.lease_seconds / 6)
        return
    if following is not None and queue == jobs.RETRIES:  # or each step would queue behind the stuck projects again
        _run_step(app, queues, following.task, context, project)
    elif following is not None:
        send(app, following)


def _attempt(context: Context, lease: Lease, step: str, queue: str) -> jobs.Job | None:
    """Run the step and record how it ended. Returns the step to run next, if any."""
    project, service, began = lease.name, context.settings.service, time.monotonic()
    names = {"project": project, "step": step}
    with lease.write() as connection:
        row = work.at_step(connection, project, step)
        if row is None:
            return None
        if row.is_running:  # backing off keeps a step that runs out of memory from killing one worker after another
            retry_at = work.fail(connection, project, row.failures, service, time.time())
            _log.warning("step abandoned by its worker", extra=fields(**names, retry_at=round(retry_at)))
            return None
        if row.gate and step == STEP_NAMES[0] and row.gate in connection.scalars(work.closed_gates(time.time())).all():
            work.stand_back(connection, project)  # the gate closed while this message was in the queue
            return None
        work.begin_step(connection, project, step)
    _log.info("step began", extra=fields(**names))
    priority = Priority.ASKED if row.is_urgent else Priority.IMPORT if queue == jobs.IMPORTS else Priority.TIMER
    try:
        outcomes = STEPS[step](replace(context, lease=lease, priority=priority, trusts_feed=not row.is_urgent), project)
    except LockLostError:
        raise
    except Exception as error:
        _put_off(context, lease, error, row.failures, names)
        return None
    except BaseException:  # the worker is stopping: the next one takes over at once
        with suppress(StoreError, LockLostError), lease.write() as connection:
            work.await_step(connection, project, step, time.time())
        raise
    following = _NEXT_STEP[step] if outcomes is None else None
    with lease.write() as connection:
        if following is None:
            settings, state = context.settings, ensure_project(connection, project)
            rest = rests_until(settings, settings.project_named(project), state)
            work.succeed(connection, project, service.sync_seconds, time.time(), rest)
        else:
            work.await_step(connection, project, following, jobs.resend_time(service, time.time()))
    if step == STEP_NAMES[0] and following and row.is_urgent:
        _pass_event_on(context, project)
    for refused in (outcome for outcome in outcomes or () if outcome.failed):
        _log.warning("write failed", extra=fields(**names, scope=refused.scope_key, error=refused.reason))
    _log.info("step ended", extra=fields(**names, seconds=round(time.monotonic() - began, 3)))
    return jobs.Job(following, (project,), queue, row.is_urgent) if following else None


def _put_off(context: Context, lease: Lease, error: Exception, failures: int, names: dict[str, str]) -> None:
    with lease.write() as connection:
        if isinstance(error, RateLimited) and error.gate:
            work.wait_at_gate(connection, lease.name, error.gate, retry_at := float(error.retry_at))
        elif isinstance(error, RateLimited) and error.retry_at > time.time():
            work.hold(connection, lease.name, retry_at := error.retry_at)
        else:
            retry_at = work.fail(connection, lease.name, failures, context.settings.service, time.time())
    if isinstance(error, Paused):
        _log.info("step waits for a rate limit", extra=fields(**names, retry_at=round(retry_at)))
    else:
        log_failure(_log, "step failed", error, **names, retry_at=round(retry_at))


def _pass_event_on(context: Context, project: str) -> None:
    """Owe a sync to the projects that keep this one's group milestones, since its issues count there."""
    with context.database.read() as connection:
        state = ensure_project(connection, project)
        shared = list(kept_elsewhere(connection, state.id))
        homes = homes_of(connection, state.origin, shared) if shared else {}
    if homes:  # not as an event, which two projects that share two milestones would pass back and forth
        with context.database.write() as connection:
            tell_news(connection, on_tracker=homes)
            work.owe(connection, homes, time.time())


def _check_refresh(context: Context, project: str, asker: str) -> None:
    """Turn a `/faultcast refresh` into a full sync if the asker may write to the project."""
    database, is_request = context.database, jobs.is_refresh_of(project, asker)
    with database.read() as connection:
        request = connection.execute(select(refresh_requests).where(is_request)).first()
    if request is None:
        return
    try:
        limit = step_limit(jobs.REFRESH, context.settings.service.step_seconds)
        with limit, closing(connect(context.settings.project_named(project), context.budget)) as tracker:
            may_write = tracker.can_write(asker, request.asker_id)
    except RateLimited as limit:
        with database.write() as connection:
            jobs.postpone_refresh(connection, project, asker, max(limit.retry_at, time.time() + 1))
        return
    except TrackerError as error:
        if error.retryable:
            raise
        log_failure(_log, "access unknown", error, project=project, user=asker)
        may_write = False
    with database.write() as connection:
        if connection.execute(delete(refresh_requests).where(is_request)).rowcount and may_write:
            ask_for_full_sync(connection, project)
            work.note_event(connection, [project], 0, time.time())
    _log.info("refresh granted" if may_write else "refresh refused", extra=fields(project=project, user=asker))
