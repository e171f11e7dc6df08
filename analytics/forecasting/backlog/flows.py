"""How fast bugs enter and leave one milestone at present."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from analytics.forecasting.backlog.hazard import ClosingHazard, Exposure
from analytics.forecasting.backlog.stays import Floats, Stays, in_bulk

# Memories are in days. A drift is how far the future strays from the present, as a deviation of the logarithm.
_PACE_MEMORY, _PACE_DRIFT, _PACE_PRIOR_EXITS = 42, 0.5, 5
_ARRIVAL_MEMORY, _ARRIVAL_DRIFT = 180, 0.5
_PRIOR_ARRIVALS, _PRIOR_DAYS = 0.5, 14  # so that two bugs on a milestone's second day are not two a day
_LULL_MEMORY, _LULL_PRIOR_ARRIVALS = 21, 2
# Gauss–Hermite quadrature over a standard normal.
_GAUSS_SCORES, _GAUSS_WEIGHTS = np.array([-1, 0, 1]) * math.sqrt(3), np.array([1, 4, 1]) / 6


@dataclass(frozen=True)
class LogNormal:
    median: float
    spread: float

    @classmethod
    def of_rate(cls, rate: float, events: float, drift: float) -> Self:
        """Describe a rate that was estimated from so many events, and will drift."""
        return cls(rate, math.sqrt(1 / max(events, 1) + drift**2))

    def at(self, normal_scores: Floats) -> Floats:
        return self.median * np.exp(self.spread * normal_scores)


@dataclass(frozen=True, kw_only=True)
class Flows:
    hazard: ClosingHazard  # the project's
    pace: LogNormal  # the milestone's multiple of it
    blocker_pace: float  # a further multiple, for blockers
    arrivals: LogNormal  # a day
    past_arrivals: Stays  # new bugs resemble these: as old when they join, and as often blockers
    past_weights: Floats
    days_worked: float

    @classmethod
    def of(cls, stays: Stays, hazard: ClosingHazard, blocker_pace: float = 1) -> Self:
        began = stays.work_began
        # Where nothing is closed yet, all the waiting counts: that is what tells a stalled milestone from a new one.
        since = began if began <= 1 else -np.inf
        # A deferral is no progress, and must not make the bugs that stay look quicker.
        recent = Exposure.of(stays, since=since, memory=_PACE_MEMORY, censored=stays.deferred)
        pace = hazard.level(recent, _PACE_PRIOR_EXITS)
        first_day = stays.joined.min(initial=0)
        past = stays.only((stays.joined > first_day) & ~in_bulk(stays.joined))
        return cls(
            hazard=hazard,
            pace=LogNormal.of_rate(pace, recent.exits.sum() + _PACE_PRIOR_EXITS, _PACE_DRIFT),
            blocker_pace=blocker_pace,
            arrivals=_arrivals(past.joined, first_day) if len(stays) else LogNormal(0, 0),
            past_arrivals=past,
            past_weights=np.exp(past.joined / _ARRIVAL_MEMORY),
            days_worked=max(1 - began, 0),
        )

    def wrap_up_features(self, ages: Floats) -> Floats:
        """Return 1, and the logarithms of the work that is open and of the days worked so far.

        The work is the sum of the open bugs' half-lives, so closing a bug can only bring the end nearer.
        """
        half_lives = self.hazard.days_to_gather(math.log(2) / self.pace.median, ages if len(ages) else np.zeros(1))
        return np.array([1, math.log(half_lives.sum()), math.log(self.days_worked + 7)])

    def expected_open(self, ages: Floats, days: int) -> float:
        """Return the mean open count after so many days, with no wrap-up."""
        cumulative, paces = self.hazard.cumulative, self.pace.at(_GAUSS_SCORES)[:, None]
        old = np.exp(-paces * (cumulative(ages + days) - cumulative(ages)))
        new = np.exp(-paces * cumulative(np.arange(1.0, days + 1)))
        arrivals = self.arrivals.at(_GAUSS_SCORES) @ _GAUSS_WEIGHTS
        return float((old.sum(axis=1) + arrivals * new.sum(axis=1)) @ _GAUSS_WEIGHTS)


def _arrivals(days: Floats, first_day: float) -> LogNormal:
    """A busy spell tends to pass and a lull to last, so the latest weeks can only lower the usual rate."""

    def remembered(memory: float) -> tuple[float, float]:
        return float(np.exp(days / memory).sum()), memory * -math.expm1(first_day / memory)

    arrived, span = remembered(_ARRIVAL_MEMORY)
    arrived += _PRIOR_ARRIVALS
    usual = arrived / (span + _PRIOR_DAYS * math.exp(first_day / _ARRIVAL_MEMORY))
    lately, span = remembered(_LULL_MEMORY)
    lull = (lately + _LULL_PRIOR_ARRIVALS) / (usual * span + _LULL_PRIOR_ARRIVALS)
    return LogNormal.of_rate(usual * min(lull, 1), arrived, _ARRIVAL_DRIFT)
