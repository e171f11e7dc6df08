"""Finds the recorded work that is due: new syncs, steps whose message or worker was lost, and refresh requests."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, case, exists, func, select, true, update

from config.settings import Service
from workers.service.tables import refresh_requests, sync_work
from workers.service.work import closed_gates
from workers.store.tables import projects
from workers.sync.order import STEP_NAMES

UPDATES = "updates"
IMPORTS = "imports"  # for a project that has never finished a sync
RETRIES = "retries"  # for one whose last sync failed, and which may hold a slot until its limits run out
QUEUES = (UPDATES, IMPORTS, RETRIES)
REFRESH = "refresh"

_work, _requests = sync_work.c, refresh_requests.c
_has_succeeded = exists().where(projects.c.name == _work.project, projects.c.last_success_at.is_not(None))
_has_failed = exists().where(projects.c.name == _work.project, projects.c.last_error.is_not(None))
# Until the service has synced a project, `projects` tells how `faultcast sync` fared with it.
_queue = case(
    ((_work.failures > 0) | (~_work.has_synced & _has_failed), RETRIES),
    (_work.has_synced | _has_succeeded, UPDATES),
    else_=IMPORTS,
)
# A refresh asks the project's tracker, which may be the very thing that hangs.
_refresh_queue = case((exists().where(_work.project == _requests.project, _work.failures > 0), RETRIES), else_=UPDATES)


@dataclass(frozen=True)
class Job:
    task: str  # a step, or REFRESH
    arguments: tuple[str, ...]  # the project's name first
    queue: str
    is_urgent: bool = False  # it goes ahead of the others in its queue


def resend_time(service: Service, now: float) -> float:
    """Return when a message sent now counts as lost. A second copy does no harm, so this can be soon."""
    return now + service.lease_seconds / 2


def due_queues(connection: Connection, now: float) -> list[str]:
    """Return the queues that have work due, updates first. It only reads, so it can be asked often."""
    syncs = select(_queue).select_from(sync_work).where(_is_due(now))
    refreshes = select(_refresh_queue).select_from(refresh_requests).where(_requests.send_at <= now)
    found = set(connection.scalars(syncs.union(refreshes)))
    return [queue for queue in QUEUES if queue in found]


def take(
    connection: Connection, queue: str, limit: int, service: Service, now: float, *, only_urgent: bool = False
) -> list[Job]:
    """Return up to `limit` jobs that the caller must now send. Each falls due again unless a worker gets it done."""
    resend_at = resend_time(service, now)
    jobs = _take_refreshes(connection, queue, limit, resend_at, now)
    due = (
        select(_work.project, func.coalesce(_work.step, STEP_NAMES[0]), _work.is_urgent)
        .where(_is_due(now), _queue == queue, _work.is_urgent if only_urgent else true())
        # Those that a webhook asked for, then syncs under way, then those that have failed least.
        .order_by(~_work.is_urgent, _work.step.is_(None), _work.failures)
        .order_by(func.coalesce(_work.resend_at, _work.sync_at))
        .limit(limit - len(jobs))
    )
    for project, step, is_urgent in connection.execute(due.with_for_update(of=sync_work, skip_locked=True)).all():
        connection.execute(update(sync_work).where(_work.project == project).values(step=step, resend_at=resend_at))
        jobs.append(Job(step, (project,), queue, is_urgent))
    return jobs


def queue_of(connection: Connection, project: str) -> str:
    return connection.scalar(select(_queue).where(_work.project == project)) or IMPORTS


def _is_due(now: float) -> ColumnElement[bool]:
    is_free = _work.gate.is_(None) | _work.gate.not_in(closed_gates(now))
    return (_work.step.is_(None) & (_work.sync_at <= now) & is_free) | (_work.resend_at <= now)


def _take_refreshes(connection: Connection, queue: str, limit: int, resend_at: float, now: float) -> list[Job]:
    due = select(_requests.project, _requests.asker).where(_requests.send_at <= now, _refresh_queue == queue)
    due = due.order_by(_requests.send_at).limit(limit)
    found = connection.execute(due.with_for_update(of=refresh_requests, skip_locked=True)).all()
    for project, asker in found:
        postpone_refresh(connection, project, asker, resend_at)
    return [Job(REFRESH, (project, asker), queue, is_urgent=True) for project, asker in found]


def is_refresh_of(project: str, asker: str) -> ColumnElement[bool]:
    return (_requests.project == project) & (_requests.asker == asker)


def postpone_refresh(connection: Connection, project: str, asker: str, until: float) -> None:
    connection.execute(update(refresh_requests).where(is_refresh_of(project, asker)).values(send_at=until))
