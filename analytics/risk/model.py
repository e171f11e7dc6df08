"""A logistic model of a change's chance of being the origin of a repair within a year.

    log-odds = level + drift + Σ weight·evidence

The weights come from other projects, by training/risk.py. The level is the project's own. It is estimated afresh for
each week from the changes before it, and one whose year has partly passed counts for that part:

    odds of a repair by age a = odds·(the share of a first year's repairs that come by age a)
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from analytics.forecasting.counts.steps import Floats
from analytics.forecasting.latent.prior import learned_prior
from analytics.forecasting.latent.triangle import AGE_BANDS
from analytics.risk.evidence import YEAR, ChangeHistory, Places, gather_evidence

_WEEK = 7
_LEVEL_HALF_LIFE, _LEVEL_MEMORY = 2 * YEAR, 8 * YEAR
_MOST_STEPS, _TOLERANCE = 30, 1e-4


@dataclass(frozen=True, kw_only=True)
class RiskModel:
    weights: dict[str, float]  # by the name of the evidence
    level: float  # of the usual project
    level_spread: float  # its standard deviation among projects
    drift: float  # how a new change's level differs from that of the project's past; repairs get rarer as code matures

    def scores(self, evidence: Mapping[str, Floats]) -> Floats:
        """Return each change's log-odds, without the project's level."""
        total: Floats = np.sum([weight * evidence[name] for name, weight in self.weights.items()], axis=0)
        return total


@cache
def learned_model() -> RiskModel:
    return RiskModel(**json.loads(files("analytics.risk").joinpath("model.json").read_text("utf-8")))


class ProjectRisk:
    """The model, applied to one project's history."""

    def __init__(self, history: ChangeHistory, model: RiskModel, evidence: Mapping[str, Floats] | None = None) -> None:
        self._history, self._model = history, model
        self._odds = np.exp(model.scores(evidence or gather_evidence(history)))

    def chances(self, places: Places) -> Floats:
        """Return the chances of these changes, each from what was known when it landed."""
        weeks, week_of = np.unique(self._history.days[places] // _WEEK, return_inverse=True)
        levels = np.array([self._level_on(week * _WEEK) for week in weeks])
        odds: Floats = self._odds[places] * np.exp(levels[week_of] + self._model.drift)
        return odds / (1 + odds)

    def _level_on(self, day: float) -> float:
        """Find the likeliest level by Newton's method, under a normal prior from other projects."""
        history, usual, precision = self._history, self._model.level, self._model.level_spread**-2
        known = slice(*np.searchsorted(history.days, [day - _LEVEL_MEMORY, day]))
        ages = day - history.days[known]
        say = np.exp2(-ages / _LEVEL_HALF_LIFE)
        odds_so_far = self._odds[known] * np.interp(ages, *_first_year_curve())
        repaired = say @ (history.first_repaired[known] < day)
        level = usual
        for _ in range(_MOST_STEPS):
            chances = 1 - 1 / (1 + odds_so_far * np.exp(level))
            slope = repaired - say @ chances - precision * (level - usual)
            step = slope / (say @ (chances * (1 - chances)) + precision)
            level += min(max(step, -1), 1)
            if abs(step) < _TOLERANCE:
                break
        return level


@cache
def _first_year_curve() -> tuple[Floats, Floats]:
    """Return ages, and the share of a first year's repairs that come by each. The latent figure has the same curve."""
    ages = AGE_BANDS[AGE_BANDS < YEAR + 1]
    repairs = np.cumsum([0, *np.diff(ages) * learned_prior().age_curve[: len(ages) - 1]])
    return ages, repairs / repairs[-1]
