"""Faults over the next periods."""

from analytics.forecasting.posterior import Posterior, infer
from analytics.results import Forecast, Interval
from analytics.series import Series
from config.errors import InputError

MAX_HORIZON = 366


def check_horizon(horizon: int) -> None:
    if not 1 <= horizon <= MAX_HORIZON:
        raise InputError(f"The horizon is {horizon}. Give a number of periods from 1 to {MAX_HORIZON}.")


def forecast(series: Series, horizon: int) -> Forecast:
    """The total alone, without `steps`, which cost as much again for every period."""
    check_horizon(horizon)
    counts = series.whole
    if not counts:
        raise InputError("There is no whole period to forecast from. Wait for one to end, or use a shorter period.")
    low, median, high = infer(counts, series.period).total(0, horizon)
    return Forecast(horizon=horizon, low=low, median=median, high=high)


def forecast_with_steps(posterior: Posterior, horizon: int) -> Forecast:
    low, median, high = posterior.total(0, horizon)
    steps = tuple(Interval(*posterior.total(start, start + 1)) for start in range(horizon))
    return Forecast(horizon=horizon, low=low, median=median, high=high, steps=steps)
