"""Which project keeps the tracking issue of each group's milestone, and the other projects' issues in it."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, select

from harvester.trackers.records import GroupIssue
from workers.store.records import decode, encode
from workers.store.rows import upsert
from workers.store.tables import group_milestones, projects

_row = group_milestones.c


@dataclass(frozen=True)
class _StoredIssues:
    issues: Sequence[GroupIssue] = ()


def load_group_issues(connection: Connection, project_id: int) -> list[GroupIssue]:
    """Return the other projects' issues in the milestones whose tracking issues this project keeps."""
    texts = connection.scalars(select(_row.issues).where(_row.project_id == project_id).order_by(_row.milestone))
    return [issue for text in texts for issue in decode(_StoredIssues, text).issues]


def kept_elsewhere(connection: Connection, project_id: int) -> dict[int, str]:
    """Return the address of each tracking issue that another project keeps. It is empty until that one is opened."""
    query = select(_row.milestone, _row.url).where(_row.project_id == project_id, ~_row.is_home)
    return dict(connection.execute(query).all())


def homes_of(connection: Connection, origin: str, milestones: Sequence[int]) -> dict[str, str | None]:
    """Return the last error, by name, of each project that keeps one of these milestones."""
    query = select(projects.c.name, projects.c.last_error).join_from(group_milestones, projects)
    rows = connection.execute(query.where(projects.c.origin == origin, _row.milestone.in_(milestones), _row.is_home))
    return dict(rows.all())


def save_group_milestone(
    connection: Connection, project_id: int, milestone: int, url: str | None, issues: Sequence[GroupIssue] | None = None
) -> bool:
    """Say whether the issues have changed. `url` is None for the project that keeps the tracking issue."""
    stored = connection.scalar(select(_row.issues).where(_row.project_id == project_id, _row.milestone == milestone))
    stored = stored or encode(_StoredIssues())
    text = stored if issues is None else encode(_StoredIssues(tuple(issues)))
    row = {"project_id": project_id, "milestone": milestone, "is_home": url is None, "url": url or "", "issues": text}
    upsert(connection, group_milestones, [row])
    return text != stored


def keep_group_milestones(connection: Connection, project_id: int, milestones: Sequence[int]) -> bool:
    """Forget the project's other ones, and say whether there were any."""
    others = delete(group_milestones).where(_row.project_id == project_id, _row.milestone.not_in(milestones))
    return connection.execute(others).rowcount > 0
