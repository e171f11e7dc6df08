"""What the publisher is given, what it remembers and what it reports."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields

from config.scopes import Scope, milestone_key


@dataclass(frozen=True, kw_only=True)
class Notice:
    """What one scope's tracking issue should show."""

    scope: Scope
    # Makes the comment from the present one, or from None. It may be called more than once, and must give the present
    # text back when there is no news.
    body: Callable[[str | None], str]
    verdict: Callable[[str | None], str]  # the label without its prefix, given the present comment as `body` is
    # `likely`, `at-risk` or `unlikely`, likewise; None for no `due date:` label.
    due_status: Callable[[str | None], str | None] = lambda present: None
    description: str = ""  # a milestone's, as last listed
    summary: str | None = None  # the block to keep in that description; None for no block


@dataclass(frozen=True, kw_only=True)
class KeptElsewhere:
    """A group's milestone whose one tracking issue is in another project."""

    scope: Scope
    url: str  # of that issue; empty until it is opened
    description: str  # the milestone's, as last listed


@dataclass(frozen=True, kw_only=True)
class Publication:
    """What the bot has on one scope. Losing it costs requests, and never a second post."""

    scope_key: str
    issue: int
    author: str
    title: str | None = None  # the one that the bot would give the issue
    url: str = ""
    comment: int | None = None
    comment_author: str | None = None
    text: str | None = None  # the comment, with its marker
    stamp: str | None = None  # how the issue looked when `text` was known to be on it
    checked_at: float = 0.0  # when that was
    finished: bool = False  # the scope is closed, and the issue was dealt with
    closed_by_bot: bool = False
    was_assigned: bool = False  # the issue has been seen in a milestone

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Publication":
        known = {entry.name for entry in fields(cls)}
        stored = json.loads(text)
        if "milestone" in stored:  # as versions before 0.3 wrote it
            stored["scope_key"] = milestone_key(stored["milestone"])
        return cls(**{name: value for name, value in stored.items() if name in known})


@dataclass(kw_only=True)
class Outcome:
    """What happened on one scope, or in a dry run what would have."""

    scope_key: str
    writes: list[str] = field(default_factory=list)  # such as `edit the comment`
    reason: str = ""  # why the comment was not written; empty if it was
    failed: bool = False  # a write was refused, and `reason` says what to mend
    text: str | None = None  # the comment as it stands, or would
    url: str = ""  # the tracking issue's
