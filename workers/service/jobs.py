"""Finds the recorded work that is due: new syncs, steps whose message or worker was lost, and refresh requests."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, exists, func, select, update

from config.settings import Service
from workers.service.tables import refresh_requests, sync_work
from workers.store.tables import projects
from workers.sync.order import STEP_NAMES

UPDATES = "updates"
IMPORTS = "imports"  # for a project that has never finished a sync
QUEUES = (UPDATES, IMPORTS)
REFRESH = "refresh"

_work, _requests = sync_work.c, refresh_requests.c
_has_succeeded = exists().where(projects.c.name == _work.project, projects.c.last_success_at.is_not(None))
_is_imported = _work.has_synced | _has_succeeded  # the second also knows of `faultcast sync`


@dataclass(frozen=True)
class Job:
    task: str  # a step, or REFRESH
    arguments: tuple[str, ...]  # the project's name first
    queue: str


def resend_time(service: Service, now: float) -> float:
    """When a message sent now counts as lost. A second copy does no harm, so this can be soon."""
    return now + service.lease_seconds / 2


def due_queues(connection: Connection, now: float) -> list[str]:
    """The queues that have work due, updates first. It only reads, so it can be asked often."""
    found = set(connection.scalars(select(_is_imported).select_from(sync_work).where(_is_due(now)).distinct()))
    has_updates = True in found or connection.scalar(select(exists().where(_requests.send_at <= now)))
    return [UPDATES] * bool(has_updates) + [IMPORTS] * (False in found)


def take(connection: Connection, queue: str, limit: int, service: Service, now: float) -> list[Job]:
    """Up to `limit` jobs that the caller must now send. Each falls due again unless a worker gets it done."""
    resend_at = resend_time(service, now)
    jobs = _take_refreshes(connection, limit, resend_at, now) if queue == UPDATES else []
    due = (
        select(_work.project, func.coalesce(_work.step, STEP_NAMES[0]))
        .where(_is_due(now), _is_imported if queue == UPDATES else ~_is_imported)
        # Syncs under way, then those that an event asked for, then the scheduled ones.
        .order_by(_work.step.is_(None), _work.event_at.is_(None), func.coalesce(_work.resend_at, _work.sync_at))
        .limit(limit - len(jobs))
    )
    for project, step in connection.execute(due.with_for_update(of=sync_work, skip_locked=True)).all():
        connection.execute(update(sync_work).where(_work.project == project).values(step=step, resend_at=resend_at))
        jobs.append(Job(step, (project,), queue))
    return jobs


def queue_of(connection: Connection, project: str) -> str:
    return UPDATES if connection.scalar(select(_is_imported).where(_work.project == project)) else IMPORTS


def _is_due(now: float) -> ColumnElement[bool]:
    return (_work.step.is_(None) & (_work.sync_at <= now)) | (_work.resend_at <= now)


def _take_refreshes(connection: Connection, limit: int, resend_at: float, now: float) -> list[Job]:
    due = select(_requests.project, _requests.asker).where(_requests.send_at <= now).order_by(_requests.send_at)
    found = connection.execute(due.limit(limit).with_for_update(skip_locked=True)).all()
    for project, asker in found:
        postpone_refresh(connection, project, asker, resend_at)
    return [Job(REFRESH, (project, asker), UPDATES) for project, asker in found]


def is_refresh_of(project: str, asker: str) -> ColumnElement[bool]:
    return (_requests.project == project) & (_requests.asker == asker)


def postpone_refresh(connection: Connection, project: str, asker: str, until: float) -> None:
    connection.execute(update(refresh_requests).where(is_refresh_of(project, asker)).values(send_at=until))
