"""Is the fault rate falling or rising? A test that allows for overdispersion (bursts) and autocorrelation (runs)."""

import math

import numpy as np
from scipy.special import log_softmax, xlogy

from analytics.assessment.results import Trend
from analytics.assessment.series import Series
from analytics.forecasting.counts.steps import Floats, pool, without_lead_in

CLEAR_TREND = 1.645  # a score that chance passes about one time in twenty, at worst

_SHORTEST_WINDOW, _USUAL_WINDOW = 6, 24  # steps
_SILENT, _SPARSE, _TRICKLE = 0.25, 1, 3  # faults a step
_LATE_TURN = 0.8  # the share of its score that the later half of a window keeps, being a second try
_REBOUND = 1.0  # a rise in the later half need not be clear to cancel an earlier fall

# What each measure must pass, by the window's length. benchmarks/verdicts.py shows how often chance does.
_WINDOWS = (6, 8, 12, 18, 24, 48)
_SLOPE_BARS = (4.45, 4.25, 4.1, 3.7, 3.4, 2.8)
_DROP_BARS = (2.7, 2.5, 2.05, 1.55, 1.3, 0.95)

_SLOPES = 0.08 * np.sinh(np.linspace(-4, 4, 161))
_LONGEST_RUNS = 0.7  # the most correlation between neighbours that is put down to runs


def find_trend(series: Series) -> Trend:
    """Judge a series with at least six whole periods and one fault."""
    counts = series.whole
    steps = pool(counts, series.period)
    whole = np.array(series.exposures or [1.0] * len(counts))
    exposures = pool(whole.tolist(), series.period).counts / steps.length
    judged = _recent_window(steps.counts)
    score = _score(judged, exposures[-len(judged) :])
    later_half = judged[len(judged) // 2 :]
    if len(later_half) >= _SHORTEST_WINDOW:
        turn = _LATE_TURN * _score(later_half, exposures[-len(later_half) :])
        has_turned = abs(turn) >= CLEAR_TREND and score * np.sign(turn) < CLEAR_TREND
        if has_turned or (score <= -CLEAR_TREND and turn >= _REBOUND):
            judged, score = later_half, turn
    window = len(judged) * steps.length
    factors = laplace_factors(np.asarray(counts[-window:], dtype=float), whole[-window:])
    since = series.whole_labels[-window]
    return Trend(window=window, since=since, score=score, laplace=factors[-1], laplace_by_period=factors)


def laplace_factors(counts: Floats, exposures: Floats | float = 1.0) -> tuple[float | None, ...]:
    """Return the Laplace factor up to each period. There is none for one period, or before the first fault."""
    widths = np.broadcast_to(exposures, len(counts))
    ends, total = np.cumsum(widths), np.cumsum(counts)
    lean = np.cumsum((ends - widths / 2) * counts) - ends / 2 * total
    spread = (ends**3 - np.cumsum(widths**3)) / ends / 12  # the variance of the middle of a random fault's period
    error = np.sqrt(np.maximum(spread, 0) * total)
    return tuple(float(top / bottom) if bottom else None for top, bottom in zip(lean, error, strict=True))


def _recent_window(counts: Floats) -> Floats:
    """Return the latest steps, reaching further back while they hold only the tail of a line that has died away."""
    life = counts[-max(len(without_lead_in(counts)), _SHORTEST_WINDOW) :]
    if len(life) > _SHORTEST_WINDOW and life[0] < life[1:4].mean() / 4:
        life = life[1:]  # the line opened late in its first step
    busiest = np.convolve(life, np.ones(_SHORTEST_WINDOW), "valid").max() / _SHORTEST_WINDOW
    quiet = np.clip(busiest / 10, _SPARSE, _TRICKLE)
    window = _USUAL_WINDOW
    while window < len(life) and life[-window:].mean() < quiet:
        window *= 2
        quiet = _SILENT  # a trickle that has run for years is the line's own rate, and no longer a tail
    return life[-window:]


def _score(counts: Floats, exposures: Floats) -> float:
    """Score the stronger of a steady slope and a deep step, scaled so that ±CLEAR_TREND is the bar of each."""
    slope = _slope(counts, exposures / exposures.mean()) / np.interp(len(counts), _WINDOWS, _SLOPE_BARS)
    bar = np.interp(len(counts), _WINDOWS, _DROP_BARS)
    fall = max(-slope, _drop(counts, exposures) / bar)
    rise = max(slope, _drop(counts[::-1], exposures[::-1]) / bar)
    # A line that rose and then clearly fell is falling.
    return CLEAR_TREND * float(-fall if fall >= min(rise, 1) else rise)


def _slope(counts: Floats, exposures: Floats) -> float:
    """Measure how much better an exponential fits than a constant, against the scatter about it and its runs."""
    total = counts.sum()
    if not total:
        return 0.0
    # Where periods grow longer as faults thin out, a fall may be straight by their order and not by the clock.
    clocks = np.unique([np.arange(len(counts)), np.cumsum(exposures) - (exposures + 1) / 2], axis=0)
    log_shares = log_softmax(np.vstack([np.outer(_SLOPES, clock) for clock in clocks]) + np.log(exposures), axis=1)
    best = np.argmax(log_shares @ counts)
    gain = 2 * counts @ (log_shares[best] - np.log(exposures) + math.log(len(counts)))
    fitted = np.maximum(total * np.exp(log_shares[best]), 1e-9)
    deviances = np.abs(2 * (xlogy(counts, counts / fitted) - counts + fitted))
    residuals = np.sign(counts - fitted) * np.sqrt(deviances)
    bursts = max(deviances.sum() / (len(counts) - 2), 1)
    runs = np.clip(residuals[1:] @ residuals[:-1] / (bursts * (len(counts) - 2)), 0, _LONGEST_RUNS)
    return math.copysign(math.sqrt(max(gain, 0) / bursts * (1 - runs) / (1 + runs)), _SLOPES[best % len(_SLOPES)])


def _drop(counts: Floats, exposures: Floats) -> float:
    """Return the logarithm of how many times the usual earlier count exceeds the mean of the last third."""
    third = max(len(counts) // 3, 3)
    earlier, latest = exposures[:-third], exposures[-third:].sum()
    usual = (np.sqrt(counts[:-third] * earlier).sum() / earlier.sum()) ** 2  # one burst cannot raise this far
    return math.log((usual * latest + 1) / (counts[-third:].sum() + 1))
