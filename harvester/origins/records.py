"""What tracing a scope yields. Times are Unix seconds."""

from dataclasses import dataclass
from enum import StrEnum


@dataclass(frozen=True, slots=True)
class WrittenCode:
    """The product code that one change wrote. Comments, and lines that it only moved or reformatted, are not in it."""

    key: str  # of the change's entry in the ledger
    time: int
    lines: dict[str, int]  # by the path that each file had then
    new_names: int = 0  # words in those lines that are in none of the lines that it removed
    conditions: int = 0  # branches, loops, `&&` and `||` in those lines
    has_tests: bool = False  # it also changed tests
    functions: tuple[str, ...] = ()  # up to three in which it wrote most, in `main_path`
    main_path: str = ""  # the file to read first; empty if that is outside the chosen paths
    replaced: int = 0  # lines of code that it changed or deleted


class Evidence(StrEnum):
    STATED = "stated"
    LINES = "lines"
    NEIGHBOURS = "neighbours"


class Untraced(StrEnum):
    """Why a repair has no origin."""

    NEW_FILES = "only new files"
    NO_CODE = "no change to code"
    UNREADABLE = "unreadable files"


@dataclass(frozen=True, slots=True)
class Origin:
    commit: str
    change: str | None  # the key of the entry that holds the commit; None if the scope has none
    time: int  # when that change landed
    evidence: Evidence
    traced: str | None  # the commit that the lines alone point to


@dataclass(frozen=True, slots=True)
class Suspect:
    """A commit that the code alone points to as the origin of a fault."""

    commit: str
    subject: str
    time: int  # when it landed
    chance: float
    reasons: tuple[str, ...]  # whole sentences, with code in backticks
    evidence: Evidence


@dataclass(frozen=True, slots=True)
class Repair:
    key: str
    time: int
    paths: tuple[str, ...]
    origin: Origin | None
    untraced: Untraced | None = None
    suspects: tuple[Suspect, ...] = ()  # likeliest first


@dataclass(frozen=True, slots=True)
class Backport:
    """A repair on the main branch that a release line lacks, though it has the origin."""

    key: str
    time: int
    subject: str
    origin: Origin


@dataclass(frozen=True)
class Backports:
    branch: str  # the main one
    repairs: int  # on it since the line forked
    candidates: list[Backport]  # the best evidence first, and then the newest


@dataclass(frozen=True)
class Tracing:
    writings: list[WrittenCode]  # oldest first, like the repairs
    repairs: list[Repair]
    stated: int  # repairs that state their origin
    agreed: int  # those of them whose lines point to the same change
    notes: tuple[str, ...] = ()
    backports: Backports | None = None  # for a release line
    download_failed: bool = False

    @property
    def origins(self) -> dict[str, Origin]:
        """Return each traced repair's origin, by the repair's key."""
        return {repair.key: repair.origin for repair in self.repairs if repair.origin}
