"""Finds the greatest value of a likelihood in a box, and whether it is reached or only approached.

A model lays out its coordinates so that each of its limits, such as infinitely many faults, is a face of the box.
The search is a grid and then Newton's method from its peaks. Every call to the likelihood carries a batch of points,
which is what makes it quick.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Objective = Callable[[Floats], Floats]  # a point in each row → its value, which is -inf where it has none

_STARTS = {1: 2, 2: 4}  # by the number of axes
_MOST_STEPS = 80
_WIDEST_DIFFERENCE = 1e-4
_FLAT = 0.02  # a curvature under this may be a plateau that runs to a limit
# Each step tries all of these: Newton's own, stretched for slow tails, and ever shorter ones that turn uphill.
_RADII = np.array([1e9, 1e9, 1e9, 1e9, 2, 0.5, 0.1, 0.02, 2e-3, 1e-4])[:, None]
_STRETCHES = np.array([1, 2, 5, 0.4, 1, 1, 1, 1, 1, 1])[:, None]


@dataclass(frozen=True)
class SearchAxis:
    """One coordinate, on which a step of 1 is large. An end that is not closed stands for a limit of the model."""

    low: float
    high: float
    grid: tuple[float, ...]
    closed_low: bool = False
    closed_high: bool = False
    plain: float | None = None  # where the model becomes a simpler one, which is preferred if it fits as well


@dataclass(frozen=True)
class Optimum:
    point: Floats
    value: float  # the supremum, if not `finite`
    finite: bool
    curvature: Floats  # minus the matrix of second derivatives


def maximise(objective: Objective, axes: Sequence[SearchAxis]) -> Optimum:
    free = sum(axis.low < axis.high for axis in axes)
    best = _climb(objective, _peaks(objective, axes, _STARTS.get(free, 8)), *box(axes))
    if free > 2:
        # The grid is coarse, and a narrow peak often lies beside a broad one. So look again in each plane through it.
        planes = [
            [_pinned(axis, at) if axis_index == held else _finer(axis) for axis_index, axis in enumerate(axes)]
            for held, at in enumerate(best.point)
        ]
        starts = np.vstack([best.point, *(_peaks(objective, plane, 3) for plane in planes)])
        best = _climb(objective, starts, *box(axes))
    best = _against_limits(objective, axes, best)
    if all(axis.plain is None for axis in axes):
        return best
    plain = maximise(objective, [axis if axis.plain is None else _pinned(axis, axis.plain) for axis in axes])
    return plain if _as_good(plain.value, best.value) else best


def best_point(objective: Objective, axes: Sequence[SearchAxis], near: Floats | None = None) -> Floats:
    """Return the best point of a search that is quicker than `maximise`, starting `near` a similar problem's."""
    starts = (
        _peaks(objective, axes, 2 ** (len(axes) - 1)) if near is None else np.vstack([_peaks(objective, axes, 1), near])
    )
    return _climb(objective, starts, *box(axes), enough=1e-6).point


def box(axes: Sequence[SearchAxis]) -> tuple[Floats, Floats]:
    return np.array([axis.low for axis in axes]), np.array([axis.high for axis in axes])


def _as_good(value: float, best: float) -> bool:
    return value >= best - 1e-8 - 1e-13 * abs(best)


def _pinned(axis: SearchAxis, at: float) -> SearchAxis:
    return SearchAxis(at, at, (at,), closed_low=True, closed_high=True)


def _finer(axis: SearchAxis) -> SearchAxis:
    return replace(axis, grid=tuple(sorted([*axis.grid, *((a + b) / 2 for a, b in pairwise(axis.grid))])))


def _peaks(objective: Objective, axes: Sequence[SearchAxis], most: int) -> Floats:
    """Return starting points: the grid's local maxima, best first, and then its other good points."""
    points = np.array(list(product(*(axis.grid for axis in axes)))).clip(*box(axes))
    values = objective(points)
    if most == 1:
        return points[[values.argmax()]]
    cube = values.reshape([len(axis.grid) for axis in axes])
    beaten = np.zeros(cube.shape, dtype=bool)
    for index in range(len(axes)):
        along, marks = cube.swapaxes(0, index), beaten.swapaxes(0, index)
        marks[1:] |= along[:-1] >= along[1:]
        marks[:-1] |= along[1:] > along[:-1]
    _, distinct = np.unique(np.round(-values, 6), return_index=True)  # a plateau gets one start
    others = distinct[1:]
    order = np.append(distinct[0], others[np.argsort(beaten.ravel()[others], kind="stable")])
    return points[order[:most]]


def _against_limits(objective: Objective, axes: Sequence[SearchAxis], best: Optimum) -> Optimum:
    """Mark the optimum as not finite if a limit of the model does as well, straight ahead or along a ridge."""
    limits = [(index, axis.low) for index, axis in enumerate(axes) if not axis.closed_low]
    limits += [(index, axis.high) for index, axis in enumerate(axes) if not axis.closed_high]
    moved = np.eye(len(axes), dtype=bool)[[index for index, _ in limits]]
    ends = np.array([end for _, end in limits])[:, None]
    if _as_good(objective(np.where(moved, ends, best.point)).max(initial=-np.inf), best.value):
        return replace(best, finite=False)
    if len(axes) == 1 or np.linalg.eigvalsh(best.curvature)[0] > _FLAT + 1e-6 * abs(best.value):
        return best
    pushed = np.where(moved, best.point + (ends - best.point).clip(-1, 1), best.point)
    low, high = (np.where(moved, pushed, end) for end in box(axes))
    rival = _climb(objective, pushed, low, high)
    if not _as_good(rival.value, best.value):
        return best
    further = _climb(objective, rival.point[None], *box(axes))
    if further.value > best.value + 1e-3 + 1e-12 * abs(best.value):
        return _against_limits(objective, axes, further)
    return replace(further, finite=False)


def _climb(objective: Objective, starts: Floats, low: Floats, high: Floats, enough: float = 1e-10) -> Optimum:
    """Damped Newton steps from all starts at once, until none gains `enough`."""
    points, values = starts.copy(), objective(starts)
    count, size = points.shape
    low, high = np.broadcast_to(low, points.shape), np.broadcast_to(high, points.shape)
    curvatures, widths = np.zeros((count, size, size)), np.full(points.shape, _WIDEST_DIFFERENCE)
    live = np.flatnonzero(np.isfinite(values))
    for step in range(_MOST_STEPS):
        if not live.size:
            break
        here, floor, ceiling = points[live], low[live], high[live]
        slope, curvature = _derivatives(objective, here, widths[live], floor, ceiling)
        curvatures[live] = curvature
        free = ~((here <= floor) & (slope <= 0) | (here >= ceiling) & (slope >= 0))
        trials = (here[:, None] + _steps(slope, curvature, free)).clip(floor[:, None], ceiling[:, None])
        scores = objective(trials.reshape(-1, size)).reshape(live.size, -1)
        winners = scores.argmax(axis=1)
        gains = scores.max(axis=1) - values[live]
        points[live] = np.where(gains[:, None] > 0, trials[np.arange(live.size), winners], here)
        values[live] += np.maximum(gains, 0)
        # A sharp peak needs narrow differences, and gets another try with them.
        noise = 1e-3 + 1e-10 * np.abs(values[live, None])
        fitting = np.sqrt(noise / (np.abs(curvature.diagonal(0, 1, 2)) + 1)).clip(1e-9, _WIDEST_DIFFERENCE)
        narrowed = (fitting < widths[live] / 4).any(axis=1)
        widths[live] = fitting
        # Where Newton's own step does best, the next gain would be about the square of this one.
        gaining = gains > np.where(winners == 0, 1e4 * enough, enough) + 1e-15 * np.abs(values[live])
        leader = values.argmax()
        hopeless = (step > 8) & (values[live] + 100 * gains < values[leader] - 1)
        following = (live != leader) & (np.abs(points[live] - points[leader]) < 100 * fitting).all(axis=1)
        live = live[(gaining | narrowed) & ~hopeless & ~following]
    best = values.argmax()
    return Optimum(points[best], float(values[best]), bool(np.isfinite(values[best])), curvatures[best])


def _steps(slope: Floats, curvature: Floats, free: NDArray[np.bool_]) -> Floats:
    """Trial steps for each start, along its free coordinates."""
    slope = slope * free
    if slope.shape[1] == 1:
        return np.asarray(_STRETCHES * slope[:, None] / (np.abs(curvature) + np.abs(slope[:, None]) / _RADII + 1e-300))
    bends, directions = np.linalg.eigh(curvature * free[:, None] * free[:, :, None])
    damping = np.sqrt((slope**2).sum(axis=1))[:, None, None] / _RADII + 1e-300
    lengths = _STRETCHES * (slope[:, None] @ directions) / (np.abs(bends)[:, None] + damping)
    return np.asarray(lengths @ directions.swapaxes(1, 2) * free[:, None])


def _derivatives(objective: Objective, at: Floats, widths: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Slope and curvature by central differences, taken just inside the box."""
    count, size = at.shape
    offsets, to_slope, to_curvature = _stencil(size)
    reach = np.where(low < high, widths, 0)
    centre = at.clip(low + reach, high - reach)
    values = objective((centre[:, None] + offsets * reach[:, None]).reshape(-1, size)).reshape(count, -1)
    rises = values - values[:, :1]
    rises = np.where(np.isfinite(rises), rises, -1.0)
    curvature = (rises @ to_curvature).reshape(count, size, size) / (widths[:, None] * widths[:, :, None])
    slope = rises @ to_slope / widths - ((at - centre)[:, None] @ curvature)[:, 0]
    return slope, curvature


@cache
def _stencil(size: int) -> tuple[Floats, Floats, Floats]:
    """Offsets around a point, and the matrices that turn the rises there into slope and curvature."""
    unit = np.eye(size)
    forward = np.array([*unit, *(a + b for a, b in combinations(unit, 2))])
    offsets = np.vstack([np.zeros(size), forward, -forward])
    to_slope = offsets / 2 * (np.abs(offsets).sum(axis=1, keepdims=True) == 1)
    to_curvature = np.linalg.pinv(-(offsets[:, None] * offsets[:, :, None]).reshape(len(offsets), -1) / 2).T
    return offsets, to_slope, to_curvature.round(12)
