"""Logistic regression on named features, with a Gaussian prior on each weight."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit

_MOST_STEPS = 300


def log_odds(features: Mapping[str, float], weights: Mapping[str, float]) -> float:
    return sum(value * weights.get(name, 0.0) for name, value in features.items())


def fit_weights(
    rows: Sequence[Mapping[str, float]],
    outcomes: ArrayLike,
    importance: ArrayLike,
    means: Mapping[str, float],
    spread_of: Callable[[str], float],
) -> dict[str, float]:
    """Return the most probable weights. Each is `means[name]` before any evidence, give or take `spread_of(name)`."""
    names = list(dict.fromkeys(chain.from_iterable(rows)))
    if not names:
        return dict(means)
    columns = {name: column for column, name in enumerate(names)}
    values = np.fromiter(chain.from_iterable(row.values() for row in rows), float)
    places = np.fromiter(map(columns.__getitem__, chain.from_iterable(rows)), np.int32)
    starts = np.cumsum([0, *map(len, rows)])
    matrix = csr_array((values, places, starts), shape=(len(rows), len(names)))
    outcome, weight = np.asarray(outcomes, float), np.asarray(importance, float)
    mean, spread = np.array([means.get(name, 0.0) for name in names]), np.fromiter(map(spread_of, names), float)
    offset = matrix @ mean
    # Steps are measured in each weight's rough posterior deviation, which the search needs far fewer of.
    scale = 1 / np.sqrt(spread**-2 + 0.1 * (weight @ matrix.power(2)))

    def loss(steps: np.ndarray) -> tuple[float, np.ndarray]:
        shift = steps * scale
        odds = offset + matrix @ shift
        value = weight @ (np.logaddexp(0, odds) - outcome * odds) + np.sum((shift / spread) ** 2) / 2
        return float(value), scale * (matrix.T @ (weight * (expit(odds) - outcome)) + shift / spread**2)

    found = minimize(
        loss, np.zeros(len(names)), jac=True, method="L-BFGS-B", options={"maxiter": _MOST_STEPS, "ftol": 1e-7}
    )
    return dict(means) | dict(zip(names, (mean + found.x * scale).tolist(), strict=True))
