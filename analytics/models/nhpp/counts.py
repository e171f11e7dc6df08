"""The two likelihoods of faults counted by period."""

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np
from scipy.special import gammaln, xlog1py

from analytics.models.nhpp.curve import AMOUNT, GrowthCurve, Span
from analytics.models.nhpp.likelihood import Likelihood
from analytics.models.nhpp.optimiser import Floats
from analytics.models.nhpp.poisson import NhppLikelihood


class CountLikelihood(Likelihood):
    @abstractmethod
    def moments(self, point: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance of each period's count, given the periods before it."""

    @abstractmethod
    def ahead(self, point: Floats, periods: int) -> Floats:
        """The faults expected in each of the next periods."""


class PoissonCounts(NhppLikelihood, CountLikelihood):
    """Each count is Poisson around the curve's gain over its period."""

    def __init__(self, curve: type[GrowthCurve], counts: Floats, exposures: Floats | None = None) -> None:
        """Take each period as one unit long, unless `exposures` gives the lengths of past and then coming periods."""
        busy, self._seen, self._exposures = np.flatnonzero(counts), len(counts), exposures
        starts, widths = self._periods(0, len(counts))
        ends = starts + widths
        constant = -gammaln(counts + 1).sum()
        width = 1.0 if exposures is None else exposures[busy]
        super().__init__(curve, Span(ends[-1], ends[0]), starts[busy], width, counts[busy], constant)

    def _periods(self, first: int, end: int) -> tuple[Floats, Floats | float]:
        """Return the starts and the lengths of the periods from `first` up to `end`."""
        if self._exposures is None:
            return np.arange(first, end, dtype=float), 1.0
        return (np.cumsum(self._exposures) - self._exposures)[first:end], self._exposures[first:end]

    def moments(self, point: Floats) -> tuple[Floats, Floats]:
        means = self.expected(point, *self._periods(0, self._seen))
        return means, means

    def ahead(self, point: Floats, periods: int) -> Floats:
        return self.expected(point, *self._periods(self._seen, self._seen + periods))


class Lipow(CountLikelihood):
    """Jelinski–Moranda for counts: each period finds each fault that is left with the chance 1 - e^(-k)."""

    name = "jelinski-moranda"
    family = "binomial"
    rows = 1

    def __init__(self, counts: Floats) -> None:
        self.events = float(counts.sum())
        self._counts = counts
        self._to_come = self.events - np.cumsum(counts)  # after each period, among those seen
        # The axis is ln((N + 1) / (N - n + 1)): 0 for infinitely many faults, and its closed end for none left.
        self.axes = (replace(AMOUNT, high=math.log1p(self.events), closed_high=True),)

    def _left(self, points: Floats) -> Floats:
        return np.where(points < self.axes[0].high, np.maximum(self.events / np.expm1(points) - 1, 0), 0)

    def _misses(self, left: Floats) -> Floats:
        """Return how many times in all a fault got through a period unfound."""
        return np.asarray(self._to_come.sum() + len(self._counts) * left)

    def profile(self, points: Floats) -> Floats:
        n, left = self.events, self._left(points[:, 0])
        misses = self._misses(left)
        return np.asarray(_log_rising(left + 1, n) - n * np.log1p(misses / n) - xlog1py(misses, n / misses))

    def log_likelihood(self, point: Floats) -> float:
        return float(self.profile(point[None]).item() - gammaln(self._counts + 1).sum())

    def parameters(self, points: Floats, scale_factor: Floats | float = 1.0) -> dict[str, Floats]:
        left = self._left(points)
        return {"n0": self.events + left, "k": np.log1p(self.events / self._misses(left)) * scale_factor}

    def remaining(self, point: Floats) -> float:
        return float(self._left(point).item())

    def moments(self, point: Floats) -> tuple[Floats, Floats]:
        chance = self._chance(point)
        means = (self._left(point) + self._to_come + self._counts) * chance
        return means, means * (1 - chance)

    def ahead(self, point: Floats, periods: int) -> Floats:
        chance = self._chance(point)
        return self._left(point) * chance * (1 - chance) ** np.arange(periods)

    def _chance(self, point: Floats) -> Floats:
        return self.events / (self.events + self._misses(self._left(point)))


def _log_rising(x: Floats, n: float) -> Floats:
    """ln Γ(x + n) - ln Γ(x). For a large x the two cancel, so Stirling's series is subtracted term by term."""
    series = (1 / (x + n) - 1 / x) / 12 - ((x + n) ** -3 - x**-3) / 360
    stirling = (x - 0.5) * np.log1p(n / x) + n * (np.log(x + n) - 1) + series
    return np.where(x > 200, stirling, gammaln(x + n) - gammaln(x))
