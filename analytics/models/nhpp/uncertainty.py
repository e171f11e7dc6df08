"""The uncertainty of the parameters: profile-likelihood intervals, and importance sampling."""

from functools import cache

import numpy as np

from analytics.models.nhpp.likelihood import Likelihood
from analytics.models.nhpp.optimiser import Floats, Optimum, box

_ROUNDS = {1: 3, 2: 4}  # by the number of axes
_BELL_SHAPED = 5000  # with more rows than this, a round is dear and the first look is nearly right
_TRIES = 8  # for each end and axis in each round
_ENDLESS = 1e5  # an end this many times from the estimate, at a limit of the model, is no end
_SIGNS = np.array([-1.0, 1.0])[:, None, None]


def profile_ranges(likelihood: Likelihood, optimum: Optimum, z_score: float) -> dict[str, tuple[float, float]]:
    """Return each parameter's range over the points whose log-likelihood is within z_score²/2 of the best.

    A seeded search pushes every end outwards at once. Unlike a standard error it follows a curved ridge, and
    notices one that never ends.
    """
    low, high = box(likelihood.axes)
    spread, size = _scatter(likelihood, optimum, z_score), len(low)
    faces = np.vstack([np.where(np.eye(size), side, optimum.point) for side in (low, high)])
    points = np.vstack([optimum.point, faces, optimum.point + _first_look(size) @ spread])
    rounds = _ROUNDS.get(size, 14)
    for turn in range(min(rounds, 4) if likelihood.rows > _BELL_SHAPED else rounds):
        points = points.clip(low, high)
        slack = z_score**2 - 2 * (optimum.value - likelihood(points))
        slack[0] = z_score**2  # the optimum itself, whatever the rounding
        points, slack = points[slack >= 0], slack[slack >= 0]
        # What slack the shape leaves goes to the scale, whose log-likelihood is n(s + 1 - e^s) in its logarithm s.
        z = _SIGNS * np.sqrt(slack / likelihood.events)[:, None]
        values = likelihood.parameters(points, np.exp(z - z**2 / 6 + z**3 / 36))
        table = np.hstack([np.broadcast_to(column, z.shape).reshape(-1, 1) for column in values.values()])
        outward = np.fmax(_SIGNS * table, -np.inf)
        ends = points[outward.argmax(axis=1).ravel() % len(points)]
        onward, aside = _moves(len(ends), size, turn)
        tries = ends[:, None] + onward * (ends - optimum.point)[:, None] + aside @ spread
        points = np.vstack([optimum.point, ends, tries.reshape(-1, size)])
    lowest, highest = _SIGNS[:, 0] * outward.max(axis=1)
    closed_low, closed_high = np.array([(axis.closed_low, axis.closed_high) for axis in likelihood.axes]).T
    at_limit = (~closed_low & (ends < low + 1e-6) | ~closed_high & (ends > high - 1e-6)).any(axis=1).reshape(2, -1)
    estimates = np.abs(np.hstack(list(likelihood.parameters(optimum.point[None]).values())))[0]
    vast = _ENDLESS * np.where(estimates > 0, estimates, 1)
    lowest[at_limit[0] & (np.abs(lowest) * _ENDLESS < estimates)] = 0
    lowest[at_limit[0] & (lowest < -vast)] = -np.inf
    highest[at_limit[1] & (highest > vast)] = np.inf
    return dict(zip(values, zip(lowest, highest, strict=True), strict=True))


def importance_sample(
    likelihood: Likelihood, optimum: Optimum, dispersion: float, random: np.random.Generator, count: int
) -> Floats:
    """Draw points in proportion to their likelihood, flattened by `dispersion` to allow for bursts."""
    low, high = box(likelihood.axes)
    size, freedom = len(low), 3
    steps = random.standard_normal((count, size)) / np.sqrt(random.chisquare(freedom, (count, 1)) / freedom)
    steps[0] = 0
    points = optimum.point + steps @ _scatter(likelihood, optimum, 1.5 * np.sqrt(dispersion))
    inside = ((low <= points) & (points <= high)).all(axis=1)
    points, steps = points[inside], steps[inside]
    scores = likelihood(points) / dispersion + (freedom + size) / 2 * np.log1p((steps**2).sum(axis=1) / freedom)
    weights = np.cumsum(np.exp(scores - scores.max()))
    return np.asarray(points[np.searchsorted(weights, (np.arange(count) + 0.5) / count * weights[-1])])


def _scatter(likelihood: Likelihood, optimum: Optimum, z_score: float) -> Floats:
    """Turns standard normal rows into steps of `z_score` standard errors, never much wider than the box."""
    low, high = box(likelihood.axes)
    widths = np.minimum(high - low, 2.0)
    bends, directions = np.linalg.eigh(optimum.curvature * np.outer(widths, widths) / z_score**2)
    return np.asarray((directions / np.sqrt(np.abs(bends) + 1)).T * widths)


@cache
def _first_look(size: int) -> Floats:
    """Return trial steps in many directions, to about where a bell-shaped likelihood's interval would end."""
    steps = np.random.default_rng(0).standard_normal((8 * 2**size, size))
    steps *= (np.geomspace(0.3, 2.2, len(steps)) / np.linalg.norm(steps, axis=1))[:, None]
    return np.vstack([steps, -steps])


@cache
def _moves(ends: int, size: int, turn: int) -> tuple[Floats, Floats]:
    """Return trial moves for each interval's end: half continue along a ridge, and half step aside."""
    random = np.random.default_rng(turn)
    half = _TRIES * size // 2
    ladder = (np.arange(half) + random.random((ends, half))) / half
    onward = np.hstack([np.exp(-5 * ladder), np.zeros_like(ladder)])[:, :, None]
    lengths = np.hstack([np.zeros_like(ladder), np.exp(-0.7 - 3 * ladder)])[:, :, None]
    return onward, random.standard_normal((ends, 2 * half, size)) * lengths
