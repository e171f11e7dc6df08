"""Completes an assessment to a report. A scan and a sync both end here."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date

from analytics.assessment.assess import assess, conclude
from analytics.assessment.decision import Condition
from analytics.assessment.latent import NOT_TRACED, LatentAssessment
from analytics.assessment.questions import Questions
from analytics.assessment.report import IntervalReport, OtherConvention, RecentFault, Release, Report, Tally
from analytics.assessment.series import IntervalSeries, Series
from config.periods import day_of
from config.rules import Convention, Rules
from config.target import Target
from harvester.records import CountingRuling, LedgerEntry, SourceTree, Tag
from workers.pipeline.components import find_hotspots, split_into_components
from workers.pipeline.period_counts import recount

_RECENT_FAULTS = 25
_OTHER = {Convention.PAPER: Convention.CORRECTIVE, Convention.CORRECTIVE: Convention.PAPER}


def report_on_ledger(
    entries: Sequence[LedgerEntry],
    series: Series,
    *,
    title: str,
    scope: str,
    rules: Rules,
    questions: Questions,
    until: date | None = None,
    tags: Iterable[Tag] = (),
    tree: SourceTree | None = None,
    notes: Iterable[str] = (),
    link: Callable[[LedgerEntry], str | None] | None = None,
    mean_days_to_repair: float | None = None,
    latent: LatentAssessment = NOT_TRACED,
    known_bugs: Sequence[Condition] = (),
) -> Report:
    """`entries` come oldest first, and `series` holds their counts."""
    conditions = [*known_bugs, *latent.conditions(questions.target)]
    assessment = assess(series, questions, conditions)
    faults = [entry for entry in entries if entry.counted]
    tree = tree or SourceTree()
    hotspots, hotspots_since = find_hotspots(faults, series, tree)
    return Report(
        **vars(assessment),
        **vars(latent),
        title=title,
        scope=scope,
        convention=str(rules.convention),
        until=until,
        tally=_tally(entries),
        other_convention=_other_convention(entries, series, rules, questions.target, conditions),
        components=split_into_components(faults, series, rules.components, tree, assessment.forecast),
        hotspots=hotspots,
        hotspots_since=hotspots_since,
        recent_faults=tuple(_recent(fault, link) for fault in faults[: -_RECENT_FAULTS - 1 : -1]),
        releases=_releases(tags, series),
        mean_days_to_repair=mean_days_to_repair,
        notes=tuple(notes),
    )


def report_on_intervals(
    observed: IntervalSeries,
    questions: Questions,
    known_bugs: Sequence[Condition] = (),
    *,
    title: str,
    unit: str,
    notes: Iterable[str],
) -> IntervalReport:
    assessment = assess(observed, questions, known_bugs)
    assessment = replace(assessment, notes=(*notes, *assessment.notes))
    return IntervalReport(**vars(assessment), title=title, period=unit)


def _tally(entries: Sequence[LedgerEntry]) -> Tally:
    rulings = Counter(entry.ruling for entry in entries)
    counted = rulings.pop(CountingRuling.COUNTED, 0)
    left_out = {str(ruling): count for ruling, count in rulings.most_common()}
    return Tally(examined=len(entries), counted=counted, left_out=left_out)


def _other_convention(
    entries: Sequence[LedgerEntry], series: Series, rules: Rules, target: Target | None, conditions: Sequence[Condition]
) -> OtherConvention | None:
    if rules.convention not in _OTHER:
        return None
    other = recount(series, [entry.time for entry in entries if entry.counted_by_other])
    counts = tuple(count.faults for count in other.counts)
    verdict = conclude(other, target, conditions).verdict
    return OtherConvention(convention=str(_OTHER[rules.convention]), faults=sum(counts), verdict=verdict, counts=counts)


def _recent(fault: LedgerEntry, link: Callable[[LedgerEntry], str | None] | None) -> RecentFault:
    url = link(fault) if link else None
    return RecentFault(key=fault.key, date=day_of(fault.time), subject=fault.subject, reason=fault.reason, url=url)


def _releases(tags: Iterable[Tag], series: Series) -> tuple[Release, ...]:
    if (period := series.period) is None:
        return ()
    days = ((tag.name, day_of(tag.time)) for tag in tags)
    return tuple(Release(name, day, period.label(period.number(day))) for name, day in days)
