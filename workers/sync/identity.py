"""Keeps a project's history with the repository that it came from, which the tracker knows by its id.

Rows are found by the project's name. When a name comes to stand for another repository, the rows are renamed and never
removed: a history follows its repository through a rename or a transfer, and a newcomer starts empty.
"""

from contextlib import closing
from typing import Any

from sqlalchemy import Row, select

from harvester.trackers.connecting import connect
from harvester.trackers.errors import NotFound
from harvester.trackers.records import ProjectInfo
from harvester.trackers.urls import api_url
from workers.store.lock import hold_lock
from workers.store.projects import ensure_project, is_set_aside, set_aside, update_project
from workers.store.scopes import branch_of, list_scopes
from workers.store.tables import projects
from workers.sync.context import SyncRun


def claim_history(run: SyncRun, info: ProjectInfo) -> None:
    """Make the run work on the rows of the repository that the project's path now leads to."""
    own, origin = run.state(), api_url(run.project)
    if (own.origin, own.remote_id) == (origin, info.id):
        return
    if own.remote_id == info.id:  # the tracker has a new address, where our place in its lists may mean nothing
        run.record(origin=origin, checkpoint=None, swept_at=None)
        return
    earlier = _earlier_history(run, origin, info)
    if earlier is None:
        _take(run, own, None, origin, info)
        return
    seconds = run.context.settings.service.lease_seconds
    with hold_lock(run.context.database, earlier.name, seconds=seconds, wait=seconds):
        _take(run, own, earlier, origin, info)


def _take(run: SyncRun, own: Row[Any], earlier: Row[Any] | None, origin: str, info: ProjectInfo) -> None:
    name = run.project.name
    with run.write() as connection:
        if own.remote_id is not None or earlier is not None:
            set_aside(connection, own)
        if earlier is not None:
            update_project(connection, earlier.id, name=name)
            if not is_set_aside(earlier.name):
                # Another configuration that shares the database may go on using that name, and must not claim it back.
                update_project(
                    connection, ensure_project(connection, earlier.name).id, origin=origin, remote_id=info.id
                )
        taken = ensure_project(connection, name).id
        update_project(connection, taken, origin=origin, remote_id=info.id)
    run.id = taken
    if own.remote_id is not None:
        run.context.tell(
            f"{name}: {run.project.repository} is now another repository. The earlier one's reports are kept, and "
            "come back when a project names its new path."
        )


def _earlier_history(run: SyncRun, origin: str, info: ProjectInfo) -> Row[Any] | None:
    """Return the rows that this repository left under another name, the oldest if there are several."""
    query = select(projects).where(projects.c.origin == origin, projects.c.remote_id == info.id)
    branch = run.project.branch or info.default_branch
    with run.read() as connection:
        rows = connection.execute(query.order_by(projects.c.id)).all()
        histories = [(row, scopes) for row in rows if (scopes := list_scopes(connection, row.id))]
    for row, scopes in histories:
        # One repository may be watched under several names, one for each branch.
        is_same_branch = branch_of(scopes).name in (branch, None if run.project.branch else row.default_branch)
        if is_same_branch and not _is_still_watched(run, row.name, origin, info):
            return row
    return None


def _is_still_watched(run: SyncRun, name: str, origin: str, info: ProjectInfo) -> bool:
    """Whether a project of this name is configured, and its path still leads to the same repository."""
    other = next((project for project in run.context.settings.project if project.name == name), None)
    if other is None or api_url(other) != origin:
        return False
    if other.repository.lower() == info.repository.lower():
        return True
    try:
        with closing(connect(other, run.context.budget)) as tracker:
            return tracker.info().id == info.id
    except NotFound:
        return False
