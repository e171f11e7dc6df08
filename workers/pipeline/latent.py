"""Turns a branch's traced repairs into run-off triangles: the whole, each release's code and each component's."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from analytics.assessment.latent import NOT_TRACED, LatentAssessment, assess_latent
from analytics.assessment.series import Series
from analytics.assessment.verdict import is_dormant
from analytics.forecasting.latent.cohorts import CohortCode
from analytics.forecasting.latent.estimate import TracedCode
from analytics.forecasting.latent.triangle import Triangle, exposure_of
from config.periods import SECONDS_PER_DAY, day_of, midnight
from config.rules import Rules
from config.target import Target
from harvester.origins.records import Tracing
from harvester.records import LedgerEntry, SourceTree
from harvester.releases.records import RECENT_RELEASES, FeatureRelease, Shipped
from workers.pipeline.component_finder import ComponentFinder


def assess_branch(
    tracing: Tracing | None,
    shipped: Shipped,
    entries: Sequence[LedgerEntry],
    series: Series,
    *,
    rules: Rules,
    tree: SourceTree,
    until: date,
    target: Target | None,
) -> LatentAssessment:
    """For a whole branch. A narrower scope lacks the older code that many of its repairs mend."""
    if tracing is None:
        return NOT_TRACED
    whole = whole_triangle(tracing, until)
    releases, unreleased = _cohorts(whole, tracing, shipped, until)
    finder = ComponentFinder([entry for entry in entries if entry.counted], rules.components, tree)
    code = TracedCode(
        whole=whole,
        releases=releases,
        unreleased=unreleased,
        components=_components(whole, tracing, finder, tree),
        repairs=len(tracing.repairs),
        stated=tracing.stated,
        agreed=tracing.agreed,
    )
    return assess_latent(code, target, is_dormant=is_dormant(series))


def whole_triangle(tracing: Tracing, until: date) -> Triangle:
    """Its changes are the tracing's writings, and its repairs those with an origin, in the same order."""
    traced = [(repair.time, repair.origin.time) for repair in tracing.repairs if repair.origin]
    repaired, origin = np.array(traced, dtype=float).reshape(-1, 2).T / SECONDS_PER_DAY
    written = np.array([writing.time for writing in tracing.writings], dtype=float) / SECONDS_PER_DAY
    now = midnight(until) / SECONDS_PER_DAY + 1
    return Triangle(
        now=now,
        start=written.min(initial=now),
        written=written,
        exposure=exposure_of(np.array([sum(writing.lines.values()) for writing in tracing.writings], dtype=float)),
        repaired=repaired,
        origin=np.minimum(origin, repaired),
    )


def _cohorts(
    whole: Triangle, tracing: Tracing, shipped: Shipped, until: date
) -> tuple[list[CohortCode], CohortCode | None]:
    """Those of the releases, and that of the code since the last."""
    origins = [repair.origin.change for repair in tracing.repairs if repair.origin]
    changes = {w.key: w.time for w in tracing.writings} | {r.key: r.time for r in tracing.repairs}
    tagged = bool(shipped.releases)
    if changes and not tagged:
        shipped = _by_half_year(changes, until)

    def cohort(release: FeatureRelease, keys: Collection[str]) -> CohortCode:
        written = np.array([writing.key in keys for writing in tracing.writings], dtype=bool)
        triangle = whole.part(written, np.array([key in keys for key in origins], dtype=bool))
        count = sum(key in changes for key in keys)
        return CohortCode(name=release.name, time=release.time, tagged=tagged, changes=count, triangle=triangle)

    releases = [cohort(release, set(release.changes)) for release in shipped.releases]
    return releases, cohort(shipped.releases[-1], set(shipped.unreleased)) if releases else None


def _components(whole: Triangle, tracing: Tracing, finder: ComponentFinder, tree: SourceTree) -> dict[str, Triangle]:
    """Those that still have a file."""
    written = np.array([finder.name_of(tuple(writing.lines)) for writing in tracing.writings], dtype=object)
    repaired = np.array([finder.name_of(repair.paths) for repair in tracing.repairs if repair.origin], dtype=object)
    surviving = {path for writing in tracing.writings for path in writing.lines}.difference(tree.deleted)
    names = sorted({finder.name_of([path]) for path in surviving})
    return {name: whole.part(written == name, repaired == name) for name in names}


def _by_half_year(times: Mapping[str, int], until: date) -> Shipped:
    """As if the project released at the end of every June and December."""

    def within(half: int) -> tuple[str, ...]:
        start, end = _start_of(half), _start_of(half + 1)
        return tuple(key for key, time in times.items() if start <= time < end)

    first, current = _half_year(day_of(min(times.values()))), _half_year(until + timedelta(days=1))
    releases = (
        FeatureRelease(f"{half // 2}-H{half % 2 + 1}", _start_of(half + 1) - 1, within(half))
        for half in range(max(first, current - RECENT_RELEASES), current)
    )
    return Shipped(tuple(releases), within(current))


def _half_year(day: date) -> int:
    return 2 * day.year + (day.month > 6)


def _start_of(half_year: int) -> int:
    return midnight(date(half_year // 2, 1 + 6 * (half_year % 2), 1))
