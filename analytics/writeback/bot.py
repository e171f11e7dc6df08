"""The bot during one run: who it is, what it remembers, and how it writes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from analytics.writeback.issue_api import IssueApi
from analytics.writeback.records import Outcome, Publication
from config.errors import FaultcastError, concerns_all_scopes, explain_error
from config.markers import Comment, is_app_account, is_marked_comment

_T = TypeVar("_T")


class Bot:
    def __init__(
        self,
        api: IssueApi,
        memory: Mapping[str, Publication],
        remember: Callable[[Publication], None],
        guard: Callable[[], None],
        dry_run: bool,
    ) -> None:
        self.api = api
        self.memory = dict(memory)
        self.dry_run = dry_run
        self.outcomes: dict[str, Outcome] = {}
        self.guard = guard
        self._remember = remember
        self._began_blank = not memory
        self._authors = {name for written in memory.values() for name in (written.author, written.comment_author)}

    def outcome(self, scope_key: str) -> Outcome:
        return self.outcomes.setdefault(scope_key, Outcome(scope_key=scope_key))

    def keep(self, written: Publication) -> None:
        self._authors |= {written.author, written.comment_author}
        if self.memory.get(written.scope_key) != written:
            self.memory[written.scope_key] = written
            if not self.dry_run:
                self._remember(written)

    def is_own(self, author: str, *, labelled: bool = False) -> bool:
        """Whether the bot wrote a thing that carries its marker.

        An installation's token cannot ask for its own name. Then the mark of the CI's account counts, and so does a
        labelled issue: an App's always, and a maintainer's if nothing is remembered. A label alone proves nothing.
        """
        if not author:
            return False
        if author in self._authors:
            return True
        if identity := self.api.identity():
            return author == identity
        if labelled and (is_app_account(author) or (self._began_blank and self.api.is_maintainer(author))):
            return True
        return author == self.api.ci_account

    def own_comments(self, comments: Iterable[Comment]) -> list[Comment]:
        """The earliest first."""
        own = [comment for comment in comments if is_marked_comment(comment.text) and self.is_own(comment.author)]
        return sorted(own, key=lambda comment: comment.id)

    def write(
        self, scope_key: str, what: str, act: Callable[[], _T], find: Callable[[], _T | None] | None = None
    ) -> _T | None:
        """Make one write; None in a dry run. If its answer is lost, `find` looks for it. It is never sent twice."""
        result = None
        if not self.dry_run:
            self.guard()
            try:
                result = act()
            except FaultcastError as error:
                if not (find and is_in_doubt(error) and (result := find())):
                    raise
        self.outcome(scope_key).writes.append(what)
        return result

    @contextmanager
    def attempt(self, scope_key: str) -> Iterator[None]:
        """Report a failure of one scope, such as a locked issue, with that scope, and let the others go on."""
        try:
            yield
        except Exception as error:
            if concerns_all_scopes(error):
                raise
            self.fail(scope_key, explain_error(error))

    def fail(self, scope_key: str, reason: str) -> None:
        outcome = self.outcome(scope_key)
        if not outcome.failed:
            outcome.failed, outcome.reason = True, reason

    def explain(self, scope_key: str, reason: str) -> None:
        outcome = self.outcome(scope_key)
        outcome.reason = outcome.reason or reason


def is_in_doubt(error: FaultcastError) -> bool:
    return getattr(error, "in_doubt", False)
