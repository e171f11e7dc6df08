"""The fitter that every model shares: from a likelihood to estimates, their intervals and information criteria."""

import math

from analytics.assessment.results import Interval, ModelFit
from analytics.models.nhpp.likelihood import Likelihood
from analytics.models.nhpp.optimiser import Optimum
from analytics.models.nhpp.uncertainty import profile_ranges

Z_90 = 1.6448536269514722


def describe(
    likelihood: Likelihood, optimum: Optimum, *, observations: int, z_score: float = Z_90, flaw: str | None = None
) -> ModelFit:
    """Return a fitted model's estimates, intervals and information criteria.

    `z_score` is an interval's half-width in standard errors. `flaw` is a known reason to give no estimate.
    """
    value = likelihood.log_likelihood(optimum.point)
    estimates = {name: column.item() for name, column in likelihood.parameters(optimum.point[None]).items()}
    if observations < likelihood.size:
        flaw = f"No estimate exists: {likelihood.size} parameters need at least as many observations."
    elif not optimum.finite:
        flaw = flaw or "No finite estimate exists: the fit is best only in a limit of the model, so there is no total."
    elif not all(map(math.isfinite, estimates.values())):
        flaw = flaw or "No usable estimate exists: the best parameters are too extreme to write down."
    ranges = {} if flaw else profile_ranges(likelihood, optimum, z_score)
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
        parameter_intervals={
            name: Interval(number(low), estimates[name], number(high)) for name, (low, high) in ranges.items()
        },
        note=flaw,
    )


def number(value: float | None) -> float | None:
    """Return a plain float, or None for an infinity or NaN, which JSON cannot hold."""
    return float(value) if value is not None and math.isfinite(value) else None
