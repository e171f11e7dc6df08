"""The fitter that every model shares: from a likelihood to estimates, their intervals and information criteria."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from analytics.growth.optimiser import Axis, Floats, Optimum, box
from analytics.results import Interval, ModelFit

Z_90 = 1.6448536269514722
_BATCH = 16_000  # numbers in one array, so that a batch stays in the processor's cache
_LIMIT_RATIO = 1e5  # an interval's end this many times from the estimate, at a limit of the model, is no end


class Likelihood(ABC):
    """A model on some data. Its scale is profiled out, so the `axes` hold the shape alone."""

    name: str
    family: str  # AIC and BIC compare only within one
    axes: Sequence[Axis]
    events: float  # the faults seen
    rows: int  # the terms of the sum

    def __call__(self, points: Floats) -> Floats:
        """The log-likelihood at each point, less a constant."""
        size = max(1, _BATCH // self.rows)
        values = np.concatenate([self.profile(points[at : at + size]) for at in range(0, len(points), size)])
        return np.where(np.isfinite(values), values, -np.inf)

    @abstractmethod
    def profile(self, points: Floats) -> Floats: ...

    @abstractmethod
    def log_likelihood(self, point: Floats) -> float:
        """In full, with every constant."""

    @abstractmethod
    def parameters(self, points: Floats, stretch: Floats | float = 1.0) -> dict[str, Floats]:
        """A column for each public parameter, with the scale at `stretch` times its best value."""

    @abstractmethod
    def remaining(self, point: Floats) -> float | None:
        """The faults not yet found; None for a model without a total."""

    @property
    def size(self) -> int:
        """The number of parameters."""
        return len(self.axes) + 1

    def total(self, point: Floats) -> float | None:
        left = self.remaining(point)
        return None if left is None else self.events + left


def describe(
    likelihood: Likelihood, optimum: Optimum, *, observations: int, reach: float = Z_90, flaw: str | None = None
) -> ModelFit:
    """`reach` is how many standard errors an interval spans each way. `flaw` is a known reason to give no estimate."""
    value = likelihood.log_likelihood(optimum.point)
    estimates = {name: column.item() for name, column in likelihood.parameters(optimum.point[None]).items()}
    if observations < likelihood.size:
        flaw = f"No estimate exists: {likelihood.size} parameters need at least as many observations."
    elif not optimum.finite:
        flaw = flaw or "No finite estimate exists: the fit is best only in a limit of the model, so there is no total."
    elif not all(map(math.isfinite, estimates.values())):
        flaw = flaw or "No usable estimate exists: the best parameters are too extreme to write down."
    return ModelFit(
        name=likelihood.name,
        finite=not flaw,
        parameters=None if flaw else estimates,
        log_likelihood=number(value),
        aic=number(2 * likelihood.size - 2 * value),
        bic=number(math.log(observations) * likelihood.size - 2 * value),
        likelihood=likelihood.family,
        total=None if flaw else number(likelihood.total(optimum.point)),
        remaining=None if flaw else number(likelihood.remaining(optimum.point)),
        parameter_intervals={} if flaw else _profile_intervals(likelihood, optimum, estimates, reach),
        note=flaw,
    )


def number(value: float | None) -> float | None:
    """A plain float, or None for one that JSON cannot hold."""
    return float(value) if value is not None and math.isfinite(value) else None


def scatter(likelihood: Likelihood, optimum: Optimum, reach: float) -> Floats:
    """A matrix that turns standard normal rows into steps of `reach` standard errors, never much wider than the box."""
    low, high = box(likelihood.axes)
    bends, directions = np.linalg.eigh(optimum.curvature / reach**2)
    precision = (directions * np.abs(bends)) @ directions.T + np.diag(np.minimum(high - low, 2.0) ** -2.0)
    bends, directions = np.linalg.eigh(precision)
    return np.asarray((directions / np.sqrt(np.maximum(bends, 0.25))).T)


def _profile_intervals(
    likelihood: Likelihood, optimum: Optimum, estimates: dict[str, float], reach: float
) -> dict[str, Interval]:
    """The least and greatest value of each parameter where the log-likelihood is within reach²/2 of its best.

    A seeded search pushes every end outwards at once. Unlike a standard error it follows a curved ridge, and
    notices one that never ends.
    """
    random = np.random.default_rng(0)
    low, high = box(likelihood.axes)
    spread, dimensions = scatter(likelihood, optimum, reach), len(low)
    centre = np.array(list(estimates.values()))
    signs = np.array([-1.0, 1.0])[:, None, None]
    ends = np.tile(optimum.point, (2 * len(centre), 1))
    for _ in range(2 + 3 * dimensions):
        shape = (len(ends), 16, dimensions)
        steps = random.standard_normal(shape) @ spread * np.exp(random.uniform(-4, 1, (*shape[:2], 1)))
        # Steps along the way that each end has already come follow a ridge best.
        steps += (
            (ends - optimum.point)[:, None] * random.exponential(0.3, (*shape[:2], 1)) * (np.arange(16) < 5)[:, None]
        )
        faces = [np.where(np.eye(dimensions), side, optimum.point) for side in (low, high)]
        points = np.vstack([ends, *faces, (ends[:, None] + steps).reshape(-1, dimensions).clip(low, high)])
        slack = reach**2 - 2 * (optimum.value - likelihood(points))
        points, slack = points[slack >= 0], slack[slack >= 0]
        if not len(points):  # rounding in a vast likelihood is larger than the interval
            return {}
        # What slack the shape leaves goes to the scale, whose log-likelihood is n(s + 1 - e^s) in its logarithm s.
        z = (signs * np.sqrt(slack / likelihood.events)[:, None]).reshape(-1, 1)
        points = np.vstack([points, points])
        values = np.hstack(list(likelihood.parameters(points, np.exp(z - z**2 / 6 + z**3 / 36)).values()))
        outward = np.nan_to_num(signs * values, nan=-np.inf)
        ends = points[outward.argmax(axis=1).ravel()]
    lowest, highest = signs[:, 0] * outward.max(axis=1)
    open_low, open_high = np.array([(not axis.closed_low, not axis.closed_high) for axis in likelihood.axes]).T
    at_limit = (open_low & (ends < low + 1e-6) | open_high & (ends > high - 1e-6)).any(axis=1).reshape(2, -1)
    lowest[at_limit[0] & (np.abs(lowest) * _LIMIT_RATIO < centre)] = 0
    lowest[at_limit[0] & (lowest < -_LIMIT_RATIO * np.abs(centre))] = -np.inf
    highest[at_limit[1] & (highest > _LIMIT_RATIO * np.abs(centre)) & ((centre != 0) | (highest > _LIMIT_RATIO))] = (
        np.inf
    )
    highest[highest > 1e300] = np.inf
    return {
        name: Interval(number(min(least, estimate)), estimate, number(max(most, estimate)))
        for (name, estimate), least, most in zip(estimates.items(), lowest, highest, strict=True)
    }
