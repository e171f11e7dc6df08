"""The likelihood of faults seen in stretches of time, under a non-homogeneous Poisson process (NHPP)."""

import math

import numpy as np

from analytics.models.nhpp.curve import GrowthCurve, Numbers, Span
from analytics.models.nhpp.likelihood import Likelihood
from analytics.models.nhpp.optimiser import Floats

_MOST_ROWS = 1000


class NhppLikelihood(Likelihood):
    """`counts[i]` faults were seen in the `width` after `starts[i]`, and none elsewhere in the span."""

    family = "poisson"

    def __init__(
        self, curve: type[GrowthCurve], span: Span, starts: Floats, width: Numbers, counts: Floats, constant: float
    ):
        self.name, self.axes, self.curve, self.span = curve.name, curve.axes, curve, span
        self.events = float(counts.sum())
        self._width, self._constant = width, constant
        self._exact = starts, counts
        is_long = len(starts) > _MOST_ROWS and np.isscalar(width)
        self._searched = _condense(starts, counts) if is_long else self._exact
        self.rows = len(self._searched[0])

    def profile(self, points: Floats) -> Floats:
        return self._shape_term(points, *self._searched)

    def log_likelihood(self, point: Floats) -> float:
        scale_term = self.events * (math.log(self.events) - 1)
        return self._shape_term(point[None], *self._exact).item() + scale_term + self._constant

    def parameters(self, points: Floats, scale_factor: Floats | float = 1.0) -> dict[str, Floats]:
        curve, log_scale = self.scaled(points)
        return curve.parameters(np.exp(log_scale) * scale_factor)

    def remaining(self, point: Floats) -> float | None:
        curve, log_scale = self.scaled(point[None])
        return float(np.exp(log_scale + curve.log_left(self.span.length)).item()) if curve.bounded else None

    def expected(self, point: Floats, starts: Floats | float, widths: Floats | float) -> Floats:
        """The faults expected in each stretch."""
        curve, log_scale = self.scaled(point[None])
        return np.asarray(np.exp(log_scale + curve.log_gain(starts, widths))[0])

    def scaled(self, points: Floats) -> tuple[GrowthCurve, Floats]:
        """The curve at each point, and the logarithm of the scale at which it passes through the faults seen."""
        curve = self.curve(self.span, list(points.T[:, :, None]))
        return curve, math.log(self.events) - curve.log_by(self.span.length)

    def _shape_term(self, points: Floats, starts: Floats, counts: Floats) -> Floats:
        curve, log_scale = self.scaled(points)
        return np.asarray((curve.log_gain(starts, self._width) + (log_scale - math.log(self.events))) @ counts)


def _condense(times: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Reduce many times to a few hundred weighted ones, over which a smooth function has the same sum.

    Each block becomes its two-point Gauss rule, which is exact for cubics. Blocks are short in time as well as in
    rows, and shortest near the start, where curves bend most.
    """
    by_time = np.searchsorted(times, np.linspace(times[0], times[-1], 100))
    by_row = np.concatenate([np.geomspace(1, len(times), 80) - 1, np.linspace(0, len(times) - 1, 100)])
    edges = np.unique(np.concatenate([by_time, by_row.astype(int)]))
    sizes = np.diff(edges, append=len(times))
    weight = np.add.reduceat(weights, edges)
    mean = np.add.reduceat(weights * times, edges) / weight
    offsets = times - np.repeat(mean, sizes)
    deviation = np.sqrt(np.add.reduceat(weights * offsets**2, edges) / weight)
    skew = np.nan_to_num(np.add.reduceat(weights * (offsets / np.repeat(deviation, sizes)) ** 3, edges) / weight)
    nodes = skew / 2 + np.array([[-1], [1]]) * np.sqrt(1 + skew**2 / 4)
    return (mean + deviation * nodes).ravel().clip(times[0], times[-1]), (weight / (1 + nodes**2)).ravel()
