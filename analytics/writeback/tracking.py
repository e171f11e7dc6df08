"""Finds, opens and closes tracking issues, and leaves one for each scope."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from analytics.writeback.bot import Bot
from analytics.writeback.records import Notice, Publication
from config.markers import DUPLICATE_MARKER, LABEL_PREFIX, MarkedIssue, is_own_label, is_verdict_label
from config.scopes import Scope, ScopeKind, milestone_of

_TITLES = {
    ScopeKind.BRANCH: "Reliability forecast",
    ScopeKind.LINE: "Backports",
    ScopeKind.MILESTONE: "Reliability forecast",
}
_PURPOSES = {
    ScopeKind.BRANCH: "faultcast keeps this branch's reliability forecast in one comment below, and its verdict in "
    "this issue's label. The issue never counts as a fault.",
    ScopeKind.LINE: "faultcast keeps the changes that this release line probably needs in one comment below. The "
    "issue never counts as a fault.",
    ScopeKind.MILESTONE: "faultcast keeps this milestone's reliability forecast in one comment below, and its verdict "
    "in this issue's label. The issue closes with the milestone and never counts as a fault.",
}
_HOW_TO_STOP = "Close it to stop the updates, and reopen it to resume. Your own comments and labels are left alone."
_DUPLICATE = f"{DUPLICATE_MARKER}\n\nTwo runs of faultcast opened a tracking issue at once. The other one is kept."
_MOVED = f"{DUPLICATE_MARKER}\n\nThe group's milestone has one forecast, which counts all its projects: {{}}"
_TITLE_LIMIT = 200


def find_own(bot: Bot, scope_keys: Collection[str]) -> dict[str, list[MarkedIssue]]:
    """The bot's issues by scope, the one to keep first. Sure to have any that exists for these scopes."""
    remembered = _remembered(bot, scope_keys)
    if not (remembered and all(scope_key in bot.memory for scope_key in scope_keys)):
        return search(bot, scope_keys)
    authors = {entry.author for entry in remembered}
    listed = bot.api.marked_issues(authors.pop() if len(authors) == 1 else None, {entry.issue for entry in remembered})
    found = _own_by_scope(bot, list(listed), remembered)
    return found if all(scope_key in found for scope_key in scope_keys) else search(bot, scope_keys)


def search(bot: Bot, scope_keys: Collection[str]) -> dict[str, list[MarkedIssue]]:
    """The same, without trusting the memory to be whole."""
    listed = bot.api.marked_issues(bot.api.identity(), None)
    return _own_by_scope(bot, list(listed), _remembered(bot, scope_keys))


def _remembered(bot: Bot, scope_keys: Collection[str]) -> list[Publication]:
    return [entry for entry in bot.memory.values() if entry.scope_key in scope_keys or not entry.finished]


def _own_by_scope(
    bot: Bot, issues: list[MarkedIssue], remembered: Collection[Publication]
) -> dict[str, list[MarkedIssue]]:
    # Lists can lag behind writes, so only the issue's own address tells that it is gone.
    unlisted = {entry.issue for entry in remembered} - {issue.number for issue in issues}
    issues += filter(None, map(bot.api.marked_issue, sorted(unlisted)))
    found = defaultdict(list)
    for issue in sorted(issues, key=lambda issue: (not issue.is_open, issue.number)):
        if bot.is_own(issue.author, labelled=any(map(is_verdict_label, issue.labels))):
            found[issue.scope_key].append(issue)
    return dict(found)


def record_of(bot: Bot, issue: MarkedIssue) -> Publication:
    written = bot.memory.get(issue.scope_key)
    if written and written.issue == issue.number:
        return written
    return Publication(scope_key=issue.scope_key, issue=issue.number, author=issue.author, url=issue.url)


def open_issue(bot: Bot, notice: Notice) -> MarkedIssue | None:
    title, body = _title(notice.scope), f"{_PURPOSES[notice.scope.kind]}\n\n{_HOW_TO_STOP}"
    label = LABEL_PREFIX + notice.verdict(None)
    issue = bot.write(
        notice.scope.key,
        f'open the issue "{title}" with the label "{label}"',
        partial(bot.api.open_issue, notice.scope.key, title, body, label),
        find=lambda: next(iter(search(bot, ()).get(notice.scope.key, ())), None),
    )
    if issue:
        bot.keep(record_of(bot, issue))
    return issue


def assign(bot: Bot, issue: MarkedIssue) -> None:
    """Trackers drop a new issue's milestone without a word if the role is too low. A person's removal stands."""
    record, milestone = record_of(bot, issue), milestone_of(issue.scope_key)
    if milestone is not None and not (issue.has_milestone or record.was_assigned):
        set_milestone = partial(bot.api.set_milestone, issue.number, milestone)
        bot.write(issue.scope_key, "put the issue in its milestone", set_milestone)
    bot.keep(replace(record, was_assigned=True))


def retitle(bot: Bot, notice: Notice, issue: MarkedIssue) -> None:
    """Follow a scope's new name, unless a person has reworded the title."""
    written, title = record_of(bot, issue), _title(notice.scope)
    if issue.title == written.title != title:
        bot.write(notice.scope.key, "rename the issue", partial(bot.api.set_title, issue.number, title))
    bot.keep(replace(written, title=title))


def _title(scope: Scope) -> str:
    """GitLab reads mentions and references in titles too. A zero-width space breaks them."""
    words = "".join(letter if letter.isprintable() else " " for letter in scope.name).split()
    escaped = re.sub(r"([@#!&%~$]|:(?=//)|\bG[HL](?=-))", "\\1\u200b", " ".join(words))
    return f"{_TITLES[scope.kind]}: {escaped}"[:_TITLE_LIMIT].rstrip()


def discard(bot: Bot, duplicate: MarkedIssue, kept_at: str = "") -> None:
    """The marker goes last, so that a run that is cut short leaves the rest to the next."""
    api, scope_key, number = bot.api, duplicate.scope_key, duplicate.number
    comments = api.comments(number) if duplicate.comments != 0 else ()
    own = bot.own_comments(comments)
    labels = list(filter(is_own_label, duplicate.labels))
    for comment in own:
        bot.write(scope_key, "delete a duplicate comment", partial(api.delete_comment, number, comment.id))
    for label in labels:
        bot.write(scope_key, "remove the label of a duplicate issue", partial(api.remove_label, number, label))
    is_in_use = len(comments) > len(own) or len(duplicate.labels) > len(labels)

    def remove() -> None:
        if is_in_use or kept_at or not api.delete_issue(number):
            bot.guard()
            api.retire(number, _MOVED.format(kept_at) if kept_at else _DUPLICATE)

    bot.write(scope_key, f"remove duplicate issue {number}", remove)


def resume(bot: Bot, issue: MarkedIssue) -> bool:
    """Whether an open scope's issue is to be kept up. It is reopened only if the bot itself closed it."""
    written = record_of(bot, issue)
    reopen = written.closed_by_bot and not issue.is_open
    if reopen:
        bot.write(issue.scope_key, "reopen the issue", partial(bot.api.set_open, issue.number, True))
    bot.keep(replace(written, finished=False, closed_by_bot=False))
    return issue.is_open or reopen


def finish(bot: Bot, issue: MarkedIssue) -> None:
    """Close an issue with its scope, once: if a person reopens it, it stays open."""
    written = record_of(bot, issue)
    if written.finished:
        return
    if issue.is_open:
        milestone = milestone_of(issue.scope_key)
        if milestone is not None and bot.api.is_milestone_open(milestone):
            return  # it is newer than this run's list, and another run opened the issue
        bot.write(issue.scope_key, "close the issue", partial(bot.api.set_open, issue.number, False))
        bot.outcome(issue.scope_key).url = issue.url
        bot.explain(issue.scope_key, "it is no longer configured" if milestone is None else "the milestone is closed")
    bot.keep(replace(written, finished=True, closed_by_bot=issue.is_open, text=None, stamp=None))
