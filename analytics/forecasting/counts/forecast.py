"""Faults over the next periods."""

import math
from dataclasses import replace

import numpy as np

from analytics.assessment.results import QUANTILES, Forecast, Interval
from analytics.assessment.series import Series
from analytics.forecasting.counts.posterior import Posterior, infer
from analytics.forecasting.counts.simulation import simulate_paths
from config.errors import InputError

MAX_HORIZON = 366
NEAR_STEPS = 12  # further off, a negative binomial is too rough a shape, and simulated paths are counted instead


def check_horizon(horizon: int) -> None:
    if not 1 <= horizon <= MAX_HORIZON:
        raise InputError(f"The horizon is {horizon}. Give a number of periods from 1 to {MAX_HORIZON}.")


def forecast(series: Series, horizon: int) -> Forecast:
    """Forecast the total over the horizon. `steps` is left empty, since each would cost as much again."""
    check_horizon(horizon)
    counts = series.whole
    if not counts:
        raise InputError("There is no whole period to forecast from. Wait for one to end, or use a shorter period.")
    return _total(infer(counts, series.period, exposures=series.exposures), horizon)


def forecast_with_steps(posterior: Posterior, horizon: int) -> Forecast:
    distributions = posterior.each(min(horizon, NEAR_STEPS * posterior.step_length))
    return replace(
        _total(posterior, horizon), steps=tuple(Interval(*distribution.interval()) for distribution in distributions)
    )


def faults_within(posterior: Posterior, periods: float) -> tuple[int, int, int]:
    """Return the low, median and high number of faults in the next periods."""
    steps = periods / posterior.step_length
    if steps <= NEAR_STEPS:
        return posterior.total(periods).interval()
    found = simulate_paths(posterior, math.ceil(steps)).found
    totals = found[-1] - (math.ceil(steps) - steps) * (found[-1] - found[-2])
    low, median, high = (round(end) for end in np.quantile(totals, QUANTILES))
    return low, median, high


def _total(posterior: Posterior, horizon: int) -> Forecast:
    low, median, high = faults_within(posterior, horizon)
    return Forecast(horizon=horizon, low=low, median=median, high=high)
