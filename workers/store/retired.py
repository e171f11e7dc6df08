"""Finds and removes the stored history that nothing shows any more. No other code removes a report."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, select

from workers.store.database import Database
from workers.store.lock import hold_lock
from workers.store.projects import is_set_aside
from workers.store.scopes import StoredScope, list_scopes
from workers.store.tables import assessments, projects, scopes

_LEASE_SECONDS = 60


@dataclass(frozen=True)
class RetiredHistory:
    """A whole project that is no longer configured, or a hidden scope of one that is."""

    project: str
    project_id: int
    scope: StoredScope | None
    reports: int

    @property
    def description(self) -> str:
        if self.scope:
            return f"{self.project}: the hidden {self.scope.kind.noun} {self.scope.name}"
        why = (
            "whose name now stands for another repository" if is_set_aside(self.project) else "which is not configured"
        )
        return f"{self.project}: the whole project, {why}"


def find_retired(connection: Connection, configured: Collection[str]) -> list[RetiredHistory]:
    counted = select(assessments.c.scope_id, func.count()).group_by(assessments.c.scope_id)
    reports = dict(connection.execute(counted).all())
    found = []
    for project in connection.execute(select(projects.c.id, projects.c.name).order_by(projects.c.name)).all():
        own = list_scopes(connection, project.id, with_hidden=True)
        if project.name in configured:
            found += [RetiredHistory(project.name, project.id, s, reports.get(s.id, 0)) for s in own if s.is_hidden]
        else:
            found.append(RetiredHistory(project.name, project.id, None, sum(reports.get(s.id, 0) for s in own)))
    return found


def remove_retired(database: Database, history: RetiredHistory) -> bool:
    """Remove it for good, and say whether that was done. What a sync has brought back meanwhile stays."""
    if history.scope:
        statement = delete(scopes).where(scopes.c.id == history.scope.id, scopes.c.is_hidden)
    else:
        statement = delete(projects).where(projects.c.id == history.project_id, projects.c.name == history.project)
    with hold_lock(database, history.project, seconds=_LEASE_SECONDS) as lease, lease.write() as connection:
        return connection.execute(statement).rowcount > 0
