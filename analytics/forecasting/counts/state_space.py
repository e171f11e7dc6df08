"""The state-space models of the fault rate: one structural time-series model, under several sets of parameters.

The count y of step t is negative binomial about the rate λ. The logarithm of the rate is a level μ, which moves by a
damped slope δ, plus a first-order autoregressive (AR) term a for busy and quiet spells:

    y(t) has the mean λ(t) and the variance λ + nb1_dispersion·λ + nb2_dispersion·λ²
    ln λ(t) = μ(t) + a(t)
    μ(t+1)  = μ(t) + δ(t) + ε,                                       ε ~ N(0, level_variance)
    δ(t+1)  = long_run_slope + damping·(δ(t) − long_run_slope)
    a(t+1)  = ar_coefficient·a(t) + η,                               η ~ N(0, ar_variance·(1 − ar_coefficient²))

Level and slope are the semi-local linear trend of R's bsts package, without noise in the slope. With a damping of 1 and
no noise at all, λ decays exponentially, which is the paper's model. training/forecast_priors.py learns the others.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from analytics.forecasting.counts.steps import Floats


@dataclass(frozen=True, kw_only=True)
class StateSpaceModels:
    """The parameters of all the models. Each field has one number for each model, the paper's first."""

    prior_log_odds: Floats  # of the model, on a new line
    log_odds_by_age: Floats  # added to them as the line grows old
    initial_offset: Floats  # of the level from the first count, which is often a burst or part of a month
    initial_variance: Floats  # of the level
    initial_slope: Floats  # the paper's −k
    slope_variance: Floats  # at the start
    long_run_slope: Floats
    damping: Floats
    level_variance: Floats  # lasting change, each step
    ar_variance: Floats  # stationary
    ar_coefficient: Floats
    nb2_dispersion: Floats  # one step that is busy as a whole
    nb1_dispersion: Floats  # fixes that land together


@cache
def learned_models() -> StateSpaceModels:
    rows = csv.reader(files("analytics.forecasting.counts").joinpath("state_space.csv").read_text("utf-8").splitlines())
    return StateSpaceModels(**{name: np.array(numbers, dtype=float) for name, *numbers in rows})
