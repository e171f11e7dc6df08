"""The release questions, each answered only where the verdict supports it."""

import math
from dataclasses import astuple, replace
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from analytics.assessment.results import QUANTILES, Chance, Interval, Outlook, Verdict
from analytics.assessment.series import Series
from analytics.forecasting.counts.end_of_life import may_end, months_per_period, with_end_of_life
from analytics.forecasting.counts.forecast import NEAR_STEPS, faults_within
from analytics.forecasting.counts.posterior import Posterior
from analytics.forecasting.counts.simulation import SamplePaths, simulate_paths
from analytics.forecasting.counts.steps import Floats
from config.target import Target

_MOST_STEPS = 120  # nothing is said of times further off
_FEWEST_STEPS_SHOWN = 6
_MOST_GROWTH = 10  # a number of faults over so many times those seen is no bound that the data supports


def find_outlook(series: Series, posterior: Posterior, verdict: Verdict, target: Target | None) -> Outlook:
    """Answer the release questions for a line that is converging, flat or worsening."""
    due = _time_to_due(series, target)
    outlook = Outlook(time_to_due=due)
    if due is not None and 0 < due <= _MOST_STEPS * posterior.step_length:
        outlook = replace(outlook, faults_until_due=Interval(*faults_within(posterior, due)))
    if verdict is Verdict.CONVERGING:
        return _on_a_falling_line(outlook, series, posterior, target)
    if target is None or not target.limits_trend or target.remaining is not None:
        return outlook
    now = float(np.mean(simulate_paths(posterior, steps=0).rates[0] <= _highest_rate(target)))
    return replace(outlook, chance_now=now, chance_on_due=now if due is not None and due <= 0 else None)


def target_holds(paths: SamplePaths, target: Target) -> NDArray[np.bool_]:
    """Say whether the target holds at each time in each path."""
    holds = paths.rates <= _highest_rate(target)
    return holds if target.remaining is None else holds & (paths.totals - paths.found <= target.remaining)


def _on_a_falling_line(outlook: Outlook, series: Series, posterior: Posterior, target: Target | None) -> Outlook:
    paths, most_faults = simulate_paths(posterior.paper_if_likely()), _MOST_GROWTH * sum(series.whole)
    left = _interval(paths.totals, paths, most_faults)
    until_due = outlook.faults_until_due and _no_more_than(left, outlook.faults_until_due)
    outlook = replace(outlook, remaining=left, faults_until_due=until_due)
    if target is None or not target.limits_trend:
        return outlook
    if left.median is None and target.remaining is not None and target.remaining >= (left.low or 0):
        # Most paths have no total, which is ignorance, and must not read as a small chance of meeting the limit.
        return outlook
    times, holds = paths.times[: _MOST_STEPS + 1], target_holds(paths, target)[: _MOST_STEPS + 1]
    chances, due = holds.mean(axis=1), outlook.time_to_due
    if may_end(series) and not posterior.follows_paper:  # the paper's model dies away by itself
        chances = with_end_of_life(chances, times * months_per_period(series))
    sure, *waits = (_time_to_chance(times, chances, level) for level in (target.probability, *QUANTILES))
    return replace(
        outlook,
        target_time=sure,
        target_date=_date_after(series, sure),
        time_to_target=Interval(*waits),
        faults_to_target=_interval(_faults_until(holds, paths), paths, most_faults),
        chance_now=float(chances[0]),
        chance_on_due=None if due is None else float(np.interp(due, times, chances)),
        chance_by_time=_curve(times, chances, max(due or 0, sure or 0)),
    )


def _no_more_than(total: Interval, part: Interval) -> Interval:
    """The forecast allows for models that the total leaves out, but a part cannot exceed the whole."""
    ends = zip(astuple(part), astuple(total), strict=True)
    return Interval(*(own if most is None else min(own, most) for own, most in ends))


def _time_to_due(series: Series, target: Target | None) -> float | None:
    if target is None or target.due is None or series.as_of is None or series.period is None:
        return None
    return (target.due - series.as_of).days / series.period.days


def _date_after(series: Series, periods: float | None) -> date | None:
    if periods is None or series.as_of is None or series.period is None:
        return None
    return series.as_of + timedelta(days=min(math.ceil(periods * series.period.days), (date.max - series.as_of).days))


def _highest_rate(target: Target) -> float:
    return min(target.rate or math.inf, 1 / target.mtbf if target.mtbf else math.inf)


def _time_to_chance(times: Floats, chances: Floats, level: float) -> float | None:
    """Return the time at which the chance first reaches this level."""
    step = int(np.argmax(chances >= level))
    if chances[step] < level:
        return None
    return float(np.interp(level, chances[step - 1 : step + 1], times[step - 1 : step + 1])) if step else 0.0


def _faults_until(holds: NDArray[np.bool_], paths: SamplePaths) -> Floats:
    """Count each path's faults until the target first holds, which is halfway through a step on average."""
    step, path = holds.argmax(axis=0), np.arange(holds.shape[1])
    found = (paths.found[step, path] + paths.found[np.maximum(step - 1, 0), path]) / 2
    return np.where(holds.any(axis=0), np.ceil(found), np.inf)


def _curve(times: Floats, chances: Floats, last_date: float) -> tuple[Chance, ...]:
    """List the chances until the due date and the target's date have passed, and they have all but stopped rising."""
    settled = int(np.argmax(chances >= 0.97 * chances.max()))
    end = max(settled, int(np.searchsorted(times, last_date)), _FEWEST_STEPS_SHOWN) + 2
    return tuple(map(Chance, times[:end].tolist(), chances[:end].tolist()))


def _interval(faults: Floats, paths: SamplePaths, most: int) -> Interval:
    """Any line may be closed, so a path without a bound vouches only for its near faults in the low end."""
    at_least = np.where(faults <= most, faults, paths.found[NEAR_STEPS])
    low = np.quantile(at_least, QUANTILES[0], method="inverted_cdf")
    rest = np.quantile(faults, QUANTILES[1:], method="inverted_cdf")
    return Interval(int(low), *(int(end) if end <= most else None for end in rest))
