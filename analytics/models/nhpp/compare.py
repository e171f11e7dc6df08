"""Fits the model family to counts, and puts the evidence for each model beside it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, gammaln, stdtrit

from analytics.assessment.results import ModelFit
from analytics.models.nhpp.counts import CountLikelihood, Lipow, PoissonCounts
from analytics.models.nhpp.fitter import Z_90, describe, number
from analytics.models.nhpp.optimiser import Floats, best_point, maximise
from analytics.models.nhpp.registry import CURVES, choose

_HELD_BACK = 0.2
_SMALLEST_CELL = 5  # expected faults, for the chi-square distribution to hold


def fit_models(
    counts: Sequence[int], names: Sequence[str] | None = None, exposures: Sequence[float] | None = None
) -> tuple[ModelFit, ...]:
    """Fit the named models, and order them by AIC within each likelihood. None names the defaults, ("all",) all."""
    chosen = choose(names, [*CURVES, Lipow.name], "counts")
    if not len(counts):
        return ()
    with np.errstate(all="ignore"):  # the search visits the edges of every formula, and treats NaN as impossible
        widths = None if exposures is None else np.asarray(exposures, dtype=float)
        fits = [_fit(name, np.asarray(counts, dtype=float), widths) for name in chosen]
    return tuple(sorted(fits, key=lambda fit: (fit.likelihood != "poisson", math.inf if fit.aic is None else fit.aic)))


def _likelihood(name: str, counts: Floats, exposures: Floats | None) -> CountLikelihood:
    return Lipow(counts) if name == Lipow.name else PoissonCounts(CURVES[name], counts, exposures)


def _fit(name: str, counts: Floats, exposures: Floats | None) -> ModelFit:
    if name == Lipow.name and exposures is not None:
        note = "This form of the model needs periods of equal length."
        return ModelFit(
            name=name, finite=False, parameters=None, log_likelihood=None, aic=None, likelihood=Lipow.family, note=note
        )
    likelihood = _likelihood(name, counts, exposures)
    if not counts[1:].any():
        return _without_a_shape(likelihood, counts)
    optimum = maximise(likelihood, likelihood.axes)
    means, variances = likelihood.moments(optimum.point)
    freedom = len(counts) - likelihood.size
    dispersion = number(_pearson(counts, means, variances) / freedom) if freedom > 0 else None
    # Bursts widen the intervals, as in a quasi-likelihood fit. Counts that are smoother than chance do not narrow them.
    z_score = max(Z_90, float(stdtrit(freedom, 0.95)) * math.sqrt(dispersion)) if dispersion else Z_90
    # No finite parameters rule a period out, so a perfect fit to an empty one is a limit.
    perfect = not counts.all() and np.abs(counts - means).sum() < 1e-3
    fit = describe(
        likelihood,
        replace(optimum, finite=optimum.finite and not (perfect and name != Lipow.name)),
        observations=len(counts),
        z_score=min(z_score, 1e6),
    )
    return replace(
        fit,
        dispersion=dispersion,
        fit_p_value=_p_value(counts, means, variances, likelihood.size),
        holdout_error=_holdout_error(name, counts, exposures, likelihood.size),
    )


def _without_a_shape(likelihood: CountLikelihood, counts: Floats) -> ModelFit:
    """Return the fit for counts with no fault after the first period, where no model has a finite optimum."""
    n = counts[0]
    value = float(n * math.log(n) - n - gammaln(n + 1)) if n and likelihood.family == "poisson" else 0.0
    return ModelFit(
        name=likelihood.name,
        finite=False,
        parameters=None,
        log_likelihood=value,
        aic=2 * likelihood.size - 2 * value,
        bic=math.log(len(counts)) * likelihood.size - 2 * value,
        likelihood=likelihood.family,
        note=f"No finite estimate exists: {'every fault is in the first period' if n else 'there are no faults'}.",
    )


def _pearson(counts: Floats, means: Floats, variances: Floats) -> float:
    return float(np.sum((counts - means) ** 2 / np.maximum(variances, 1e-12)))


def _p_value(counts: Floats, means: Floats, variances: Floats, parameters: int) -> float | None:
    """Return the p-value of Pearson's goodness-of-fit test, with quiet periods pooled."""
    edges, held = [0], 0.0
    for index, mean in enumerate(means.tolist(), 1):
        held += mean
        if held >= _SMALLEST_CELL:
            edges.append(index)
            held = 0.0
    cells = edges[:-1]  # what is left over joins the last cell
    if len(cells) <= parameters:
        return None
    statistic = _pearson(*(np.add.reduceat(values, cells) for values in (counts, means, variances)))
    return number(float(chdtrc(len(cells) - parameters, statistic)))


def _holdout_error(name: str, counts: Floats, exposures: Floats | None, parameters: int) -> float | None:
    """The mean absolute error on the last fifth of the periods, of a fit that did not see them."""
    held = max(1, round(_HELD_BACK * len(counts)))
    known = counts[:-held]
    if len(known) <= parameters or not known[1:].any():
        return None
    likelihood = _likelihood(name, known, exposures)
    return number(np.abs(likelihood.ahead(best_point(likelihood, likelihood.axes), held) - counts[-held:]).mean())
