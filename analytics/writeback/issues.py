"""Finds, opens and closes tracking issues, and leaves one for each milestone."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from analytics.writeback.board import Thread
from analytics.writeback.desk import Desk
from analytics.writeback.records import Notice, Written
from config.markers import DUPLICATE_MARKER, LABEL_PREFIX, is_verdict_label

_BODY = (
    "faultcast keeps this milestone's reliability forecast in one comment below, and its verdict in this issue's "
    "label. The issue closes with the milestone and never counts as a fault.\n\n"
    "Close it to stop the forecast, and reopen it to resume. Your own comments and labels are left alone."
)
_DUPLICATE = f"{DUPLICATE_MARKER}\n\nTwo runs of faultcast opened a tracking issue at once. The other one is kept."
_TITLE_LIMIT = 200


def survey(desk: Desk, milestones: Collection[int]) -> dict[int, list[Thread]]:
    """The bot's issues by milestone, the one to keep first. Sure to have any that exists for these milestones."""
    remembered = _remembered(desk, milestones)
    if not (remembered and all(milestone in desk.memory for milestone in milestones)):
        return search(desk, milestones)
    authors = {entry.author for entry in remembered}
    listed = desk.board.threads(authors.pop() if len(authors) == 1 else None, {entry.issue for entry in remembered})
    found = _own_by_milestone(desk, list(listed), remembered)
    return found if all(milestone in found for milestone in milestones) else search(desk, milestones)


def search(desk: Desk, milestones: Collection[int]) -> dict[int, list[Thread]]:
    """The same, without trusting the memory to be whole."""
    listed = desk.board.threads(desk.board.identity(), None)
    return _own_by_milestone(desk, list(listed), _remembered(desk, milestones))


def _remembered(desk: Desk, milestones: Collection[int]) -> list[Written]:
    return [entry for entry in desk.memory.values() if entry.milestone in milestones or not entry.finished]


def _own_by_milestone(desk: Desk, threads: list[Thread], remembered: Collection[Written]) -> dict[int, list[Thread]]:
    # Lists can lag behind writes, so only the issue's own address tells that it is gone.
    unlisted = {entry.issue for entry in remembered} - {thread.number for thread in threads}
    threads += filter(None, map(desk.board.thread, sorted(unlisted)))
    found = defaultdict(list)
    for thread in sorted(threads, key=lambda thread: (not thread.is_open, thread.number)):
        if desk.is_own(thread.author, labelled=any(map(is_verdict_label, thread.labels))):
            found[thread.milestone].append(thread)
    return dict(found)


def record_of(desk: Desk, thread: Thread) -> Written:
    written = desk.memory.get(thread.milestone)
    if written and written.issue == thread.number:
        return written
    return Written(milestone=thread.milestone, issue=thread.number, author=thread.author, url=thread.url)


def open_issue(desk: Desk, notice: Notice) -> Thread | None:
    title = _title(notice.title)
    thread = desk.write(
        notice.milestone,
        f'open the issue "{title}" with the label "{LABEL_PREFIX}{notice.verdict}"',
        partial(desk.board.open_thread, notice.milestone, title, _BODY, LABEL_PREFIX + notice.verdict),
        find=lambda: next(iter(search(desk, ()).get(notice.milestone, ())), None),
    )
    if thread:
        desk.keep(record_of(desk, thread))
    return thread


def retitle(desk: Desk, notice: Notice, thread: Thread) -> None:
    """Follow a milestone's new name, unless a person has reworded the title."""
    written, title = record_of(desk, thread), _title(notice.title)
    if thread.title == written.title != title:
        desk.write(notice.milestone, "rename the issue", partial(desk.board.set_title, thread.number, title))
    desk.keep(replace(written, title=title))


def _title(milestone: str) -> str:
    """GitLab reads mentions and references in titles too. A zero-width space breaks them."""
    words = "".join(letter if letter.isprintable() else " " for letter in milestone).split()
    inert = re.sub(r"([@#!&%~$]|:(?=//)|\bG[HL](?=-))", "\\1\u200b", " ".join(words))
    return f"Reliability forecast: {inert}"[:_TITLE_LIMIT].rstrip()


def discard(desk: Desk, duplicate: Thread) -> None:
    """The marker goes last, so that a run that is cut short leaves the rest to the next."""
    board, milestone, number = desk.board, duplicate.milestone, duplicate.number
    comments = board.comments(number) if duplicate.comments != 0 else ()
    own = desk.own_comments(comments)
    labels = list(filter(is_verdict_label, duplicate.labels))
    for comment in own:
        desk.write(milestone, "delete a duplicate comment", partial(board.delete_comment, number, comment.id))
    for label in labels:
        desk.write(milestone, "remove the label of a duplicate issue", partial(board.remove_label, number, label))
    is_in_use = len(comments) > len(own) or len(duplicate.labels) > len(labels)

    def remove() -> None:
        if is_in_use or not board.delete_thread(number):
            desk.guard()
            board.retire(number, _DUPLICATE)

    desk.write(milestone, f"remove duplicate issue {number}", remove)


def resume(desk: Desk, thread: Thread) -> bool:
    """Whether an open milestone's issue is to be kept up. It is reopened only if the bot itself closed it."""
    written = record_of(desk, thread)
    reopen = written.closed_by_bot and not thread.is_open
    if reopen:
        desk.write(thread.milestone, "reopen the issue", partial(desk.board.set_open, thread.number, True))
    desk.keep(replace(written, finished=False, closed_by_bot=False))
    return thread.is_open or reopen


def finish(desk: Desk, thread: Thread) -> None:
    """Close an issue with its milestone, once: if a person reopens it, it stays open."""
    written = record_of(desk, thread)
    if written.finished:
        return
    if thread.is_open:
        if desk.board.is_milestone_open(thread.milestone):
            return  # it is newer than this run's list, and another run opened the issue
        desk.write(thread.milestone, "close the issue", partial(desk.board.set_open, thread.number, False))
        desk.outcome(thread.milestone).url = thread.url
        desk.explain(thread.milestone, "the milestone is closed")
    desk.keep(replace(written, finished=True, closed_by_bot=thread.is_open, text=None, stamp=None))
