"""What a backlog forecast finds. Field names are the keys of the public JSON, and every interval is a 90% one."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from config.severity import Severity

LIKELY, UNLIKELY = 0.7, 0.3
_STATUS_MARGIN = 0.05
HORIZON = 42  # days: how far ahead the open count is forecast at least, and where its track record is kept


class DueStatus(StrEnum):
    LIKELY = "likely"
    AT_RISK = "at-risk"
    UNLIKELY = "unlikely"


def due_status(chance: float, previous: DueStatus | None = None) -> DueStatus:
    """Name a chance. The previous name stays until the chance is well past its edge, so that a label does not flap."""
    if previous in (_status_of(chance - _STATUS_MARGIN), _status_of(chance + _STATUS_MARGIN)):
        return previous
    return _status_of(chance)


def _status_of(chance: float) -> DueStatus:
    if chance >= LIKELY:
        return DueStatus.LIKELY
    return DueStatus.UNLIKELY if chance < UNLIKELY else DueStatus.AT_RISK


@dataclass(frozen=True)
class OpenRange:
    low: int
    median: int
    high: int


@dataclass(frozen=True)
class DateRange:
    """None stands for a day beyond the forecast's reach."""

    low: date | None
    median: date | None
    high: date | None


@dataclass(frozen=True, kw_only=True)
class Clearance:
    """When a set of bugs will be closed. The two answers about the due date are None if there is none."""

    open: int
    chance: float | None  # of a day with none open, by the due date
    open_at_due: OpenRange | None
    clear: DateRange  # the first day with none open


@dataclass(frozen=True, kw_only=True)
class Deferral:
    """The chance if this many of the least severe open issues left today. Blockers and security issues never do."""

    bugs: int
    chance: float
    keys: tuple[str, ...] = ()  # which they are, if they are few


@dataclass(frozen=True, kw_only=True)
class Turnover:
    """How many issues came and went in the latest `days`."""

    days: int
    arrived: int
    left: int


@dataclass(frozen=True)
class OpenOnDay:
    day: date
    open: int


@dataclass(frozen=True)
class OpenForecast:
    day: date
    low: int
    median: int
    high: int


@dataclass(frozen=True, kw_only=True)
class Threat:
    """An open issue that stands in the way of the date."""

    key: str  # `#12` or `PROJ-123`
    title: str
    url: str | None
    quiet_url: str | None  # leads there too, and leaves no trace on the bug when it is posted
    age: int  # in days
    blocker: bool
    chance_open: float | None  # that it is still open on the due date
    severity: Severity = Severity.NORMAL
    is_bug: bool = True

    @property
    def is_grave(self) -> bool:
        return self.blocker or self.severity is Severity.SECURITY


@dataclass(frozen=True, kw_only=True)
class KnownBugs:
    """Open bugs that no due date is set for."""

    open: int
    blockers: int
    turnover: Turnover | None = None
    threats: tuple[Threat, ...] = ()


@dataclass(frozen=True, kw_only=True)
class UnplannedBlockers:
    """The project's open blockers that no open milestone holds."""

    open: int
    in_closed_milestones: int = 0  # the rest have no milestone at all
    threats: tuple[Threat, ...] = ()


@dataclass(frozen=True, kw_only=True)
class BacklogRecord:
    """How the project's past forecasts of the open count came out, `horizon` days later."""

    horizon: int
    forecasts: int
    held: int  # outcomes inside the interval
    error_ratio: float | None  # against assuming no change; under 1 is better


@dataclass(frozen=True, kw_only=True)
class WorkForecast(Clearance):
    """All that is forecast of a set of a milestone's issues."""

    status: DueStatus | None = None
    closed: int = 0
    blockers: Clearance | None = None  # None where none of them has been a blocker
    deferral: Deferral | None = None  # None where it would not help, or is not needed
    turnover: Turnover | None = None  # None for a backlog under two weeks old
    history: tuple[OpenOnDay, ...] = ()  # the days on which the count changed, and the last that is known
    band: tuple[OpenForecast, ...] = ()  # from that day to the due date or a little past it
    threats: tuple[Threat, ...] = ()  # the gravest first

    @property
    def open_blockers(self) -> int:
        return self.blockers.open if self.blockers else 0


@dataclass(frozen=True, kw_only=True)
class AllWork(WorkForecast):
    """A milestone's bugs and its other issues together."""

    other: int  # how many of the open ones are not bugs


@dataclass(frozen=True, kw_only=True)
class Backlog(WorkForecast):
    """The forecast for a milestone. Its own figures are those of the bugs alone."""

    milestone: str | None  # None: the bugs that are in no milestone
    until: date  # the last day that is known
    due: date | None
    all_work: AllWork | None = None  # None where only bugs are open
    other_closed: int = 0
    unplanned_blockers: UnplannedBlockers | None = None
    track_record: BacklogRecord | None = None
    notes: tuple[str, ...] = ()

    @property
    def whole(self) -> WorkForecast:
        """Return the forecast for all that is open, which decides whether the milestone makes its date."""
        return self.all_work or self

    @property
    def is_empty(self) -> bool:
        return not (self.whole.open or self.closed or self.other_closed)

    @property
    def label_status(self) -> DueStatus | None:
        """Return the status for the due date's label. A milestone with nothing planned has earned none."""
        return None if self.is_empty else self.whole.status
