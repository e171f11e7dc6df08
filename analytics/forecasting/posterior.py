"""What the counts say about the present fault rate and its course."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, gammaln

from analytics.forecasting.steps import Floats, pool
from analytics.results import QUANTILES
from config.periods import Period

_DECAY, _DRIFT, _BURST = (
    axis.ravel()
    for axis in np.meshgrid(
        [-0.05, 0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.26, 0.34, 0.45, 0.7], [0, 0.01, 0.04, 0.15], [0, 0.05, 0.2, 0.6]
    )
)


@dataclass(frozen=True)
class Posterior:
    weight: Floats
    level: Floats
    spread: Floats
    length: int

    @property
    def rate(self) -> float:
        return float(self.weight @ self.level) / self.length

    def total(self, start: int, end: int) -> tuple[int, int, int]:
        times = (np.arange(start, end) + 0.5) / self.length - 0.5
        mean = self.level * np.exp(-np.outer(_DECAY, np.minimum(times, 60))).sum(axis=1) / self.length
        size = 1 / (self.spread + _DRIFT * (times.mean() + 0.5) + _BURST * self.length / len(times))
        found = []
        for level in QUANTILES:
            low, high = -1, int(40 * self.weight @ mean) + 1
            while high - low > 1:
                middle = (low + high) // 2
                if self.weight @ betainc(size, middle + 1, size / (size + mean)) >= level:
                    high = middle
                else:
                    low = middle
            found.append(high)
        return found[0], found[1], found[2]


def infer(counts: Sequence[float], period: Period | None) -> Posterior:
    steps = pool(counts, period)
    seen = np.trim_zeros(steps.counts, "f")[-48:]
    if not len(seen):
        seen = steps.counts[-48:]
    level = np.full(len(_DECAY), seen[0] + 0.5)
    spread = 1 / level + _BURST
    evidence = -4 * np.abs(_DECAY)
    for count in seen[1:]:
        level, spread = level * np.exp(-_DECAY), np.minimum(spread + _DRIFT, 4)
        size = 1 / (spread + _BURST)
        evidence += gammaln(count + size) - gammaln(size) - size * np.log1p(level / size)
        evidence -= count * np.log1p(size / level)
        worth = 1 / (1 + _BURST * level)
        shape = 1 / spread + worth * count
        level, spread = shape / (1 / (spread * level) + worth), 1 / shape
    weight = np.exp(evidence - evidence.max())
    return Posterior(weight / weight.sum(), level * np.exp(-_DECAY), spread, steps.length)
