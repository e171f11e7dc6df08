"""The next year's repairs to code that exists now.

    rate(age) = level·prior(age)·(repairs(age) + K)/(expected(age) + K)
    run-off   = Σ exposure·rate(age), over each change and each day of the coming year
    mean      = run-off^(1 − w)·steady^w

The run-off is the additive method of claims reserving, with an age curve that is drawn towards that of other projects.
It takes a burst of new code at its word, but a team's time for repairs grows less than its code. So it is averaged
with the steady outcome, which takes no account of new code.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from analytics.forecasting.counts.predictive import NegativeBinomial, PredictiveDistribution
from analytics.forecasting.counts.steps import Floats
from analytics.forecasting.latent.prior import LatentPrior
from analytics.forecasting.latent.results import FaultRange
from analytics.forecasting.latent.triangle import MONTH, Triangle

FEWEST_MONTHS, FEWEST_REPAIRS = 6, 10
_PRIOR_REPAIRS = 15  # K: so many repairs expected in a band, or in a part of the code, earn its own rate half the say
_STEADY_WEIGHT = 0.5  # w, once a project is no longer young
_LEAST_UNSTEADINESS = 0.35  # even a steady team changes
_MOST_BURSTINESS = 2.0  # one burst is not the whole story
_TINY = 1e-9


def can_forecast(whole: Triangle) -> bool:
    is_old_enough = whole.now - whole.start >= FEWEST_MONTHS * MONTH
    return is_old_enough and len(whole.repaired) >= FEWEST_REPAIRS and bool(whole.recent_exposure.any())


class RunOff:
    """The model, fitted to the whole of a project's code. Its figures are means, which a range spreads."""

    def __init__(self, whole: Triangle, prior: LatentPrior) -> None:
        self._whole, self._prior = whole, prior
        self._evidence = float(whole.recent_repairs.sum())
        borrowed = self._at_own_level(np.array(prior.age_curve))
        self._rates = self._at_own_level(
            borrowed * _credibility(whole.recent_repairs, borrowed * whole.recent_exposure)
        )
        self._run_off = float(self._rates @ whole.coming_exposure())
        self.mean = self._steadied(self._run_off, whole)

    def after(self, wait: float) -> float:
        """Return the mean for the year that begins after so many days with no new code."""
        return self.mean * min(float(self._rates @ self._whole.coming_exposure(wait)) / self._run_off, 1)

    def of_cohort(self, code: Triangle) -> float:
        return self.mean * min(self._run_off_of(code) / self._run_off, 1)

    def shares(self, components: Sequence[Triangle]) -> Floats:
        """Return each component's share of the whole. Unlike a cohort it keeps getting new code, so it is steadied."""
        means = np.array([self._steadied(self._run_off_of(code), code) for code in components]) + _TINY
        shares: Floats = means / means.sum()
        return shares

    def chance_of_at_most(self, faults: int) -> float:
        return self._distribution(self.mean, self._prior.spread).cdf(faults)

    def range_of(self, mean: float) -> FaultRange:
        low, median, high = self._distribution(mean, self._prior.spread).interval()
        return FaultRange(low=low, median=median, high=high)

    def range_of_part(self, mean: float) -> FaultRange:
        """Return the range for a part of the code, which is less sure than the whole but never larger."""
        own, whole = self._distribution(mean, self._prior.part_spread).interval(), self.total
        low, median, high = map(min, own, (whole.low, whole.median, whole.high))
        return FaultRange(low=low, median=median, high=high)

    @cached_property
    def total(self) -> FaultRange:
        return self.range_of(self.mean)

    def variance(self, spread: float) -> float:
        """Return the variance of a year's rate about its forecast, over the square of that forecast.

        It grows with bursts of repairs, with longer swings in the project's pace, with youth and with few repairs.
        """
        whole = self._whole
        unsteadiness = _LEAST_UNSTEADINESS + min(whole.burstiness, _MOST_BURSTINESS) + whole.swing
        return spread**2 * unsteadiness + whole.youth * self._prior.young_spread**2 + 1 / (self._evidence + 1)

    def _distribution(self, mean: float, spread: float) -> PredictiveDistribution:
        count = NegativeBinomial(np.array([max(mean, _TINY)]), np.array([1 / self.variance(spread)]))
        return PredictiveDistribution(np.ones(1), count)

    def _at_own_level(self, curve: Floats) -> Floats:
        return curve * (self._evidence + 1) / float(curve @ self._whole.recent_exposure)

    def _run_off_of(self, part: Triangle) -> float:
        own = _credibility(part.recent_repairs.sum(), self._rates @ part.recent_exposure)
        return float(own * self._rates @ part.coming_exposure())

    def _steadied(self, run_off: float, code: Triangle) -> float:
        weight = _STEADY_WEIGHT * (1 - code.youth)
        return float(np.expm1((1 - weight) * np.log1p(run_off) + weight * np.log1p(code.steady_outcome)))


def _credibility(seen: Floats, expected: Floats) -> Floats:
    """How far to correct an expectation for what was seen: the mean of a gamma posterior."""
    return (seen + _PRIOR_REPAIRS) / (expected + _PRIOR_REPAIRS)
