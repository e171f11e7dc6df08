"""Brings a project's milestones, issues and requests from its tracker into the database."""

import time
from collections.abc import Iterable, Sequence

from harvester.counting.matching import lacks_merge_commits
from harvester.records import Change
from harvester.trackers.records import Page, PullRequest
from workers.store import items
from workers.store.projects import update_project
from workers.store.tables import projects
from workers.sync.context import SyncRun
from workers.sync.group_milestones import share_group_milestones
from workers.sync.identity import claim_history
from workers.sync.idle import is_sweep_due


def list_tracker(run: SyncRun) -> None:
    claim_history(run, run.tracker.info())
    milestones = run.tracker.milestones()
    with run.write() as connection:
        for write in items.milestone_writes(connection, run.id, milestones):
            write(connection)
    state = run.state()
    is_asked = state.sweeps_asked > state.sweeps_begun
    if state.swept_at is None and state.checkpoint is not None:
        # An interrupted sweep goes on. It may be past the issue whose deletion caused the request for another.
        _read(run, state.checkpoint, is_sweep=True)
        if is_asked:
            _sweep(run, state.sweeps_asked)
    elif is_sweep_due(state) or run.tracker.has_unlisted_changes(state.checkpoint):
        _sweep(run, state.sweeps_asked)
    else:
        _read(run, state.checkpoint, is_sweep=False)
    share_group_milestones(run, milestones)


def complete_requests(run: SyncRun, changes: Sequence[Change], branch: str) -> None:
    """Read what a tracker leaves out of older requests, if this history cannot be joined to them without it."""
    with run.read() as connection:
        requests = items.load_items(connection, run.id, PullRequest)
    if lacks_merge_commits(changes, requests, branch):
        _save(run, run.tracker.read_older_requests(run.state().checkpoint))


def _sweep(run: SyncRun, asked: int) -> None:
    """List everything, as only that shows what was deleted or moved."""
    with run.write() as connection:
        items.mark_all_unseen(connection, run.id)
        update_project(connection, run.id, checkpoint=None, swept_at=None, sweeps_begun=asked)
    _read(run, None, is_sweep=True)


def _read(run: SyncRun, checkpoint: str | None, *, is_sweep: bool) -> None:
    _save(run, run.tracker.read(checkpoint))
    if is_sweep:
        with run.write() as connection:
            dropped = items.drop_unseen(connection, run.id)
            update_project(connection, run.id, swept_at=int(time.time()), revision=projects.c.revision + dropped)


def _save(run: SyncRun, pages: Iterable[Page]) -> None:
    done = 0
    for page in pages:
        with run.write() as connection:
            has_news = items.save_page(connection, run.id, page)
            update_project(connection, run.id, checkpoint=page.checkpoint, revision=projects.c.revision + int(has_news))
        done += len(page.issues) + len(page.requests)
        run.progress("Reading issues and requests", done)
