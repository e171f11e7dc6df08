"""What the harvest of a repository yields, and the ledger that is made of it. Times are Unix seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

# A change that a squashed batch of picks lists: its request, its title, whether it is a repair, and why.
ListedPick = tuple[int | None, str, bool, str]


@dataclass(slots=True)
class Change:
    """The unit of registration: one commit, or a merged request with the commits that it brought in."""

    commits: tuple[str, ...]  # the first one identifies the change
    time: int
    subject: str
    paths: tuple[str, ...]
    parent: str | None  # the first parent; None for a root commit
    request: int | None = None  # the pull or merge request that the message names
    closes: tuple[str, ...] = ()  # `#12`, `owner/name#12`
    keys: tuple[str, ...] = ()  # `PROJ-123`
    has_reference: bool = False  # names any issue or request, closing it or not
    picked_from: tuple[str, ...] = ()
    reverts: str | None = None  # the hash or the subject of what it undoes
    bump: str | None = None  # why this is a version or dependency bump
    corrective: bool = False  # by the message alone
    corrective_reason: str = ""
    merged_by: str | None = None  # a merge that names no request, which a tracker may still know as one
    request_project: str | None = None  # whose request it is, if the message says
    listed_picks: tuple[ListedPick, ...] = ()


@dataclass(frozen=True, slots=True)
class Tag:
    name: str
    time: int


@dataclass(frozen=True, kw_only=True)
class GitScope:
    """The commits that get a curve."""

    ref: str | None = None  # None: the default branch
    since: str | None = None  # a ref or a date
    exclude: tuple[str, ...] = ()  # refs whose commits are left out
    until: date | None = None  # the last day observed; None: today

    @property
    def is_whole_branch(self) -> bool:
        return self.since is None and not self.exclude

    def describe(self, ref: str, paths: Sequence[str] = ()) -> str:
        """Such as `5-2-stable, not main`. `ref` is the branch that the scope turned out to be on."""
        since = [f"since {self.since}"] if self.since else []
        return ", ".join([ref, *since, *(f"not {name}" for name in self.exclude), *(f"in {path}" for path in paths)])


@dataclass(frozen=True)
class Attribute:
    """A `linguist-vendored` or `linguist-generated` in a `.gitattributes` file."""

    pattern: str  # from the top of the repository
    kind: str  # `vendored` or `generated`
    is_set: bool | None  # None: it takes back what earlier lines said


@dataclass(frozen=True, kw_only=True)
class SourceTree:
    """What the repository shows about its files, on the last day of a scope."""

    own_folders: tuple[str, ...] = ()  # product code, despite a name such as `deps`
    libraries: tuple[str, ...] = ()  # folders that are imported, whatever their names
    harnesses: tuple[str, ...] = ()  # folders of code that only tests use
    developer_scripts: tuple[str, ...] = ()  # under their present and their earlier paths
    submodules: tuple[str, ...] = ()
    attributes: tuple[Attribute, ...] = ()
    moved: dict[str, str] = field(default_factory=dict)  # from a file's old path to its present one
    # From a file that is gone to the present path of its folder, or to None if that is gone too or is the top.
    deleted: dict[str, str | None] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class History:
    """One scope of a repository."""

    ref: str  # as a person would name it
    changes: list[Change]  # oldest first
    start: date | None = None  # where a date cut the scope short; None: it starts with its first change
    last_commit: int | None = None  # of any kind
    tags: tuple[Tag, ...] = ()
    notes: tuple[str, ...] = ()  # caveats that must reach the reader
    tree: SourceTree = field(default_factory=SourceTree)


class CountingRuling(StrEnum):
    """Why an entry is or is not a fault, as a report sums it up."""

    COUNTED = "counted"
    NOT_PRODUCT = "no product code"
    BUMP = "version or dependency bump"
    SAME_FAULT = "part of an earlier fault"
    NOT_REPAIR = "not a repair"
    NO_REFERENCE = "no issue or request named"
    ROOT_OR_EMPTY = "root or empty commit"
    OUTSIDE_PATHS = "outside the chosen paths"
    NOT_BUG = "not a bug report"
    DISMISSED = "duplicate or not planned"
    OVERRULED = "left out by a person"


_COUNTED = CountingRuling.COUNTED  # looking up a member costs more than all else in a pass over a ledger


@dataclass(slots=True)
class LedgerEntry:
    """A row of the ledger: a change or an issue, counted or not, and why."""

    key: str  # stable: the identifying commit, `COMMIT#2` for a later pick in a squashed batch, or `#12` for an issue
    commits: tuple[str, ...]
    time: int
    subject: str  # never a confidential issue's title
    ruling: CountingRuling
    reason: str
    paths: tuple[str, ...] = ()  # product code only
    request: int | None = None
    issues: tuple[int, ...] = ()  # this project's issues that it closes, or is
    milestones: tuple[int, ...] = ()  # `Milestone.id` of its request and issues
    counted_by_other: bool = False  # under `corrective` if the ledger is under `paper`, and the other way round

    @property
    def counted(self) -> bool:
        return self.ruling is _COUNTED
