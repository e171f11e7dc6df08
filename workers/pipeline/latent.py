"""Turns a branch's traced repairs into run-off triangles: the whole, each release's code and each component's."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from analytics.assessment.latent import NOT_TRACED, LatentAssessment, assess_latent
from analytics.assessment.series import Series
from analytics.assessment.verdict import is_dormant
from analytics.forecasting.latent.cohorts import CohortCode
from analytics.forecasting.latent.estimate import TracedCode
from analytics.forecasting.latent.results import FaultRange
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
    """Assess a whole branch's latent faults. A narrower scope lacks the older code that many of its repairs mend."""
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


def latent_in(keys: Collection[str], tracing: Tracing, series: Series, until: date) -> FaultRange | None:
    """Return the latent faults in some of a branch's changes, if the branch has a latent figure."""
    whole = whole_triangle(tracing, until)
    part = CohortCode(name="", time=0, tagged=False, changes=len(keys), triangle=_part(whole, tracing, keys))
    code = TracedCode(
        whole=whole, releases=(), unreleased=part, components={}, repairs=len(tracing.repairs), stated=0, agreed=0
    )
    latent = assess_latent(code, None, is_dormant=is_dormant(series)).latent
    new = latent.new_code if latent else None
    return FaultRange(low=new.low, median=new.median, high=new.high) if new else None


def whole_triangle(tracing: Tracing, until: date) -> Triangle:
    """Return a triangle of the tracing's written code and of its repairs that have an origin, in the same order."""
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


def _part(whole: Triangle, tracing: Tracing, keys: Collection[str]) -> Triangle:
    """Return the code of these changes, with the repairs that are traced to them."""
    written = np.array([writing.key in keys for writing in tracing.writings], dtype=bool)
    repaired = np.array([repair.origin.change in keys for repair in tracing.repairs if repair.origin], dtype=bool)
    return whole.part(written, repaired)


def _cohorts(
    whole: Triangle, tracing: Tracing, shipped: Shipped, until: date
) -> tuple[list[CohortCode], CohortCode | None]:
    """Return one cohort for each release, and one for the code since the last."""
    changes = {w.key: w.time for w in tracing.writings} | {r.key: r.time for r in tracing.repairs}
    tagged = bool(shipped.releases)
    if changes and not tagged:
        shipped = _by_half_year(changes, until)

    def cohort(release: FeatureRelease, keys: Collection[str]) -> CohortCode:
        triangle, count = _part(whole, tracing, keys), sum(key in changes for key in keys)
        return CohortCode(name=release.name, time=release.time, tagged=tagged, changes=count, triangle=triangle)

    releases = [cohort(release, set(release.changes)) for release in shipped.releases]
    return releases, cohort(shipped.releases[-1], set(shipped.unreleased)) if releases else None


def _components(whole: Triangle, tracing: Tracing, finder: ComponentFinder, tree: SourceTree) -> dict[str, Triangle]:
    """Return a triangle for each component that still has a file."""
    written = np.array([finder.name_of(tuple(writing.lines)) for writing in tracing.writings], dtype=object)
    repaired = np.array([finder.name_of(repair.paths) for repair in tracing.repairs if repair.origin], dtype=object)
    surviving = {path for writing in tracing.writings for path in writing.lines}.difference(tree.deleted)
    names = sorted({finder.name_of([path]) for path in surviving})
    return {name: whole.part(written == name, repaired == name) for name in names}


def _by_half_year(times: Mapping[str, int], until: date) -> Shipped:
    """Share changes out as if the project released at the end of every June and December."""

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
