"""What the ranking is told about a project. Times are Unix seconds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class ReleaseLine:
    name: str
    forked: int
    last_commit: int


class Pick(NamedTuple):
    """The commit by which a line took a change."""

    commit: str
    time: int


@dataclass(frozen=True, kw_only=True)
class KnownOrigin:
    commit: str
    time: int
    is_stated: bool
    held_by: frozenset[str]  # the names of the lines that have it


@dataclass(frozen=True, kw_only=True)
class LandedChange:
    """A change to product code on the main branch."""

    commit: str
    time: int
    subject: str
    message: str
    labels: tuple[str, ...] = ()
    product_paths: tuple[str, ...]
    other_paths: tuple[tuple[str, str], ...] = ()  # each with its kind, such as `tests`
    files_appeared: tuple[int, ...] = ()  # when each of the product's files was first seen
    commits: int = 1
    lines_written: int = 0
    repair_reason: str | None = None  # None: it is no repair
    is_revert: bool = False
    is_security: bool = False
    origin: KnownOrigin | None = None
    picks: Mapping[str, Pick]  # by the name of the line
    inherited_by: frozenset[str] = frozenset()  # the lines that descend from it, and so had no choice


@dataclass(frozen=True)
class ProjectHistory:
    line: ReleaseLine  # the one that is asked about
    other_lines: tuple[ReleaseLine, ...]
    changes: tuple[LandedChange, ...]  # oldest first

    @property
    def lines(self) -> tuple[ReleaseLine, ...]:
        return (self.line, *self.other_lines)
