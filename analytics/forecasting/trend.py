"""Is the fault rate falling? A test that allows for bursts and for runs of busy periods."""

import numpy as np
from scipy.special import ndtri, stdtr

from analytics.forecasting.steps import Floats, pool
from analytics.results import Trend
from analytics.series import Series


def find_trend(series: Series) -> Trend:
    counts = series.whole
    steps = pool(counts, series.period)
    judged = steps.counts[-24:]
    window = len(judged) * steps.length
    factors = laplace_factors(np.asarray(counts[-window:], dtype=float))
    return Trend(
        window=window,
        since=series.whole_labels[-window],
        score=_score(judged),
        laplace=factors[-1],
        laplace_by_period=factors,
    )


def laplace_factors(counts: Floats) -> tuple[float | None, ...]:
    """The Laplace factor of the counts up to each period. It has none for one period, or before the first fault."""
    place = np.arange(len(counts), dtype=float)
    total = np.cumsum(counts)
    lean = np.cumsum(place * counts) - place / 2 * total
    error = np.sqrt(place * (place + 2) / 12 * total)
    return tuple(float(a / b) if b else None for a, b in zip(lean, error, strict=True))


def _score(counts: Floats) -> float:
    time = np.arange(len(counts)) - (len(counts) - 1) / 2
    roots = np.sqrt(counts + 0.375)
    slope = time @ roots / (time @ time)
    noise = max(((roots - roots.mean() - slope * time) ** 2).sum() / (len(counts) - 2), 0.25)
    return float(ndtri(np.clip(stdtr(len(counts) - 2, slope * np.sqrt(time @ time / noise / 2)), 1e-12, 1 - 1e-12)))
