"""The discrete model: each of N₀ faults is found at the rate k, so the number found by any time is binomial."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from scipy.special import betainc, digamma, polygamma

from analytics.assessment.results import QUANTILES, Interval


def chance_found_at_most(found: int, n0: int, k: float, time: float) -> float:
    """Return the chance that at most `found` faults are found by `time`, from the Kolmogorov equations (1)."""
    return 1.0 if found >= n0 else float(betainc(n0 - found, found + 1, math.exp(-k * time)))


def found_range(n0: int, k: float, time: float) -> Interval:
    """Return the range of the number of faults found by this time."""

    def chance(found: int) -> float:
        return chance_found_at_most(found, n0, k, time)

    return Interval(*(bisect_left(range(n0), level, key=chance) for level in QUANTILES))


def remaining_range(n0: int, k: float, time: float) -> Interval:
    """Return the range of the number of faults not yet found at this time."""

    def chance(remaining: int) -> float:
        return 1 - chance_found_at_most(n0 - remaining - 1, n0, k, time)

    return Interval(*(bisect_left(range(n0), level, key=chance) for level in QUANTILES))


def chance_clear(n0: float, k: float, times: Sequence[float]) -> list[float]:
    """The chance that every fault is found by each time from the start: equation (9)."""
    return [(-math.expm1(-k * time)) ** n0 if time > 0 else 0.0 for time in times]


def time_to_clear(n0: float, k: float, probability: float) -> float:
    """The time from the start by which every fault is found with this probability."""
    return -math.log(-math.expm1(math.log(probability) / n0)) / k


def mean_time_to_clear(n0: float, k: float) -> float:
    """Return the mean time to find every fault, (1 + 1/2 + … + 1/N₀)/k, for any real N₀."""
    return float(digamma(n0 + 1) - digamma(1)) / k


def deviation_of_time_to_clear(n0: float, k: float) -> float:
    """Return the standard deviation of the time to find every fault. The waits' variances 1/(ik)² add."""
    return math.sqrt(polygamma(1, 1) - polygamma(1, n0 + 1)) / k
