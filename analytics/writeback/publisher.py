"""Brings a project's milestones in line with its forecasts.

Trackers have no transactions. So every step starts from what the tracker shows, any step can be the last before a
crash, and runs that overlap settle on the earliest of whatever they both made.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from analytics.writeback import issues
from analytics.writeback.board import Board, Thread
from analytics.writeback.comments import Post, compose
from analytics.writeback.description import update_description
from analytics.writeback.desk import Desk
from analytics.writeback.labels import Labels
from analytics.writeback.records import Notice, Outcome, Written
from config.markers import unmark_comment

# A sync that finds nothing changed makes at most this many requests, the harvest's included.
_QUIET_REQUESTS = 6


def publish(
    board: Board,
    notices: Sequence[Notice],
    *,
    project: str,
    open_milestones: Collection[int],
    memory: Mapping[int, Written],
    remember: Callable[[Written], None],
    guard: Callable[[], None] = lambda: None,
    dry_run: bool = False,
) -> list[Outcome]:
    """An outcome for each notice, in order, then one for each other milestone that was written to.

    `project` keys the description block. `open_milestones` includes those with no notice, which are left alone.
    `remember` is to store its argument at once. `guard` runs before each write, and raises to stop the run.
    """
    desk = Desk(board, memory, remember, guard, dry_run)
    labels = Labels(desk)
    wanted = [desk.outcome(notice.milestone).milestone for notice in notices]
    found = issues.survey(desk, wanted)
    opened = _open_missing(desk, labels, [notice for notice in notices if notice.milestone not in found])
    if opened:
        found = issues.search(desk, wanted)
    for milestone, threads in found.items():
        for duplicate in threads[1:] if milestone in wanted or milestone not in open_milestones else ():
            with desk.attempt(milestone):
                issues.discard(desk, duplicate)
    kept = {milestone: threads[0] for milestone, threads in found.items()}
    _confirm(desk, _update_posts(desk, labels, notices, kept, opened))
    _finish_closed(desk, kept, {*open_milestones, *wanted})
    for notice in notices:
        with desk.attempt(notice.milestone):
            update_description(desk, notice, project)
    return list(desk.outcomes.values())


def _open_missing(desk: Desk, labels: Labels, notices: Sequence[Notice]) -> set[int]:
    """Returns the numbers of the new issues."""
    opened = set()
    for notice in notices:
        with desk.attempt(notice.milestone):
            labels.define(notice.verdict)
            if thread := issues.open_issue(desk, notice):
                opened.add(thread.number)
            else:
                outcome = desk.outcome(notice.milestone)
                outcome.writes.append("post the comment")
                outcome.text = unmark_comment(compose(notice, None, notice.verdict, desk.board.text_limit))[1]
    return opened


def _update_posts(
    desk: Desk, labels: Labels, notices: Sequence[Notice], kept: Mapping[int, Thread], opened: Collection[int]
) -> dict[int, Post]:
    # An edited comment, or one replaced within a second, can leave its issue looking the same. So whatever remains of
    # a quiet sync's requests goes to reading the comments that have gone unread the longest.
    by_age = sorted(notices, key=lambda notice: getattr(desk.memory.get(notice.milestone), "checked_at", 0.0))
    posts = {}
    for notice in by_age:
        milestone = notice.milestone
        if (thread := kept.get(milestone)) is None:
            if not desk.dry_run:
                desk.explain(milestone, "the tracking issue was deleted just now; the next sync opens another")
            continue
        desk.outcome(milestone).url = thread.url
        with desk.attempt(milestone):
            if not issues.resume(desk, thread):
                desk.explain(milestone, f"tracking issue {thread.number} was closed; reopen it to resume")
                continue
            post = Post(desk, labels, notice, thread)
            post.update(is_new=thread.number in opened, recheck=desk.board.requests_made < _QUIET_REQUESTS)
            posts[milestone] = post
            issues.retitle(desk, notice, thread)
    return posts


def _confirm(desk: Desk, posts: Mapping[int, Post]) -> None:
    """One more list shows whether another run wrote too, and what the issues look like with our writes in place."""
    touched = [milestone for milestone in posts if desk.outcome(milestone).writes]
    if desk.dry_run or not touched:
        return
    found = issues.survey(desk, touched)
    for milestone in touched:
        for thread in found.get(milestone, ()):
            if thread.number == desk.memory[milestone].issue:
                with desk.attempt(milestone):
                    posts[milestone].confirm(thread)


def _finish_closed(desk: Desk, kept: Mapping[int, Thread], open_milestones: Collection[int]) -> None:
    for milestone, thread in kept.items():
        if milestone not in open_milestones:
            with desk.attempt(milestone):
                issues.finish(desk, thread)
    for milestone, written in list(desk.memory.items()):
        if milestone not in kept and not written.finished:  # its issue is gone: stop asking for it
            desk.keep(replace(written, finished=True, text=None, stamp=None))
