"""Times between failures, checked and laid out for the likelihoods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.models.nhpp.optimiser import Floats
from config.errors import InputError

_MOST_FAILURES = 250_000
_SHORTEST, _LONGEST = 1e-30, 1e30  # powers of a time must stay within a float


@dataclass(frozen=True)
class Failures:
    gaps: Floats
    tail: float
    instant: float  # what stands for a time of 0 where a model has no value there: half the shortest interval

    @classmethod
    def of(cls, intervals: Sequence[float], tail: float) -> "Failures":
        gaps = np.asarray(intervals, dtype=float)
        if len(gaps) > _MOST_FAILURES:
            raise InputError(f"{len(gaps):,} intervals are over the limit of {_MOST_FAILURES:,}. Fit counts by period.")
        times = np.append(gaps, tail)
        if (wrong := np.flatnonzero(~((times == 0) | (times >= _SHORTEST) & (times <= _LONGEST)))).size:
            what = "The failure-free tail" if wrong[0] == len(gaps) else f"Interval {wrong[0] + 1}"
            remedy = (
                "Give the times in another unit." if 0 < times[wrong[0]] < math.inf else "Give a time of 0 or more."
            )
            raise InputError(f"{what} is {times[wrong[0]]:g}. {remedy}")
        return cls(gaps, float(tail), float(times[times > 0].min()) / 2 if times.any() else 0.0)

    def first(self, count: int) -> "Failures":
        """Return the data as it was known at the failure with this number."""
        return Failures(self.gaps[:count], 0.0, self.instant)

    @property
    def count(self) -> int:
        return len(self.gaps)

    @cached_property
    def times(self) -> Floats:
        return np.cumsum(self.gaps)

    @cached_property
    def starts(self) -> Floats:
        """Return the time at which each interval began, and last the time at which the tail did."""
        return np.append(0.0, self.times)

    @property
    def elapsed(self) -> float:
        return float(self.starts[-1]) + self.tail
