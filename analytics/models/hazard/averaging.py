"""Model averaging for times between failures: no model is trusted alone, and each weighs by how well it predicted."""

from collections.abc import Sequence

import numpy as np

from analytics.assessment.results import QUANTILES, Interval, Outlook
from analytics.models.hazard.compare import FittedModel
from analytics.models.hazard.process import Mixture, Prediction, time_to_failure
from analytics.models.nhpp.fitter import number
from analytics.models.nhpp.optimiser import Floats
from analytics.models.nhpp.uncertainty import importance_sample
from config.target import Target

_MOST_MODELS = 8  # in one answer
_DRAWS = 2000
_FEWEST_DRAWS = 400
_BUDGET = 10_000_000  # draws times the terms of the likelihood
_OCCAMS_WINDOW = 0.01  # a model with less than this share of the greatest weight is left out


class ModelAverage:
    """The weighted prediction of fitted models, which are given best first. It is deterministic."""

    @np.errstate(all="ignore")
    def __init__(self, models: Sequence[FittedModel], dispersion: float) -> None:
        weights = _weights([model.fit.prequential_log_likelihood for model in models], dispersion)
        best = range(min(len(models), _MOST_MODELS))
        with_total = [index for index, model in enumerate(models) if model.fit.total is not None][:_MOST_MODELS]
        parts = {at: (weights[at], _posterior_predictive(models[at], dispersion)) for at in {*best, *with_total}}
        self._mixture = _within_occams_window([parts[index] for index in best])
        self._with_total = [parts[index] for index in with_total]  # only these can count what remains

    @np.errstate(all="ignore")
    def next_failure(self, elapsed: float) -> Interval:
        return time_to_failure(self._mixture, elapsed)

    @np.errstate(all="ignore")
    def mtbf(self) -> Interval:
        return _quantiles([(weight, prediction.mtbf) for weight, prediction in self._mixture])

    @np.errstate(all="ignore")
    def outlook(self, target: Target | None, *, converging: bool) -> Outlook:
        """Answer the release questions. Totals and times are given only while the rate falls."""
        remaining = None
        if converging and self._with_total:
            totals = _within_occams_window(self._with_total)
            remaining = _quantiles([(weight, prediction.remaining) for weight, prediction in totals])
        if target is None or not target.limits_trend or (target.remaining is not None and remaining is None):
            return Outlook(remaining=remaining)
        paths = [(weight, *prediction.until(target)) for weight, prediction in self._mixture]
        times = [(weight, time) for weight, time, _ in paths]
        return Outlook(
            remaining=remaining,
            target_time=_at_levels(times, [target.probability])[0] if converging else None,
            time_to_target=_quantiles(times) if converging else None,
            faults_to_target=_quantiles([(weight, faults) for weight, _, faults in paths]) if converging else None,
            chance_now=min(sum(weight * float(np.mean(time == 0)) for weight, time, _ in paths), 1.0),
        )


def _posterior_predictive(model: FittedModel, dispersion: float) -> Prediction:
    """Return a model's prediction, with its parameters as uncertain as the data leaves them."""
    process, random = model.process, np.random.default_rng(0)
    count = min(max(_BUDGET // process.rows, _FEWEST_DRAWS), _DRAWS)
    points = importance_sample(process, model.optimum, dispersion, random, count)
    events = process.events / dispersion
    return process.prediction(points, random.gamma(events, 1 / events, (count, 1)), random)


def _weights(scores: Sequence[float | None], dispersion: float) -> list[float]:
    """Turn prequential log-likelihoods into weights. A lead counts for half, since much of it is luck."""
    known = np.array([-1e300 if score is None else score for score in scores])
    weights = np.exp((known - known.max()) / (2 * dispersion))
    return [float(weight) for weight in weights / weights.sum()]


def _within_occams_window(mixture: Mixture) -> Mixture:
    """Drop the models whose weight is negligible, and scale the other weights to add up to 1."""
    most = max(weight for weight, _ in mixture)
    kept = [(weight / most if most else 1.0, part) for weight, part in mixture if weight >= _OCCAMS_WINDOW * most]
    return [(weight / sum(weight for weight, _ in kept), part) for weight, part in kept]


def _quantiles(samples: Sequence[tuple[float, Floats]]) -> Interval:
    return Interval(*_at_levels(samples, QUANTILES))


def _at_levels(samples: Sequence[tuple[float, Floats]], levels: Sequence[float]) -> list[float | None]:
    values = np.fmin(np.concatenate([sample.ravel() for _, sample in samples]), np.inf)  # NaN is no bound either
    weights = np.concatenate([np.full(sample.size, weight / sample.size) for weight, sample in samples])
    return list(map(number, np.quantile(values, levels, weights=weights, method="inverted_cdf")))
