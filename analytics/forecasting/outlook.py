"""The release questions, answered by counting over many futures that the counts allow."""

import math

import numpy as np

from analytics.forecasting.posterior import _DECAY, Posterior
from analytics.forecasting.steps import Floats
from analytics.results import QUANTILES, Chance, Interval, Outlook, Verdict
from analytics.series import Series
from config.target import Target

_FUTURES = 20_000


def find_outlook(series: Series, posterior: Posterior, verdict: Verdict, target: Target | None) -> Outlook:
    if verdict in (Verdict.TOO_EARLY, Verdict.DORMANT):
        return Outlook()
    random = np.random.default_rng(0)
    course = random.choice(len(_DECAY), _FUTURES, p=posterior.weight)
    decay = np.maximum(_DECAY[course], 1e-9) / posterior.length
    spread = posterior.spread[course]
    rate = random.gamma(1 / spread, spread * posterior.level[course]) / posterior.length + 1e-12
    left = np.round(rate / decay)
    wait = np.zeros(_FUTURES)
    remaining = _interval(np.where(decay > 1e-6, left, np.inf)) if verdict is Verdict.CONVERGING else None
    if target is None or not target.is_set:
        return Outlook(remaining=remaining)
    limit = min(target.rate or math.inf, 1 / target.mtbf if target.mtbf else math.inf)
    wait = np.log(np.maximum(rate / limit, 1)) / decay
    if target.remaining is not None:
        if remaining is None:
            return Outlook()
        wait = np.maximum(wait, np.log(np.maximum(left / (target.remaining + 0.5), 1)) / decay)
    now = float(np.mean(wait == 0))
    if remaining is None:
        return Outlook(chance_now=now)
    wait[wait > 1e4] = np.inf
    due = None
    if target.due and series.as_of and series.period:
        due = (target.due - series.as_of).days / series.period.days
    return Outlook(
        remaining=remaining,
        time_to_target=_interval(wait),
        faults_to_target=_interval(np.where(np.isinf(wait), np.inf, np.round(left * -np.expm1(-decay * wait)))),
        chance_now=now,
        chance_on_due=None if due is None else float(np.mean(wait <= max(due, 0))),
        time_to_due=due,
        chance_by_time=tuple(Chance(time, float(np.mean(wait <= time))) for time in range(25)),
    )


def _interval(values: Floats) -> Interval:
    ends = np.quantile(values, QUANTILES, method="inverted_cdf")
    return Interval(*(float(end) if math.isfinite(end) else None for end in ends))
