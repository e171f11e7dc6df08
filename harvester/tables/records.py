"""What a user says about a table, and what is read from it. The command line imports this, so it stays light."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum

from config.periods import Period

PATH_SEPARATOR = "\\"  # as in Azure Boards' `Shop\Release 2.1\Sprint 9`
_DEEPEST_PATH = 14  # Azure Boards' own limit


class Kind(StrEnum):
    COUNTS = "counts"  # faults in each period
    CUMULATIVE = "cumulative"  # faults so far
    DATES = "dates"  # one row for each fault
    INTERVALS = "intervals"  # times between failures
    TIMES = "times"  # times of failures, from the start of testing


TIMED_KINDS = (Kind.INTERVALS, Kind.TIMES)


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class Missing(StrEnum):
    REFUSE = "refuse"
    ZERO = "zero"


class Repeated(StrEnum):
    REFUSE = "refuse"
    ADD = "add"


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Each field is the flag of the same name. None leaves the matter to the table."""

    kind: Kind | None = None
    column: str | None = None
    date_column: str | None = None
    closed_column: str | None = None
    milestone_column: str | None = None
    series: str | None = None
    where: tuple[str, ...] = ()  # COLUMN=VALUE or COLUMN!=VALUE
    sheet: str | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    missing: Missing = Missing.REFUSE
    repeated: Repeated = Repeated.REFUSE
    period: Period | None = None
    until: date | None = None
    tail: float | None = None
    running: str | None = None  # COLUMN=VALUE


@dataclass(frozen=True, kw_only=True)
class CountedSeries:
    """Faults in consecutive periods, oldest first."""

    name: str | None
    labels: tuple[str, ...]
    counts: tuple[float, ...]  # ints, unless the table holds a model's exact values
    complete: tuple[bool, ...]  # only the first and the last can be unfinished
    period: Period | None = None  # None: the unit is not known
    first: int | None = None  # `Period.number` of the first count; None: the rows are only numbered
    lengths: tuple[float, ...] | None = None  # of each period, where they differ
    length_unit: str | None = None  # singular, such as "hour"


@dataclass(frozen=True, kw_only=True)
class TableContents:
    reading: str = ""  # one sentence: which column was read, and how many rows were counted and left out
    notes: tuple[str, ...] = ()  # what was assumed or left out; `Warning:` begins those that could change the answer


@dataclass(frozen=True, kw_only=True)
class CountsTable(TableContents):
    series: tuple[CountedSeries, ...]  # at least one, in the table's order
    # Reads an export again, with its closing dates.
    bugs: Callable[[], "BugExport | None"] = field(default=lambda: None, compare=False)


@dataclass(frozen=True, kw_only=True)
class IntervalsTable(TableContents):
    intervals: tuple[float, ...]
    tail: float = 0.0  # time without a failure after the last one
    unit: str | None = None  # singular, such as "hour"
    bugs: Callable[[], "BugExport | None"] = field(default=lambda: None, compare=False)


@dataclass(frozen=True, kw_only=True, slots=True)
class ExportedBug:
    key: str  # `row 7` where the export has none
    title: str
    opened: datetime
    closed: datetime | None  # never before `opened`
    milestones: tuple[str, ...]
    priorities: tuple[str, ...]  # its priority and its severity, as written
    labels: tuple[str, ...]
    due: date | None
    dismissed: bool  # no fault, such as a duplicate, though it was open until `closed`


@dataclass(frozen=True, kw_only=True)
class BugExport(TableContents):
    """The bugs of a tracker's export, as they stood at the end of observation."""

    bugs: tuple[ExportedBug, ...]
    milestone_due: Mapping[str, date]
    is_by_sprint: bool = False  # the export has no milestones, and its sprints stand in for them
    # Reads the export again, for its features, tasks and other issues that are no bugs.
    other_work: Callable[[], tuple[ExportedBug, ...]] = field(default=tuple, compare=False)
    # The warnings of that second reading.
    other_work_warnings: Callable[[], tuple[str, ...]] = field(default=tuple, compare=False)


@dataclass(frozen=True, kw_only=True)
class DurationsTable(TableContents):
    """Times to failure or to repair, or how long each bug of an export stayed open."""

    ended: tuple[float, ...]
    running: tuple[float, ...]  # how long the others had lasted when observation stopped
    unit: str | None = None  # singular, such as "hour"
    are_bugs: bool = False


def enclosing_milestones(path: str) -> list[str]:
    """Return the milestones above one in an iteration path, outermost first."""
    *parents, _ = path.split(PATH_SEPARATOR, _DEEPEST_PATH)
    return [PATH_SEPARATOR.join(parents[:depth]) for depth in range(1, len(parents) + 1) if parents[depth - 1]]
