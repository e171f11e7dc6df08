"""Monte Carlo paths from the posterior, with a fixed seed. The release questions are answered by counting them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.forecasting.counts.kalman import ar_innovation, predict, rate_of, transition
from analytics.forecasting.counts.posterior import Posterior
from analytics.forecasting.counts.state_space import StateSpaceModels
from analytics.forecasting.counts.steps import Floats

_PATHS = 4000
_STEPS = 180
_DEAD = 1e-4  # faults a step
_LAST_STEPS, _SHARE_IN_LAST_STEPS = 12, 0.01  # a path that still brings so much at its end has no total


@dataclass(frozen=True)
class SamplePaths:
    """Simulated futures. Each table has a row for each of `times` and a column for each path."""

    times: Floats  # periods from now
    rates: Floats  # faults a period
    found: Floats  # since now
    totals: Floats  # of each path; infinite if it never dies away


def simulate_paths(posterior: Posterior, steps: int = _STEPS) -> SamplePaths:
    random = np.random.default_rng(0)
    chosen = np.searchsorted(np.cumsum(posterior.weights)[:-1], (np.arange(_PATHS) + 0.5) / _PATHS)
    models = StateSpaceModels(**{name: values[chosen] for name, values in vars(posterior.models).items()})
    level, slope, ar = _present(posterior, chosen, random)
    level_deviation, ar_deviation = np.sqrt(models.level_variance), np.sqrt(ar_innovation(models))

    means, rates = np.empty((2, steps + 1, _PATHS))
    for step, correction in enumerate(_lognormal_corrections(posterior, steps + 1)):
        log_rate = level + ar - correction[chosen]
        means[step], rates[step] = rate_of(log_rate), rate_of(log_rate - slope / 2)
        level, slope, ar = transition(models, level, slope, ar)
        noise = random.standard_normal((2, _PATHS))
        level, ar = level + level_deviation * noise[0], ar + ar_deviation * noise[1]

    found = np.zeros_like(means)
    np.cumsum(_counts(models, means[:-1], random), axis=0, out=found[1:])
    late = means[-_LAST_STEPS:].sum(axis=0)
    endless = (late > _SHARE_IN_LAST_STEPS * means.sum(axis=0)) & (late > 0.5)
    length = posterior.step_length
    return SamplePaths(np.arange(steps + 1.0) * length, rates / length, found, np.where(endless, np.inf, found[-1]))


def _present(posterior: Posterior, chosen: NDArray[np.intp], random: np.random.Generator) -> Floats:
    """Level, slope and AR term, drawn from the state of each path's model."""
    level, slope, ar, ll, ls, la, ss, sa, aa = posterior.state
    variances, axes = np.linalg.eigh(np.array([[ll, ls, la], [ls, ss, sa], [la, sa, aa]]).T)
    # The symmetric root, unlike the axes themselves, is the same in every build of LAPACK.
    roots = (axes * np.sqrt(variances.clip(0))[:, None, :]) @ axes.mT
    noise = np.einsum("fij,fj->if", roots[chosen], random.standard_normal((_PATHS, 3)))
    drawn: Floats = np.array([level, slope, ar])[:, chosen] + noise
    return drawn


def _counts(models: StateSpaceModels, means: Floats, random: np.random.Generator) -> Floats:
    """Draw negative binomial counts, skipping the many means that have died away to nothing."""
    alive, counts = means > _DEAD, np.zeros_like(means)
    scale = (models.nb2_dispersion * means + models.nb1_dispersion)[alive]
    counts[alive] = random.poisson(random.gamma(means[alive] / scale, scale))
    return counts


def _lognormal_corrections(posterior: Posterior, steps: int) -> list[Floats]:
    """Return what to take off each step's log rate, since noise in it raises the mean by half its variance."""
    zero = np.zeros_like(posterior.weights)
    state, found = posterior.state._replace(ls=zero, ss=zero, sa=zero), []
    for _ in range(steps):
        found.append((state.ll + 2 * state.la + state.aa) / 2)
        state = predict(posterior.models, state)
    return found
