"""The run-off triangle: when code was written, and when the faults in it were repaired. Times are in days."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analytics.forecasting.counts.steps import Floats

YEAR = 365.25
MONTH = YEAR / 12
# The ages at which the rate of repair may change. It falls fastest in the first weeks.
AGE_BANDS = np.array([0, 7, 14, MONTH, 2 * MONTH, 3 * MONTH, 6 * MONTH, YEAR, 2 * YEAR, 4 * YEAR, 8 * YEAR, np.inf])
_MOST_LINES = 2000  # a larger change is mostly imported or generated
# How fast the past fades. The steady outcome rests on fewer repairs than the rates do, so it looks further back.
_RATE_HALF_LIFE, _STEADY_HALF_LIFE = YEAR / 2, YEAR
_MOST_SWING = 1.0  # a project that stopped or took off once need not do so again
_DAYS_BACK, _DAYS_AHEAD = np.arange(0.5, 7 * YEAR), np.arange(0.5, YEAR)  # each at noon


def exposure_of(lines: Floats) -> Floats:
    """Return how much changes of so many lines expose to faults. Four times the lines bring about twice as many."""
    return np.sqrt(np.minimum(lines, _MOST_LINES))


@dataclass(frozen=True, kw_only=True)
class Triangle:
    """A body of code, and the repairs that were traced to it before `now`."""

    now: float
    start: float  # of the project, which a part of its code shares
    written: Floats  # when each change landed, in order
    exposure: Floats  # of each change
    repaired: Floats  # when each repair landed
    origin: Floats  # when the change that it mends did, which is never later

    @property
    def youth(self) -> float:
        """1 for a project in its first year, which is still filling up with code, and 0 from its fourth."""
        return float(np.interp(self.now - self.start, (YEAR, 3 * YEAR), (1, 0)))

    def part(self, changes: NDArray[np.bool_], repairs: NDArray[np.bool_]) -> "Triangle":
        return replace(
            self,
            written=self.written[changes],
            exposure=self.exposure[changes],
            repaired=self.repaired[repairs],
            origin=self.origin[repairs],
        )

    def until(self, day: float) -> "Triangle":
        """Return the code and the repairs that were known on an earlier day."""
        return replace(self.part(self.written < day, self.repaired < day), now=day)

    def written_since(self, day: float) -> "Triangle":
        return self.part(self.written >= day, self.origin >= day)

    def outcome(self, day: float) -> int:
        """Count the next year's repairs to the code that was written before a day, which is what is forecast."""
        return int(np.sum((self.origin < day) & (day <= self.repaired) & (self.repaired < day + YEAR)))

    @cached_property
    def recent_repairs(self) -> Floats:
        """The repairs in each band of age, each counting for less the longer ago it was."""
        weights = _faded(self.now - self.repaired, _RATE_HALF_LIFE)
        return np.histogram(self.repaired - self.origin, AGE_BANDS, weights=weights)[0]

    @cached_property
    def recent_exposure(self) -> Floats:
        """Exposure times the days that it spent in each band of age, weighted as `recent_repairs` is."""
        return _faded(_DAYS_BACK, _RATE_HALF_LIFE) @ self._exposure_by_age(self.now - _DAYS_BACK)

    @cached_property
    def steady_outcome(self) -> float:
        """The outcome if the project goes on as of late.

        A repair to code of a quarter's age is in the outcome of a quarter of a year's forecasts, and one to code of a
        year's age is in all of them.
        """
        shares = np.minimum((self.repaired - self.origin) / YEAR, 1)
        days = _faded(_DAYS_BACK[: math.ceil(self.now - self.start)], _STEADY_HALF_LIFE).sum()
        return float(_faded(self.now - self.repaired, _STEADY_HALF_LIFE) @ shares * YEAR / days)

    @cached_property
    def burstiness(self) -> float:
        """How much the last two years' repairs vary from month to month."""
        return self.variation_of_repairs(MONTH, 24)

    @cached_property
    def swing(self) -> float:
        """How much the project's pace has shifted for longer: in five years of repairs, and in three of new code."""
        written = self._by_period(self.written, YEAR / 2, 6, self.exposure)
        of_code = float(written.var() / written.mean() ** 2) if written.any() else 0.0
        return min(self.variation_of_repairs(YEAR, 5), _MOST_SWING) + min(of_code, _MOST_SWING)

    def variation_of_repairs(self, days: float, periods: int) -> float:
        """Return the variance of the last periods' repairs beyond that of chance, over the square of their mean."""
        counts = self._by_period(self.repaired, days, periods)
        if len(counts) < 2 or not counts.any():
            return 0.0
        return max(float((counts.var(ddof=1) / counts.mean() - 1) / counts.mean()), 0.0)

    def coming_exposure(self, wait: float = 0) -> Floats:
        """Exposure times the days that it will spend in each band of age, over the year that begins after a wait."""
        total: Floats = self._exposure_by_age(self.now + wait + _DAYS_AHEAD).sum(axis=0)
        return total

    def _by_period(self, times: Floats, days: float, most: int, weights: Floats | None = None) -> Floats:
        """Sum events over the latest periods of so many days, leaving out those from before the project began."""
        edges = np.arange(min(int((self.now - self.start) / days), most) + 1) * days
        return np.histogram(self.now - times, edges, weights=weights)[0] if len(edges) > 1 else np.zeros(0)

    def _exposure_by_age(self, days: Floats) -> Floats:
        """Return the exposure in each band of age, with a row for each day and a column for each band."""
        written_by = np.concatenate([[0], np.cumsum(self.exposure)])
        at_least_so_old = written_by[np.searchsorted(self.written, days[:, None] - AGE_BANDS)]
        within: Floats = -np.diff(at_least_so_old)
        return within


def _faded(days_ago: Floats, half_life: float) -> Floats:
    return np.exp2(-days_ago / half_life)
