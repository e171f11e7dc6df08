"""Everything that a report says of latent faults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.assessment.results import PastForecast, TrackRecord
from analytics.forecasting.counts.backtest import track_record
from analytics.forecasting.latent.cohorts import CohortCode
from analytics.forecasting.latent.prior import learned_prior
from analytics.forecasting.latent.results import AfterWaiting, ComponentFaults, Latent, NewCode
from analytics.forecasting.latent.run_off import RunOff, can_forecast
from analytics.forecasting.latent.triangle import YEAR, Triangle
from config.periods import SECONDS_PER_DAY, day_of

_HORIZON = 12  # months
_WAITS = (2, 4, 8)  # weeks
_MOST_REPLAYS = 10
_OWN_CURVE_AGE, _OWN_CURVE_REPAIRS = 2 * YEAR, 30  # with less, other projects' curve decides most of the forecast


@dataclass(frozen=True, kw_only=True)
class TracedCode:
    """A branch's code, whole and in parts."""

    whole: Triangle
    releases: Sequence[CohortCode]
    unreleased: CohortCode | None  # under the name of the last release
    components: Mapping[str, Triangle]
    repairs: int  # traced or not
    stated: int
    agreed: int


def estimate_latent(code: TracedCode, run_off: RunOff, limit: int | None) -> Latent:
    """Forecast the latent faults of a branch and of its parts, with the chance that they are within `limit`."""
    whole = code.whole
    return Latent(
        **vars(run_off.total),
        horizon=_HORIZON,
        chance=None if limit is None else run_off.chance_of_at_most(limit),
        new_code=_new_code(code.unreleased, run_off) if code.unreleased else None,
        last_six_months=run_off.range_of_part(run_off.of_cohort(whole.written_since(whole.now - YEAR / 2))),
        components=_by_component(code.components, run_off),
        waiting=tuple(AfterWaiting(weeks=n, **vars(run_off.range_of(run_off.after(7 * n)))) for n in _WAITS),
        borrowed=whole.now - whole.start < _OWN_CURVE_AGE or len(whole.repaired) < _OWN_CURVE_REPAIRS,
        repairs=code.repairs,
        untraced_share=1 - len(whole.repaired) / code.repairs,
        stated=code.stated,
        agreed=code.agreed,
        track_record=_replay(whole),
    )


def _new_code(code: CohortCode, run_off: RunOff) -> NewCode:
    faults = run_off.range_of_part(run_off.of_cohort(code.triangle))
    return NewCode(**vars(faults), since=code.name, changes=code.changes, repaired=len(code.triangle.repaired))


def _by_component(components: Mapping[str, Triangle], run_off: RunOff) -> tuple[ComponentFaults, ...]:
    """Share the latent faults among components, largest first. Rounding the running total makes them add up."""
    ranked = sorted(zip(run_off.shares(list(components.values())), components, strict=True), key=lambda pair: -pair[0])
    running = np.cumsum([0, *(share for share, _ in ranked)]) * run_off.total.median
    medians = np.diff(np.round(running)).astype(int).tolist()
    found = []
    for (share, name), median in zip(ranked, medians, strict=True):
        own = run_off.range_of_part(share * run_off.mean)
        found.append(ComponentFaults(name=name, low=min(own.low, median), median=median, high=max(own.high, median)))
    return tuple(sorted(found, key=lambda component: -component.median))


def _replay(whole: Triangle) -> TrackRecord | None:
    """Replay one forecast a year, from what was known then. Its baseline is the outcome of the year before it."""
    replays = []
    for day in np.floor(whole.now - YEAR * np.arange(_MOST_REPLAYS, 0, -1)):
        if day - whole.start >= _OWN_CURVE_AGE and can_forecast(known := whole.until(day)):
            replays.append(
                PastForecast(
                    **vars(RunOff(known, learned_prior()).total),
                    after=str(day_of(int(day - 1) * SECONDS_PER_DAY)),
                    baseline=whole.outcome(day - YEAR),
                    actual=whole.outcome(day),
                )
            )
    return track_record(replays, _HORIZON)
