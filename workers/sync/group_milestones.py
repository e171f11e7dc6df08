"""Gives a group's milestone one tracking issue, in one of its projects: the milestone's home.

The tracker decides where it can: the home is where the bot's earliest open issue for the milestone is. So installations
that share no database agree, and so does one that has lost it. Until there is such an issue, the first to ask is home.
"""

from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy import select

from harvester.trackers.errors import Rejected
from harvester.trackers.records import GroupTrackingIssue, Milestone
from harvester.trackers.urls import api_url
from workers.store import group_milestones as store
from workers.store.lock import hold_lock
from workers.store.projects import update_project
from workers.store.tables import projects
from workers.sync.context import SyncRun


def share_group_milestones(run: SyncRun, milestones: Sequence[Milestone]) -> None:
    """Find each one's home, and where that is this project, read the other projects' issues in it."""
    shared = []
    for milestone in milestones:
        if milestone.group_id and milestone.is_open and run.project.milestones.admits(milestone.title):
            with suppress(Rejected):  # a token that sees this project alone keeps an issue with its own counts
                _share(run, milestone)
                shared.append(milestone.id)
    with run.write() as connection:
        if store.keep_group_milestones(connection, run.id, shared):
            update_project(connection, run.id, revision=projects.c.revision + 1)


def _share(run: SyncRun, milestone: Milestone) -> None:
    usable = (issue for issue in run.tracker.group_tracking_issues(milestone) if _is_kept_up(run, issue, milestone))
    kept = min(usable, key=lambda issue: (not issue.is_open, issue.id), default=None)
    is_home = kept.project == run.tracker.info().id if kept else _claim(run, milestone)
    with run.read() as connection:
        known = store.load_group_issues(connection, run.id)
    issues = run.tracker.group_issues(milestone, known) if is_home else []
    with run.write() as connection:
        url = None if is_home else kept.url if kept else ""
        if store.save_group_milestone(connection, run.id, milestone.id, url, issues):
            update_project(connection, run.id, revision=projects.c.revision + 1)


def _is_kept_up(run: SyncRun, issue: GroupTrackingIssue, milestone: Milestone) -> bool:
    """Say no for an issue in a project that we once synced, and no longer publish this milestone to."""
    query = select(projects.c.name).where(
        projects.c.origin == api_url(run.project), projects.c.remote_id == issue.project
    )
    with run.read() as connection:
        names = connection.scalars(query).all()
    return not names or not run.project.publish or any(_publishes(run, name, milestone) for name in names)


def _claim(run: SyncRun, milestone: Milestone) -> bool:
    """Become the home of a milestone that has no issue yet, unless a healthy project is about to open one."""
    origin, seconds = api_url(run.project), run.context.settings.service.lease_seconds
    if not run.project.publish:
        return True  # for the preview; it holds nobody else back
    info = run.tracker.info()
    if not info.has_issues or info.can_publish is False:
        return False
    with hold_lock(run.context.database, f"milestone {milestone.id} at {origin}", seconds=seconds, wait=seconds):
        with run.read() as connection:
            homes = store.homes_of(connection, origin, [milestone.id])
        if any(
            name != run.project.name and not error and _publishes(run, name, milestone) for name, error in homes.items()
        ):
            return False
        with run.write() as connection:
            store.save_group_milestone(connection, run.id, milestone.id, None)
    return True


def _publishes(run: SyncRun, name: str, milestone: Milestone) -> bool:
    projects = run.context.settings.project
    return any(p.name == name and p.publish and p.milestones.admits(milestone.title) for p in projects)
