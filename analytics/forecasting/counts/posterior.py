"""Model averaging for counts: each state-space model's filtered state, and the weight that the model has earned.

    score(t) = forgetting factor·score(t−1) + ln p(y(t) | earlier counts)
    weight   ∝ exp(prior_log_odds + log_odds_by_age·age/(age + 24) + tempering·score)

Discounting old predictions so is dynamic model averaging (Raftery, Kárný and Ettler, Technometrics 52, 2010).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from scipy.special import exprel, softmax

from analytics.forecasting.counts.kalman import (
    FilterState,
    initial_state,
    predict,
    predictive_total,
    rate_of,
    stretch_models,
    stretch_state,
    update,
)
from analytics.forecasting.counts.predictive import NegativeBinomial, PredictiveDistribution
from analytics.forecasting.counts.state_space import StateSpaceModels, learned_models
from analytics.forecasting.counts.steps import Floats, Steps, pool, without_lead_in
from config.periods import Period

MEMORY = 72  # steps; what came before them no longer matters
_FORGETTING_FACTOR = 0.89  # each step, since a line may come to follow another model
_TEMPERING = 0.85  # under 1, since no model is the whole truth
_MIDDLE_AGE = 24
_RISE_DAMPING = 0.9


@dataclass(frozen=True)
class Posterior:
    models: StateSpaceModels
    weights: Floats
    state: FilterState
    step_length: int  # in periods

    @property
    def rate(self) -> float:
        """Return the faults a period at the end of the last one, as a geometric mean so that no one model dominates."""
        level, slope, ar, *_ = self.state
        return float(rate_of(self.weights @ (level + ar - slope / 2))) / self.step_length

    @property
    def follows_paper(self) -> bool:
        """Whether the paper's model is likelier than all the others together."""
        return bool(self.weights[0] > 0.5)

    def paper_if_likely(self) -> "Posterior":
        """Return the paper's model alone if the counts follow it, and otherwise the whole posterior.

        The others' long tails would otherwise widen the total of a line that shows no sign of them.
        """
        return replace(self, weights=np.eye(len(self.weights))[0]) if self.follows_paper else self

    def total(self, periods: float) -> PredictiveDistribution:
        """Return the distribution of the total count over the next periods."""
        steps, part = divmod(periods, self.step_length)
        shares: list[float | Floats] = [1.0] * int(steps)
        if part:
            shares.append(self._share(part))
        return PredictiveDistribution(self.weights, predictive_total(self.models, self.state, shares))

    def each(self, periods: int) -> list[PredictiveDistribution]:
        """Return the distribution of the count in each of the next periods."""
        found, state = [], self.state
        for period in range(periods):
            place = period % self.step_length
            if period and not place:
                state = predict(self.models, state)
            share = self._share(place + 1) - self._share(place)
            found.append(PredictiveDistribution(self.weights, predictive_total(self.models, state, [share])))
        return found

    def _share(self, periods: float) -> Floats:
        """Return the share of a step's faults that falls in its first periods."""
        part = periods / self.step_length
        share: Floats = part * exprel(self.state.slope * part) / exprel(self.state.slope)
        return share


def infer(
    counts: Sequence[float],
    period: Period | None,
    models: StateSpaceModels | None = None,
    *,
    exposures: Sequence[float] | None = None,
) -> Posterior:
    """Filter the counts of one or more whole periods through every model, and weigh the models."""
    return infer_each([counts], period, models, exposures=exposures)[0]


def infer_each(
    histories: Sequence[Sequence[float]],
    period: Period | None,
    models: StateSpaceModels | None = None,
    *,
    exposures: Sequence[float] | None = None,
) -> list[Posterior]:
    """Return a posterior for each history. Adjacent histories of one length are filtered together, for speed."""
    models = models or learned_models()
    if exposures:
        return [_with_exposures(models, pool(h, period), pool(exposures[: len(h)], period)) for h in histories]
    pooled = (pool(counts, period) for counts in histories)
    active = [Steps(without_lead_in(steps.counts), steps.length) for steps in pooled]
    found = []
    for _, neighbours in groupby(active, key=lambda steps: min(len(steps.counts), MEMORY)):
        group = list(neighbours)
        table = np.array([steps.counts[-MEMORY:] for steps in group]).T[..., None]
        # Numpy is quickest on arrays of one shape.
        filtered, score = _filter(models, table.squeeze((1, 2)) if len(group) == 1 else table)
        rows = np.array([score, *filtered]).reshape(1 + len(filtered), len(group), -1).swapaxes(0, 1)
        found += [_weigh(models, steps, row[0], FilterState(*row[1:])) for steps, row in zip(group, rows, strict=True)]
    return found


def _filter(models: StateSpaceModels, counts: Floats) -> tuple[FilterState, Floats]:
    state = initial_state(models, counts[0])
    score = np.zeros_like(state.level)
    for faults in counts[1:]:
        state, expected = update(models, state, faults)
        score = discounted_score(score, expected, faults)
    return state, score


def _with_exposures(models: StateSpaceModels, steps: Steps, exposures: Steps) -> Posterior:
    active = without_lead_in(steps.counts)
    counts = active[-MEMORY:]
    widths = [*exposures.counts[-len(counts) :] / exposures.length, 1.0]
    state = stretch_state(initial_state(stretch_models(models, widths[0]), counts[0]), widths[1] / widths[0])
    score = np.zeros_like(state.level)
    for faults, (width, following) in zip(counts[1:], pairwise(widths[1:]), strict=True):
        state, expected = update(stretch_models(models, width), state, faults)
        state, score = stretch_state(state, following / width), discounted_score(score, expected, faults)
    return _weigh(models, Steps(active, steps.length), score, state)


def _weigh(models: StateSpaceModels, steps: Steps, score: Floats, state: FilterState) -> Posterior:
    weights = softmax(log_odds(models, score, len(steps.counts)))
    # Decay may go on for ever, but a rise that did would soon be absurd.
    damping = np.where(state.slope > 0, np.minimum(models.damping, _RISE_DAMPING), models.damping)
    return Posterior(replace(models, damping=damping), weights, state, steps.length)


def discounted_score(score: Floats, expected: NegativeBinomial, faults: Floats) -> Floats:
    return _FORGETTING_FACTOR * score + expected.log_pmf(faults)


def log_odds(models: StateSpaceModels, score: Floats, age: int | Floats) -> Floats:
    return models.prior_log_odds + models.log_odds_by_age * age / (age + _MIDDLE_AGE) + _TEMPERING * score
