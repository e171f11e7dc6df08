"""What `explain` says of a change or a line. Field names are the keys of the public JSON."""

import datetime as dt
from dataclasses import dataclass
from enum import StrEnum

from analytics.assessment.origins import ReportedOrigin

GIVEN = "given"  # the evidence for an origin that the user named


@dataclass(frozen=True, kw_only=True)
class NamedChange:
    commit: str
    subject: str
    date: dt.date  # when it landed


@dataclass(frozen=True, kw_only=True)
class NamedSuspect(NamedChange):
    chance: float
    reasons: tuple[str, ...]


class LineState(StrEnum):
    AFFECTED = "affected"
    FIXED = "fixed"
    UNAFFECTED = "unaffected"
    UNSURE = "unsure"


@dataclass(frozen=True)
class LineImpact:
    ref: str
    state: LineState
    reason: str = ""  # why the line is taken to have the repair, or to have the origin or lack it


@dataclass(frozen=True)
class Span:
    """A run of one product's releases, in the order of their versions."""

    first: str
    last: str


@dataclass(frozen=True, kw_only=True)
class Impact:
    """Where one fault is, in brief. It is small enough to store for every repair, and most new tags leave it alone."""

    has_releases: bool = False
    affected: tuple[Span, ...] = ()
    unsure: tuple[Span, ...] = ()
    may_be_older: bool = False  # a line took the repair although it lacks the traced origin
    first_fixed: tuple[str, ...] = ()  # on each line
    lines: tuple[LineImpact, ...] = ()  # the stable branches, oldest first, and then the main one


@dataclass(frozen=True, kw_only=True)
class Explanation:
    commit: str | None  # None for a line of a file
    subject: str  # or the text of the line
    date: dt.date | None = None
    location: str | None = None  # `src/parse.c:120`
    is_repair: bool = False  # by the ledger
    origin: ReportedOrigin | None = None
    origin_subject: str | None = None
    untraced: str | None = None  # why there is no origin
    suspects: tuple[NamedSuspect, ...] = ()
    impact: Impact = Impact()
    repairs: tuple[NamedChange, ...] = ()  # the later ones whose origin is this change
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Extent:
    """Where one fault is, in full."""

    affected: tuple[str, ...] = ()  # releases that hold the origin and lack the repair
    fixed: tuple[str, ...] = ()  # releases that hold the repair
    unsure: tuple[str, ...] = ()
    introduced_by: tuple[str, ...] = ()  # the origin, its copies, and reverts of the repair
    fixed_by: tuple[str, ...] = ()  # the repair, its copies, and reverts of the origin
