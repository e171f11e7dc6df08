"""Fits the hazards and the NHPP growth curves to times between failures, and ranks them by how they predicted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap

import numpy as np

from analytics.assessment.interval_results import IntervalFit
from analytics.models.hazard.failures import Failures
from analytics.models.hazard.models import HAZARDS
from analytics.models.hazard.nhpp import NhppFailures
from analytics.models.hazard.prequential import prequential_scores
from analytics.models.hazard.process import FailureProcess, time_to_failure
from analytics.models.hazard.removal import FaultRemoval
from analytics.models.nhpp.fitter import Z_90, describe, number
from analytics.models.nhpp.optimiser import Floats, Optimum, maximise
from analytics.models.nhpp.registry import CURVES, choose
from config.target import Target


@dataclass(frozen=True)
class FittedModel:
    fit: IntervalFit
    process: FailureProcess
    optimum: Optimum

    @np.errstate(all="ignore")
    def expected(self, counts: Floats) -> Floats:
        """The failures expected by the time that each of these numbers had been seen."""
        return self.process.fitted(self.optimum.point, counts)


@np.errstate(all="ignore")  # the search visits the edges of every formula, and treats NaN as impossible
def fit_interval_models(
    failures: Failures, names: Sequence[str] | None, dispersion: float, target: Target | None
) -> tuple[list[FittedModel], list[IntervalFit]]:
    """Fit the named models, or the defaults. The best predictor comes first, and any that do not apply last."""
    chosen = choose(names, [*HAZARDS, *CURVES], "times between failures")
    objections = {name: objection for name in chosen if (objection := _objection(name, failures))}
    fitted = [_fit(name, failures, dispersion, target) for name in chosen if name not in objections]
    return sorted(fitted, key=_rank), list(starmap(_unfitted, objections.items()))


def _process(name: str, failures: Failures) -> FailureProcess:
    return FaultRemoval(HAZARDS[name], failures) if name in HAZARDS else NhppFailures(CURVES[name], failures)


def _objection(name: str, failures: Failures) -> str | None:
    if not failures.gaps.any():
        return f"No estimate exists: {'every failure is at time 0' if failures.count else 'there are no failures'}."
    return HAZARDS[name].objection(failures) if name in HAZARDS else None


def _unfitted(name: str, note: str) -> IntervalFit:
    family = HAZARDS[name].family if name in HAZARDS else NhppFailures.family
    return IntervalFit(
        name=name, finite=False, parameters=None, log_likelihood=None, aic=None, likelihood=family, note=note
    )


def _fit(name: str, failures: Failures, dispersion: float, target: Target | None) -> FittedModel:
    process = _process(name, failures)
    optimum = maximise(process, process.axes)
    point, z_score = optimum.point, Z_90 * math.sqrt(dispersion)
    estimates = describe(process, optimum, observations=failures.count, z_score=z_score, flaw=process.flaw(point))
    score, u_plot = prequential_scores(partial(_process, name), failures)
    fit = IntervalFit(**vars(estimates), prequential_log_likelihood=score, u_plot=u_plot)
    if fit.finite:
        prediction = process.prediction(point[None])
        fit = replace(
            fit,
            mtbf=number(prediction.mtbf.item()),
            next_failure=time_to_failure([(1, prediction)], failures.elapsed),
            time_to_target=number(prediction.until(target)[0].item()) if target and target.limits_trend else None,
            note=process.caveat(point),
        )
    return FittedModel(fit, process, optimum)


def _rank(model: FittedModel) -> tuple[float, float]:
    score, aic = model.fit.prequential_log_likelihood, model.fit.aic
    return math.inf if score is None else -score, math.inf if aic is None else aic
