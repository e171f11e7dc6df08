"""What a model fitted to times between failures can be asked."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from analytics.assessment.results import QUANTILES, Interval
from analytics.models.hazard.failures import Failures
from analytics.models.nhpp.curve import Numbers
from analytics.models.nhpp.fitter import number
from analytics.models.nhpp.likelihood import Likelihood
from analytics.models.nhpp.optimiser import Floats
from config.target import Target


class Prediction(ABC):
    """The process from now on, under a batch of parameters. Every answer is a column with a row for each."""

    remaining: Floats  # infinite for a curve that never levels off
    mtbf: Floats

    @abstractmethod
    def exposure(self, wait: Floats) -> Floats:
        """Minus the logarithm of the chance that no failure comes within the wait."""

    @abstractmethod
    def until(self, target: Target) -> tuple[Floats, Floats]:
        """The time until every limit of the target holds, which may be infinite, and the failures on the way."""


class FailureProcess(Likelihood):
    """A model's likelihood on some failures."""

    failures: Failures

    @abstractmethod
    def prediction(
        self, points: Floats, scale_factor: Numbers = 1.0, random: np.random.Generator | None = None
    ) -> Prediction:
        """Predict at `scale_factor` times the best scale. Counts and times are means, or are drawn with `random`."""

    @abstractmethod
    def score_later(self, point: Floats, longer: Failures) -> tuple[Floats, Floats]:
        """Return the log-density and the exposure of each later failure in `longer`, given those before it."""

    @abstractmethod
    def fitted(self, point: Floats, counts: Floats) -> Floats:
        """The failures expected by the time that each of these numbers had been seen."""

    def flaw(self, point: Floats) -> str | None:
        """Return the reason why this point is no usable optimum, or None."""
        return None

    def caveat(self, point: Floats) -> str | None:
        """Return a warning for the reader about a finite optimum at this point, or None."""
        return None


Mixture = Sequence[tuple[float, Prediction]]  # each with its weight


def time_to_failure(mixture: Mixture, elapsed: float) -> Interval:
    """The wait from now until the next failure."""
    chances = np.array(QUANTILES)

    def likely_by(waits: Floats) -> np.ndarray:
        failed = sum(
            weight * np.fmax(-np.expm1(-prediction.exposure(waits)), 0).mean(axis=0) for weight, prediction in mixture
        )
        return np.asarray(failed >= chances)

    return Interval(*map(number, first_time(likely_by, chances, elapsed)))


def least_mtbf(target: Target) -> float:
    return max(target.mtbf or 0, 1 / target.rate if target.rate else 0)


def first_time(holds: Callable[[Floats], np.ndarray], like: Floats, scale: float) -> Floats:
    """Return for each element the first wait at which `holds` is true. Past a million scales, it is infinite."""
    start, span = scale * 1e-12, math.log(1e18)
    low = np.zeros_like(like)
    for halving in range(1, 33):
        middle = low + span / 2**halving
        low = np.where(holds(start * np.exp(middle)), low, middle)
    return np.where(low == 0, 0, np.where(low > span - 1e-6, np.inf, start * np.exp(low)))
