"""The input of an assessment."""

from dataclasses import dataclass

from analytics.results import Count
from config.periods import Period


@dataclass(frozen=True, kw_only=True)
class Series:
    """Faults in consecutive periods."""

    counts: tuple[Count, ...]
    period: Period | None = None  # None: the unit is not known
    first: int | None = None  # `Period.number` of the first count; None: the rows are only numbered
    idle_periods: int = 0  # whole periods since the last commit of any kind

    @property
    def whole(self) -> list[int]:
        """The counts that may be fitted."""
        return [count.faults for count in self.counts if count.complete]
