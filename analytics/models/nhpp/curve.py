"""A growth curve, which is the mean value function of an NHPP, and the pieces that curves are written with."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from analytics.models.nhpp.optimiser import Floats, SearchAxis

Numbers = Floats | float

NEARLY_ZERO = 1e-13  # a curve is as good as its limit here, and still has a value
# ln(1 + x) for some x from 0 to infinity, such as a rate times the time observed.
AMOUNT = SearchAxis(NEARLY_ZERO, 25, (NEARLY_ZERO, 0.3, 0.7, 1.2, 1.7, 2.3, 3, 3.8, 4.8, 6, 8))
SHARE = SearchAxis(0, 1, (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1), closed_low=True, closed_high=True)
POWER = SearchAxis(-25, 12, (-3, -1.5, -0.7, 0, 0.5, 1, 1.7, 2.5, 3.5))  # the logarithm of an exponent


@dataclass(frozen=True)
class Span:
    """The observation that a curve is fitted to. It sets the scale of the coordinates."""

    length: float
    first: float  # the end of the first period, or the first failure

    def rate(self, amount: Floats) -> Floats:
        return np.expm1(amount) / self.length


class GrowthCurve(ABC):
    """The shape of m(t), the faults expected by time t, at a batch of points: `at` holds a column for each axis."""

    name: ClassVar[str]
    axes: ClassVar[tuple[SearchAxis, ...]]
    bounded: ClassVar[bool] = True
    regular_start: ClassVar[bool] = False  # the rate at time 0 can neither vanish nor outgrow the rest without cost

    @abstractmethod
    def __init__(self, span: Span, at: Sequence[Floats]) -> None: ...

    @abstractmethod
    def log_gain(self, t: Numbers, width: Numbers) -> Floats:
        """ln(m(t + width) - m(t)) at a scale of 1. It must not subtract the two: a tiny width gives the rate."""

    @abstractmethod
    def parameters(self, a: Floats) -> dict[str, Floats]:
        """Return the parameters that a report shows, for the curve at the scale `a`."""

    def log_by(self, t: float) -> Floats:
        """Return ln m(t), the logarithm of the faults expected by time t."""
        return self.log_gain(0.0, t)

    def log_left(self, t: Numbers) -> Floats:
        """ln(m(∞) - m(t)) of a bounded curve."""
        return self.log_gain(t, np.inf)


class DetectionCurve(GrowthCurve):
    """m(t) = a(1 - e^(-H(t))), where H is the hazard that each fault has run by time t."""

    @abstractmethod
    def hazard(self, t: Numbers, width: Numbers) -> Floats:
        """H(t + width) - H(t)."""

    def log_gain(self, t: Numbers, width: Numbers) -> Floats:
        return self.log_left(t) + log_found(self.hazard(t, width))

    def log_by(self, t: float) -> Floats:
        return log_found(self.hazard(0.0, t))

    def log_left(self, t: Numbers) -> Floats:
        return -self.hazard(0.0, t)


def log_found(x: Numbers) -> Floats:
    """Return ln(1 - e^(-x)), the logarithm of the share of faults found after a hazard of x."""
    return np.asarray(np.log(-np.expm1(-x)))


def log_found_of_log(log_x: Floats) -> Floats:
    """Return ln(1 - e^(-x)) from ln x, for an x that may underflow."""
    return np.where(log_x < -40, log_x, log_found(np.exp(log_x)))


def log_expm1(x: Numbers) -> Floats:
    """ln(e^x - 1), without overflow."""
    return x + log_found(x)


def softplus(x: Floats) -> Floats:
    """ln(1 + e^x), without overflow."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def above_log(x: Floats) -> Floats:
    """x - ln(1 + x), which cancels for a small x."""
    result, small = x - np.log1p(x), x < 1e-3
    x = x[small]
    result[small] = x * x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5)))
    return result


def positive(x: Floats) -> Floats:
    """Return x where it is above 0, and NaN where it underflowed."""
    return np.where(x > 1e-300, x, np.nan)
