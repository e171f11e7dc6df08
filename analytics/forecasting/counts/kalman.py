"""A Kalman filter for counts, for the models of state_space.py.

The state x = (μ, δ, a) is taken to be normal, with the mean m and the covariance P, and ln λ = h·x for h = (1, 0, 1).
With the transition G, its constant g and the noise W of those models, each step is:

    predict   m ← Gm + g,   P ← GPG' + W
    expect    λ = exp(h·m),   q = h'Ph,   y ~ negative binomial with the mean λ and 1/size = q + nb2 + nb1/λ
    update    w = q / (1 + nb1 + nb2·λ),   r = (1 + wy) / (1 + wλ)
              m ← m + Ph·ln(r)/q,   P ← P − Phh'P / (q + nb2 + (1 + nb1)/(rλ))

r is the factor by which a Poisson count moves the mean of a gamma prior on λ, and the state follows it by linear
regression. That is the update of a dynamic generalised linear model (West, Harrison and Migon, Journal of the American
Statistical Association 80, 1985), here with a count weight less for its overdispersion, as in a quasi-likelihood.

Arrays broadcast, so one call serves every model at once, and in learning many series too.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytics.forecasting.counts.predictive import NegativeBinomial
from analytics.forecasting.counts.state_space import StateSpaceModels
from analytics.forecasting.counts.steps import Floats

_LOG_RATE_RANGE = (-30.0, 36.0)


class FilterState(NamedTuple):
    """The means of level, slope and AR term for the coming step, and their covariances, named by initials."""

    level: Floats
    slope: Floats
    ar: Floats
    ll: Floats
    ls: Floats
    la: Floats
    ss: Floats
    sa: Floats
    aa: Floats


def rate_of(log_rate: Floats) -> Floats:
    return np.exp(np.minimum(np.maximum(log_rate, _LOG_RATE_RANGE[0]), _LOG_RATE_RANGE[1]))


def initial_state(models: StateSpaceModels, first: Floats) -> FilterState:
    """The state after the first count."""
    level = np.log(first + 0.5) + models.initial_offset
    variance = models.initial_variance + (1 + models.nb1_dispersion) / (first + 0.5)
    zero = np.zeros_like(level)
    slope, ss, aa = zero + models.initial_slope, zero + models.slope_variance, zero + models.ar_variance
    return predict(models, FilterState(level, slope, zero, variance, zero, zero, ss, zero, aa))


def update(models: StateSpaceModels, state: FilterState, count: Floats) -> tuple[FilterState, NegativeBinomial]:
    """The state for the step after one more count, and what was expected of that count."""
    level, slope, ar, ll, ls, la, ss, sa, aa = state
    with_level, with_slope, with_ar = ll + la, ls + sa, la + aa  # covariances with the logarithm of the rate
    variance = with_level + with_ar
    rate = rate_of(level + ar)
    overdispersion = 1 + models.nb1_dispersion

    # The gamma-Poisson update, in which a noisy count counts as only a part of a Poisson one.
    weight = variance / (overdispersion + models.nb2_dispersion * rate)
    ratio = (1 + weight * count) / (1 + weight * rate)
    shift = np.log(ratio) / variance
    gain = 1 / (variance + models.nb2_dispersion + overdispersion / (rate * ratio))
    updated = FilterState(
        level + with_level * shift,
        slope + with_slope * shift,
        ar + with_ar * shift,
        ll - gain * with_level * with_level,
        ls - gain * with_level * with_slope,
        la - gain * with_level * with_ar,
        ss - gain * with_slope * with_slope,
        sa - gain * with_slope * with_ar,
        aa - gain * with_ar * with_ar,
    )
    size = 1 / (variance + models.nb2_dispersion + models.nb1_dispersion / rate)
    return predict(models, updated), NegativeBinomial(rate, size)


def predictive_total(
    models: StateSpaceModels, state: FilterState, shares: Sequence[float | Floats]
) -> NegativeBinomial:
    """Predict the total of the coming steps by the delta method. `shares` says how much of each step is included."""
    level, slope, ar, ll, ls, la, ss, sa, aa = state
    rates = []
    for _ in shares:
        rates.append(rate_of(level + ar))
        level, slope, ar = transition(models, level, slope, ar)

    # Backwards, gather how much the total owes to the level, slope and AR term at each step, and to its noise.
    by_level = by_slope = by_ar = variance = np.zeros_like(level)
    for share, rate in zip(reversed(shares), reversed(rates), strict=True):
        variance = variance + models.level_variance * by_level**2 + ar_innovation(models) * by_ar**2
        variance = variance + share * rate * (models.nb2_dispersion * rate + models.nb1_dispersion)
        by_slope = by_level + models.damping * by_slope
        by_level = by_level + share * rate
        by_ar = models.ar_coefficient * by_ar + share * rate
    variance = variance + ll * by_level**2 + ss * by_slope**2 + aa * by_ar**2
    variance = variance + 2 * (ls * by_level * by_slope + la * by_level * by_ar + sa * by_slope * by_ar)
    return NegativeBinomial(by_level, by_level**2 / variance)


def transition(models: StateSpaceModels, level: Floats, slope: Floats, ar: Floats) -> tuple[Floats, Floats, Floats]:
    """Level, slope and AR term a step later, before any noise."""
    settled = models.long_run_slope + models.damping * (slope - models.long_run_slope)
    return level + slope, settled, models.ar_coefficient * ar


def ar_innovation(models: StateSpaceModels) -> Floats:
    """The variance that a step adds to the AR term, so that it stays stationary."""
    return models.ar_variance * (1 - models.ar_coefficient**2)


def predict(models: StateSpaceModels, state: FilterState) -> FilterState:
    """The state a step later, with no count seen."""
    level, slope, ar, ll, ls, la, ss, sa, aa = state
    phi_slope, phi_ar = models.damping, models.ar_coefficient
    return FilterState(
        *transition(models, level, slope, ar),
        ll + 2 * ls + ss + models.level_variance,
        phi_slope * (ls + ss),
        phi_ar * (la + sa),
        phi_slope**2 * ss,
        phi_slope * phi_ar * sa,
        phi_ar**2 * aa + ar_innovation(models),
    )


def stretch_models(models: StateSpaceModels, exposure: float) -> StateSpaceModels:
    """Return the models for a period that is `exposure` steps long, which the filter then takes as one step.

    The count to expect and the slope grow by `exposure`, and so do the variances that build up with time.
    """
    return replace(
        models,
        initial_slope=models.initial_slope * exposure,
        slope_variance=models.slope_variance * exposure**2,
        long_run_slope=models.long_run_slope * exposure,
        damping=models.damping**exposure,
        level_variance=models.level_variance * exposure,
        ar_coefficient=models.ar_coefficient**exposure,
        nb2_dispersion=models.nb2_dispersion / max(exposure, 1),  # busy and quiet steps average out
    )


def stretch_state(state: FilterState, ratio: float) -> FilterState:
    """Move the state to the middle of a coming step that is `ratio` times as long as expected, in that step's unit."""
    level, slope, ar, ll, ls, la, ss, sa, aa = state
    later = (ratio - 1) / 2  # its middle, in the former steps
    return FilterState(
        level + later * slope + np.log(ratio),
        slope * ratio,
        ar,
        ll + 2 * later * ls + later**2 * ss,
        (ls + later * ss) * ratio,
        la + later * sa,
        ss * ratio**2,
        sa * ratio,
        aa,
    )
