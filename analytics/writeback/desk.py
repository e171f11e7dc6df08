"""What every step of one publication shares: the way to write, the memory, and who the bot is."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from analytics.writeback.board import Board, Comment
from analytics.writeback.records import Outcome, Written
from config.errors import FaultcastError
from config.markers import is_app_account, is_marked_comment

_ACTIONS = "github-actions[bot]"

_T = TypeVar("_T")


class Desk:
    def __init__(
        self,
        board: Board,
        memory: Mapping[int, Written],
        remember: Callable[[Written], None],
        guard: Callable[[], None],
        dry_run: bool,
    ) -> None:
        self.board = board
        self.memory = dict(memory)
        self.dry_run = dry_run
        self.outcomes: dict[int, Outcome] = {}
        self.guard = guard
        self._remember = remember
        self._began_blank = not memory
        self._authors = {name for written in memory.values() for name in (written.author, written.comment_author)}

    def outcome(self, milestone: int) -> Outcome:
        return self.outcomes.setdefault(milestone, Outcome(milestone=milestone))

    def keep(self, written: Written) -> None:
        self._authors |= {written.author, written.comment_author}
        if self.memory.get(written.milestone) != written:
            self.memory[written.milestone] = written
            if not self.dry_run:
                self._remember(written)

    def is_own(self, author: str, *, labelled: bool = False) -> bool:
        """Whether the bot wrote a thing that carries its marker.

        An installation's token cannot ask for its own name. Then the mark of Actions' account counts, and so does one
        beside a verdict label, which no stranger can set: an App's always, and a person's if nothing is remembered.
        """
        if not author:
            return False
        if author in self._authors:
            return True
        if identity := self.board.identity():
            return author == identity
        return author == _ACTIONS or (labelled and (self._began_blank or is_app_account(author)))

    def own_comments(self, comments: Iterable[Comment]) -> list[Comment]:
        """The earliest first."""
        own = [comment for comment in comments if is_marked_comment(comment.text) and self.is_own(comment.author)]
        return sorted(own, key=lambda comment: comment.id)

    def write(
        self, milestone: int, what: str, act: Callable[[], _T], find: Callable[[], _T | None] | None = None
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
        self.outcome(milestone).writes.append(what)
        return result

    @contextmanager
    def attempt(self, milestone: int) -> Iterator[None]:
        """A refusal, as on a locked issue, is reported with its milestone and does not stop the others."""
        try:
            yield
        except FaultcastError as error:
            if not getattr(error, "refusal", False):
                raise
            self.fail(milestone, str(error))

    def fail(self, milestone: int, reason: str) -> None:
        outcome = self.outcome(milestone)
        if not outcome.failed:
            outcome.failed, outcome.reason = True, reason

    def explain(self, milestone: int, reason: str) -> None:
        outcome = self.outcome(milestone)
        outcome.reason = outcome.reason or reason


def is_in_doubt(error: FaultcastError) -> bool:
    return getattr(error, "in_doubt", False)
