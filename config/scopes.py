"""What a report is about: a project's branch, one of its release lines or one of its milestones."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

BRANCH_KEY = "branch"


class ScopeKind(StrEnum):
    """The kinds of scope, in the order in which they are listed and worked on."""

    BRANCH = "branch"
    LINE = "line"
    MILESTONE = "milestone"

    @property
    def position(self) -> int:
        return list(ScopeKind).index(self)

    @property
    def noun(self) -> str:
        return "release line" if self is ScopeKind.LINE else self.value


@dataclass(frozen=True)
class Scope:
    kind: ScopeKind
    name: str
    milestone: int | None = None  # the tracker's id, since two milestones can share a title
    due: date | None = None

    @property
    def key(self) -> str:
        """The name that addresses the scope in URLs and in the store: `branch`, `line-NAME` or `milestone-ID`."""
        if self.milestone is not None:
            return milestone_key(self.milestone)
        return BRANCH_KEY if self.kind is ScopeKind.BRANCH else f"line-{self.name}"


def milestone_key(milestone: int) -> str:
    return f"milestone-{milestone}"


def milestone_of(scope_key: str) -> int | None:
    """Return the id of the milestone that a scope's key names, or None for a branch or a release line."""
    kind, _, number = scope_key.partition("-")
    return int(number) if kind == ScopeKind.MILESTONE else None
