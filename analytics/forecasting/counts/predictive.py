"""The distribution of a count to come."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaln

from analytics.assessment.results import QUANTILES
from analytics.forecasting.counts.steps import Floats

_LARGEST_COUNT = 2**62


class NegativeBinomial(NamedTuple):
    """A negative binomial distribution, whose variance is mean + mean² / size."""

    mean: Floats
    size: Floats

    def log_pmf(self, count: Floats) -> Floats:
        ways: Floats = gammaln(count + self.size) - gammaln(self.size) - gammaln(count + 1)
        return ways - self.size * np.log1p(self.mean / self.size) - count * np.log1p(self.size / self.mean)


@dataclass(frozen=True)
class PredictiveDistribution:
    """A negative binomial for each state-space model, mixed by their weights."""

    weights: Floats
    components: NegativeBinomial

    def cdf(self, faults: int) -> float:
        mean, size = self.components
        return float(self.weights @ betainc(size, faults + 1, size / (size + mean))) if faults >= 0 else 0.0

    def quantile(self, level: float) -> int:
        bound = 1
        while self.cdf(bound) < level and bound < _LARGEST_COUNT:
            bound *= 4
        return bisect_left(range(bound), level, key=self.cdf)

    def interval(self) -> tuple[int, int, int]:
        """Return the low end, the median and the high end of the count."""
        bottom, middle, top = QUANTILES
        low = self.quantile(bottom)
        # Counts are whole, so less than 5% lies below `low`, and nothing below 0. Passing half of what is left over
        # to the upper tail keeps quiet lines near 90%.
        spare = bottom - self.cdf(low - 1)
        return low, self.quantile(middle), self.quantile(top - spare / 2)
