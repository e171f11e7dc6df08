"""The first step: from the tracker and Git into the database."""

from contextlib import nullcontext
from typing import Any

from config.errors import InputError
from config.periods import plausible_due
from config.scopes import BRANCH_KEY, Scope, ScopeKind
from config.settings import Range
from harvester.git.cache import code_version
from harvester.git.history import read_history
from harvester.git.repository import Repository
from harvester.records import GitScope, History
from harvester.trackers.records import Milestone
from workers.pipeline.earlier_lines import read_earlier_histories
from workers.pipeline.outline import Outline, read_outline
from workers.store.items import load_items
from workers.store.records import encode
from workers.store.scopes import StoredScope, apply_writes, change_writes, list_scopes, update_scope
from workers.store.tables import scopes, storable
from workers.sync.context import SyncRun
from workers.sync.idle import Moved
from workers.sync.listing import complete_requests, list_tracker

_UNREADABLE = "The branch or tag that the configuration names for this scope cannot be read, so nothing is counted."


def harvest(run: SyncRun, moved: Moved) -> None:
    # The tracker goes first, so that every merge that it reports is in the clone.
    if moved.tracker:
        list_tracker(run)
    run.current_refs = moved.refs or (run.remote_refs() if run.has_clone() else None)
    repository, stored = run.repository, run.state().default_branch
    is_known = not moved.tracker and stored in repository.refs.branches
    default = stored if is_known else _default_branch(repository, run.tracker.info().default_branch)
    run.record(default_branch=default)
    branch = run.project.branch or default
    ranges = _arrange_scopes(run, branch)
    for scope in run.open_scopes():
        # Every other scope leans on the branch, so its failure is the project's.
        with nullcontext() if scope.kind is ScopeKind.BRANCH else run.isolated(scope):
            _harvest_scope(run, repository, scope, ranges.get(scope.key), branch)


def _default_branch(repository: Repository, reported: str | None) -> str:
    """Prefer the tracker's default branch, since a checkout in CI may be on any branch."""
    if reported in repository.refs.branches or not repository.refs.branches:
        return reported or "HEAD"
    return repository.default_branch()


def _arrange_scopes(run: SyncRun, branch: str) -> dict[str, GitScope]:
    """Show the scopes that the configuration and the milestones call for, and hide the rest.

    Returns the commits of those that have their own, by the scope's key.
    """
    project = run.project
    wanted: dict[Scope, Milestone | None] = {Scope(ScopeKind.BRANCH, branch): None}
    ranges = {BRANCH_KEY: Range()}
    for line in project.release_line:
        scope = Scope(ScopeKind.LINE, line.name)
        wanted[scope], ranges[scope.key] = None, line
    with run.write() as connection:
        known = {scope.key: scope for scope in list_scopes(connection, run.id, with_hidden=True)}
        for milestone in load_items(connection, run.id, Milestone):
            scope = Scope(ScopeKind.MILESTONE, milestone.title, milestone.id, plausible_due(milestone.due))
            if project.milestones.admits(milestone.title) and (milestone.is_open or scope.key in known):
                wanted[scope] = milestone
                if milestone.title in project.milestones.ranges:
                    ranges[scope.key] = project.milestones.ranges[milestone.title]
        for key in known.keys() - {scope.key for scope in wanted}:
            if not known[key].is_hidden:
                update_scope(connection, known[key].id, is_hidden=True)
        for scope, found in wanted.items():
            columns = _columns(scope, found)
            if scope.key not in known:
                connection.execute(scopes.insert().values(project_id=run.id, key=scope.key, **columns))
            elif any(getattr(known[scope.key], name) != value for name, value in columns.items()):
                update_scope(connection, known[scope.key].id, **columns)
    return {key: GitScope(ref=r.ref or branch, since=r.since, exclude=r.exclude) for key, r in ranges.items()}


def _columns(scope: Scope, milestone: Milestone | None) -> dict[str, Any]:
    return {
        "kind": scope.kind,
        "name": storable(scope.name),
        "milestone": scope.milestone,
        "due": scope.due,
        "is_open": milestone is None or milestone.is_open,
        "url": milestone and milestone.url,
        "is_hidden": False,
        "failure": None,  # each sync tries again
    }


def _harvest_scope(
    run: SyncRun, repository: Repository, scope: StoredScope, commits: GitScope | None, branch: str
) -> None:
    fingerprint = "no commits of its own"
    if commits is not None:
        tips = [repository.find(ref) for ref in (commits.ref, commits.since, *commits.exclude) if ref]
        fingerprint = run.fingerprint(
            code_version(), branch, commits, tips, repository.refs.tags, run.project.origins, run.state().sweeps_begun
        )
    if scope.harvested == fingerprint:
        return
    history, problem = None, None
    if commits is not None:
        history, problem = _read(run, repository, scope, commits)
        complete_requests(run, history.changes, commits.ref or history.ref)
    with run.read() as connection:
        writes = change_writes(connection, scope.id, history.changes if history else [])
    outline = commits and history and encode(_outline(run, scope, commits, history, branch))
    if problem:
        fingerprint += " failed"  # so that the next sync tries again
    apply_writes(run.lease, scope.id, writes, "harvested", harvested=fingerprint, outline=outline, problem=problem)


def _outline(run: SyncRun, scope: StoredScope, commits: GitScope, history: History, branch: str) -> Outline:
    repository, project = run.repository, run.project
    return read_outline(
        repository,
        commits,
        history,
        default_branch=branch,
        with_releases=project.origins and scope.kind is not ScopeKind.MILESTONE,
        earlier_histories=read_earlier_histories(repository, commits, history, project.rules, project.tracker),
    )


def _read(run: SyncRun, repository: Repository, scope: StoredScope, commits: GitScope) -> tuple[History, str | None]:
    """Return the scope's history, or an empty one and the reason if a release line's branch is missing."""
    if not repository.refs.branches and repository.find("HEAD") is None:
        return History(ref="", changes=[], notes=("The repository has no commits yet.",)), None
    try:
        project = run.project
        return read_history(repository, commits, project.rules, tracker=project.tracker, progress=run.progress), None
    except InputError as error:
        if scope.kind is ScopeKind.BRANCH:
            raise
        return History(ref="", changes=[], notes=(_UNREADABLE,)), f"The range of {scope.name} is wrong: {error}"
