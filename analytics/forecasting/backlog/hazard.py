"""The rate at which an open bug leaves, by its age: a piecewise exponential model with Gamma priors.

In each band of age j, with d_j exits in x_j days of exposure, a prior rate h_j and a prior weight of k exits:

    level  c = (Σ d_j + k) / (Σ h_j x_j + k)
    rate   λ_j = (d_j + k) / (x_j + k / (c h_j))

An open bug adds exposure and no exit (right censoring). A bug adds none from before it joined (left truncation).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from analytics.forecasting.backlog.stays import Flags, Floats, Stays, usual_share

AGE_EDGES = np.array([0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1e7])  # in days
PRIOR_EXITS = 10


@dataclass(frozen=True)
class Exposure:
    """For each band of age, the bugs that left and the days that bugs spent open."""

    exits: Floats
    days: Floats

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(len(AGE_EDGES) - 1), np.zeros(len(AGE_EDGES) - 1))

    @classmethod
    def of(cls, stays: Stays, *, since: float, memory: float, censored: Flags | bool = False) -> Self:
        """Measure it from the day `since`. What happened t days ago weighs exp(−t / memory).

        A bulk close says little about the pace of work, so it counts as no more than a very busy day. It counts as no
        less either, or closing one more bug would slow the forecast.
        """
        seen = (stays.left >= since) & (since <= 0)
        exited = (np.isfinite(stays.left) & ~np.asarray(censored))[seen]
        counted = usual_share(stays.left)[seen]
        stays = stays.only(seen)
        now = stays.ages
        first = np.maximum(stays.joined, since) - stays.opened
        last = np.minimum(stays.left - stays.opened + 0.5, now)  # a bug leaves at midday
        weights = np.exp((np.clip(AGE_EDGES, first[:, None], last[:, None]) - now[:, None]) / memory)
        bands = np.searchsorted(AGE_EDGES, last[exited]) - 1
        exits = np.bincount(bands, (counted * weights[:, -1])[exited], len(AGE_EDGES) - 1)
        return cls(exits.astype(float), memory * np.diff(weights).sum(axis=0))

    def __add__(self, other: Self) -> Self:
        return type(self)(self.exits + other.exits, self.days + other.days)


@dataclass(frozen=True)
class ClosingHazard:
    rates: Floats  # a day, in each band of age

    def updated(self, seen: Exposure) -> Self:
        expected = self.level(seen, PRIOR_EXITS) * self.rates
        return type(self)((seen.exits + PRIOR_EXITS) / (seen.days + PRIOR_EXITS / expected))

    def level(self, seen: Exposure, prior_exits: float) -> float:
        """Return how many times faster than this hazard those bugs left, shrunk towards 1."""
        return float((seen.exits.sum() + prior_exits) / (seen.days @ self.rates + prior_exits))

    def cumulative(self, ages: Floats) -> Floats:
        return np.asarray(np.interp(ages, AGE_EDGES, self._at_edges))

    def days_to_gather(self, hazard: Floats | float, ages: Floats) -> Floats:
        """Return how long it is until bugs of these ages have been exposed to so much more hazard."""
        return np.asarray(np.interp(self.cumulative(ages) + hazard, self._at_edges, AGE_EDGES) - ages)

    @cached_property
    def _at_edges(self) -> Floats:
        return np.concatenate([[0], np.cumsum(self.rates * np.diff(AGE_EDGES))])
