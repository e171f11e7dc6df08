"""The observations that an assessment starts from: counts, or times between failures."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from analytics.assessment.lengths import PeriodLengths
from analytics.assessment.results import Count
from config.periods import Period


@dataclass(frozen=True)
class Work:
    """The changes to product code in each period of a series, and the repairs among them."""

    changes: tuple[int, ...]
    repairs: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Series:
    """Faults in consecutive periods."""

    counts: tuple[Count, ...]
    lengths: PeriodLengths | None = None  # None: the periods are alike
    is_release_line: bool = False  # work on it will end, unlike that on a main line
    period: Period | None = None  # None: the unit is not known
    first: int | None = None  # `Period.number` of the first count; None: the rows are only numbered
    idle_periods: int = 0  # whole periods since the last commit of any kind
    earlier_lines: tuple[tuple[int, ...], ...] = ()  # of a young release line: their whole periods, latest line first
    noun: str = "fault"  # what is counted, such as `change` or `repair`
    work: Work | None = None  # of a main line, whose counts fall when its work slows

    @property
    def unit(self) -> str:
        return str(self.period or "period")

    @property
    def whole(self) -> list[int]:
        """Return the counts that may be fitted."""
        return [count.faults for count in self.counts if count.complete]

    @property
    def exposures(self) -> list[float] | None:
        """Return the length of each whole period over their mean length, or None where they are alike."""
        if self.lengths is None:
            return None
        return [exposure for exposure, count in zip(self.lengths.exposures, self.counts, strict=True) if count.complete]

    @property
    def whole_labels(self) -> list[str]:
        return [count.period for count in self.counts if count.complete]

    @property
    def as_of(self) -> date | None:
        """Return the last day of the last whole period, where the calendar is known."""
        places = [place for place, count in enumerate(self.counts) if count.complete]
        if self.period is None or self.first is None or not places:
            return None
        return self.period.last_day(self.first + places[-1])


@dataclass(frozen=True, kw_only=True)
class IntervalSeries:
    """Times between consecutive failures."""

    intervals: Sequence[float]
    tail: float = 0.0  # failure-free time since the last failure
    counted: Series | None = None  # the same history by period, where it has a calendar
