"""Keeps one comment on a tracking issue, edited in place."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

from analytics.writeback.bot import Bot
from analytics.writeback.labels import Labeller
from analytics.writeback.records import Notice
from analytics.writeback.text import as_stored, shorten
from analytics.writeback.tracking import record_of
from config.markers import Comment, MarkedIssue, is_marked_comment, mark_comment, unmark_comment
from config.scopes import ScopeKind


class Labelled(NamedTuple):
    """What the labels were last set to. The comment's markers remember it."""

    verdict: str | None = None
    due_status: str | None = None

    @classmethod
    def of(cls, comment: str | None) -> Self:
        verdict, _, due_status = unmark_comment(comment or "")
        return cls(verdict, due_status)


class StickyComment:
    """The comment and the labels of one open tracking issue."""

    def __init__(self, bot: Bot, labels: Labeller, notice: Notice, issue: MarkedIssue) -> None:
        self._bot = bot
        self._labels = labels
        self._notice = notice
        self._issue = issue
        self._outcome = bot.outcome(notice.scope.key)
        self._count: int | None = None  # how many comments the issue has if nobody else wrote meanwhile

    def update(self, *, is_new: bool, recheck: bool) -> None:
        """Reads the comments only if the issue looks changed, if there is news, or to `recheck`."""
        written = record_of(self._bot, self._issue)
        if written.text and written.stamp == _stamp(self._issue) and not recheck:
            self._count = self._issue.comments
            if (
                compose(self._notice, written.text, self._wanted(written.text), self._bot.api.text_limit)
                == written.text
            ):
                self._label(written.text)
                self._settle(written.text)
                return
        comments = () if is_new and not self._issue.comments else self._bot.api.comments(self._issue.number)
        own = self._keep_one(comments)
        self._write(own, self._label(own.text if own else None), comments)
        if not self._outcome.writes:
            self._stamp(self._issue)

    def confirm(self, issue: MarkedIssue) -> None:
        """Given the issue as it is after our writes, remove a comment that another run posted at the same time."""
        if self._count is None or issue.comments != self._count:
            comments = self._bot.api.comments(issue.number)
            if own := self._keep_one(comments):
                self._write(own, Labelled.of(own.text), comments)
        else:
            self._stamp(issue)

    def _wanted(self, text: str | None) -> Labelled:
        previous = text and unmark_comment(text)[1]
        return Labelled(self._notice.verdict(previous), self._notice.due_status(previous))

    def _label(self, text: str | None) -> Labelled:
        """Returns what the labels have now been set to."""
        # After a duplicate or a reopening, a missing label says nothing of what people want.
        labelled, wanted = Labelled.of(None if self._outcome.writes else text), self._wanted(text)
        with self._bot.attempt(self._notice.scope.key):
            self._labels.show_verdict(self._issue, str(wanted.verdict), labelled.verdict)
            self._labels.show_due_status(self._issue, wanted.due_status, labelled.due_status)
            return wanted
        return Labelled()

    def _keep_one(self, comments: Sequence[Comment]) -> Comment | None:
        """Every run keeps the earliest, so two that clean up at once agree."""
        own = self._bot.own_comments(comments)
        for later in own[1:]:
            delete = partial(self._bot.api.delete_comment, self._issue.number, later.id)
            self._bot.write(self._notice.scope.key, "delete a duplicate comment", delete)
        self._count = len(comments) - len(own[1:])
        return own[0] if own else None

    def _write(self, own: Comment | None, labelled: Labelled, comments: Sequence[Comment]) -> None:
        bot, api, scope_key, number = self._bot, self._bot.api, self._notice.scope.key, self._issue.number
        present = as_stored(own.text) if own else None
        text = compose(self._notice, present, labelled, api.text_limit)
        # A run that dies after the write must not leave a memory that vouches for the old text.
        bot.keep(replace(record_of(bot, self._issue), stamp=None))
        if own is None:
            self._count = len(comments) + 1
            own = bot.write(
                scope_key,
                "post the comment",
                partial(api.add_comment, number, text),
                find=lambda: next(iter(bot.own_comments(api.comments(number))), None),
            )
            if own and any(other.author == own.author and is_marked_comment(other.text) for other in comments):
                self._count = None  # only the reply told us our own name
        elif text != present:
            bot.write(scope_key, "edit the comment", partial(api.edit_comment, number, own.id, text))
        if own:
            bot.keep(replace(record_of(bot, self._issue), comment=own.id, comment_author=own.author, text=text))
        self._settle(text)

    def _settle(self, text: str) -> None:
        self._outcome.text = unmark_comment(text)[1]
        if not {"post the comment", "edit the comment"} & set(self._outcome.writes):
            self._bot.explain(
                self._notice.scope.key,
                "nothing in it has changed"
                if self._notice.scope.kind is ScopeKind.LINE
                else "the forecast has not changed",
            )

    def _stamp(self, issue: MarkedIssue) -> None:
        """A count that does not match what was read cannot tell of a deleted comment later."""
        if issue.comments == self._count:
            self._bot.keep(replace(record_of(self._bot, issue), stamp=_stamp(issue), checked_at=time.time()))


def compose(notice: Notice, present: str | None, labelled: Labelled, limit: int) -> str:
    previous = None if present is None else unmark_comment(present)[1]
    return shorten(as_stored(mark_comment(labelled.verdict, notice.body(previous).strip(), labelled.due_status)), limit)


def _stamp(issue: MarkedIssue) -> str:
    return f"{issue.comments} {issue.revision}"
