"""The state of each project's sync."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Row, bindparam, delete, select, update

from workers.store.database import insert
from workers.store.tables import projects, scopes

_SET_ASIDE = "@"  # no configured name holds it


def project_row(connection: Connection, name: str) -> Row[Any] | None:
    return connection.execute(select(projects).where(projects.c.name == name)).first()


def ensure_project(connection: Connection, name: str) -> Row[Any]:
    """Return the project's row, which is made if it is new."""
    query = select(projects).where(projects.c.name == name)
    if (row := connection.execute(query).first()) is not None:
        return row
    connection.execute(insert(connection, projects).values(name=name).on_conflict_do_nothing())
    return connection.execute(query).one()


def update_project(connection: Connection, project_id: int, **values: Any) -> None:
    connection.execute(update(projects).where(projects.c.id == project_id).values(values))


def set_aside(connection: Connection, project: Row[Any]) -> None:
    """Free the project's name for another repository. Its history is kept, under a name that nobody can configure."""
    if connection.scalar(select(scopes.c.id).where(scopes.c.project_id == project.id).limit(1)) is None:
        connection.execute(delete(projects).where(projects.c.id == project.id))  # without a scope it has no report
    else:
        update_project(connection, project.id, name=f"{project.name}{_SET_ASIDE}{project.id}", step=None, progress=None)


def is_set_aside(name: str) -> bool:
    return _SET_ASIDE in name


def ask_for_full_sync(connection: Connection, name: str) -> None:
    """Make the next harvest list the whole tracker, and so notice deleted and moved issues. Needs no lock."""
    update_project(connection, ensure_project(connection, name).id, sweeps_asked=projects.c.sweeps_asked + 1)


def tell_news(connection: Connection, on_tracker: Collection[str] = (), in_git: Collection[str] = ()) -> None:
    """Make the next sync of each project look at its tracker and its refs, or at its refs alone. Needs no lock."""
    if names := sorted({*on_tracker, *in_git}):  # in order, so that two writers cannot deadlock
        counters = {"tracker_news": projects.c.tracker_news + bindparam("more"), "git_news": projects.c.git_news + 1}
        statement = update(projects).where(projects.c.name == bindparam("project")).values(settled_on=None, **counters)
        connection.execute(statement, [{"project": name, "more": int(name in on_tracker)} for name in names])
