"""Each release's code as a cohort: a body of code that no longer grows, as the paper's model assumes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.forecasting.latent.results import Cohort, CohortFit
from analytics.forecasting.latent.run_off import RunOff
from analytics.forecasting.latent.triangle import MONTH, Triangle
from analytics.models.paper.least_squares import NoFiniteFitError, fit_curve
from config.periods import SECONDS_PER_DAY, day_of

_TELLING_AGE, _LATEST_COMPARISON = 3, 12  # months
_FEWEST_MONTHS, _FEWEST_ESCAPES = 4, 5  # two parameters would fit fewer by chance


@dataclass(frozen=True, kw_only=True)
class CohortCode:
    name: str
    time: int  # of the release, or the last second of the half year
    tagged: bool
    changes: int
    triangle: Triangle


def describe_cohorts(releases: Sequence[CohortCode], run_off: RunOff | None) -> tuple[Cohort, ...]:
    cohorts = [_describe(release, run_off) for release in releases]
    age = _common_age([len(cohort.escaped_by_month) for cohort in cohorts])
    return tuple(replace(cohort, compared_at=age, escapes_per_100=_escapes_per_100(cohort, age)) for cohort in cohorts)


def _describe(release: CohortCode, run_off: RunOff | None) -> Cohort:
    triangle, released = release.triangle, release.time / SECONDS_PER_DAY
    ages = triangle.repaired[triangle.repaired > released] - released
    whole_months = int((triangle.now - released) / MONTH)
    by_month = np.bincount((ages / MONTH).astype(int), minlength=whole_months)[:whole_months].tolist()
    repaired_before = len(triangle.repaired) - len(ages)
    return Cohort(
        release=release.name,
        tagged=release.tagged,
        date=day_of(release.time),
        changes=release.changes,
        repaired_before=repaired_before,
        escaped=len(ages),
        to_come=run_off.range_of_part(run_off.of_cohort(triangle)) if run_off else None,
        jm=_fit(by_month, repaired_before),
        escaped_by_month=tuple(by_month),
    )


def _fit(by_month: Sequence[int], repaired_before: int) -> CohortFit | None:
    """Fit the paper's curve to the months after a release. Until then its cohort was still growing."""
    if len(by_month) < _FEWEST_MONTHS or sum(by_month) < _FEWEST_ESCAPES:
        return None
    try:
        curve = fit_curve(by_month)
    except NoFiniteFitError:
        return None
    return CohortFit(repaired_before + curve.n0, curve.k)


def _common_age(ages: Sequence[int]) -> int:
    """Return the age at which to compare cohorts: that of the youngest which has been out long enough to tell."""
    later = ages[1:] or ages  # the oldest has no earlier one to be compared with
    telling = [age for age in later if age >= _TELLING_AGE]
    return min(min(telling) if telling else max(later, default=0), _LATEST_COMPARISON)


def _escapes_per_100(cohort: Cohort, age: int) -> float | None:
    if not (cohort.changes and 0 < age <= len(cohort.escaped_by_month)):
        return None
    return 100 * sum(cohort.escaped_by_month[:age]) / cohort.changes
