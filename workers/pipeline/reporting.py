"""Turns a scope and its inputs into a report, with no Git and no database. A scan and a sync both end here."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from analytics.assessment.assess import assess, conclude
from analytics.assessment.decision import Condition
from analytics.assessment.latent import NOT_TRACED, LatentAssessment
from analytics.assessment.questions import Questions
from analytics.assessment.report import IntervalReport, OtherConvention, RecentFault, Release, Report, Tally
from analytics.assessment.results import Verdict
from analytics.assessment.series import IntervalSeries, Series
from analytics.assessment.verdict import judge_trend
from analytics.forecasting.backlog.results import DueStatus
from analytics.report.units import plural
from config.periods import day_of
from config.rules import Convention, Rules
from config.scopes import Scope, ScopeKind
from config.target import Target
from harvester.origins.records import Tracing
from harvester.records import CountingRuling, LedgerEntry, SourceTree, Tag
from harvester.releases.records import EarlierLine
from workers.pipeline.components import find_hotspots, split_into_components
from workers.pipeline.earlier_lines import beside_earlier_lines
from workers.pipeline.known_bugs import TrackerBugs
from workers.pipeline.latent import assess_branch
from workers.pipeline.origins import reported_backports
from workers.pipeline.outline import Outline
from workers.pipeline.period_counts import recount

_RECENT_FAULTS = 25
_OTHER = {Convention.PAPER: Convention.CORRECTIVE, Convention.CORRECTIVE: Convention.PAPER}


class BranchResult(NamedTuple):
    """The report on a project's branch and its counts, which a milestone borrows from."""

    report: Report
    series: Series


@dataclass(frozen=True, kw_only=True)
class ScopeInputs:
    """All that a report is made from. `scan` fills it from memory, and `sync` from the store."""

    title: str
    rules: Rules
    until: date
    entries: Sequence[LedgerEntry]  # the ledger, oldest first
    series: Series  # its counts
    outline: Outline | None = None  # None: a milestone with no commits of its own
    paths: Sequence[str] = ()
    tree: SourceTree = field(default_factory=SourceTree)
    notes: Sequence[str] = ()
    tracing: Tracing | None = None
    changes: Sequence[LedgerEntry] | None = None  # the ledger that was traced, if `entries` are issues
    earlier_lines: Sequence[EarlierLine] = ()
    commit_url: Callable[[str], str | None] = lambda commit: None
    # The rest comes from a tracker.
    issue_url: Callable[[int], str | None] = lambda number: None
    mean_days_to_repair: float | None = None
    bugs: TrackerBugs | None = None
    branch: BranchResult | None = None  # for a milestone
    last_due_status: DueStatus | None = None


def report_on_scope(scope: Scope, inputs: ScopeInputs, questions: Questions) -> Report:
    if inputs.branch and borrows_forecast(scope, inputs):
        report = _borrowed_report(scope, inputs, inputs.branch, questions.target)
    else:
        report = _own_report(scope, inputs, questions)
    return inputs.bugs.add_backlog(report, scope, inputs.last_due_status) if inputs.bugs else report


def borrows_forecast(scope: Scope, inputs: ScopeInputs) -> bool:
    """Whether the scope is a milestone with too few faults of its own, which shows its project's forecast."""
    can_borrow = scope.kind is ScopeKind.MILESTONE and inputs.branch is not None
    return can_borrow and judge_trend(inputs.series).verdict is Verdict.TOO_EARLY


def _own_report(scope: Scope, inputs: ScopeInputs, questions: Questions) -> Report:
    entries, rules, tree, target = inputs.entries, inputs.rules, inputs.tree, questions.target
    series, latent = beside_earlier_lines(inputs.series, inputs.earlier_lines), _latent(scope, inputs, target)
    conditions = [*(inputs.bugs.conditions(scope, target) if inputs.bugs else ()), *latent.conditions(target)]
    assessment = assess(series, questions, conditions)
    faults = [entry for entry in entries if entry.counted]
    hotspots, hotspots_since = find_hotspots(faults, series, tree)
    return Report(
        **vars(assessment),
        **vars(latent),
        title=inputs.title,
        scope=_describe(scope, inputs),
        convention=str(rules.convention),
        until=inputs.until,
        tally=_tally(entries),
        other_convention=_other_convention(entries, series, rules, target, conditions),
        components=split_into_components(faults, series, rules.components, tree, assessment.forecast),
        hotspots=hotspots,
        hotspots_since=hotspots_since,
        recent_faults=tuple(_recent(fault, inputs) for fault in faults[: -_RECENT_FAULTS - 1 : -1]),
        releases=_releases(inputs.outline.history.tags if inputs.outline else (), series),
        backports=reported_backports(inputs.tracing, inputs.commit_url),
        mean_days_to_repair=inputs.mean_days_to_repair,
        notes=(*inputs.notes, *(inputs.outline.shipped.notes if inputs.outline else ())),
    )


def _borrowed_report(scope: Scope, inputs: ScopeInputs, branch: BranchResult, target: Target | None) -> Report:
    """Return the project's report, with the release questions asked for this milestone's due date and open bugs."""
    latent = _latent(scope, inputs, target)
    bugs = inputs.bugs.conditions(scope, target, borrowed=True) if inputs.bugs else []
    found = conclude(branch.series, target, [*bugs, *latent.conditions(target)])
    faults = plural(sum(count.faults for count in inputs.series.counts), "fault")
    note = f"The milestone itself has {faults} so far. {judge_trend(inputs.series).reason}"
    return replace(
        branch.report,
        **vars(latent),
        target=target,
        verdict=found.verdict,
        verdict_reason=found.reason,
        outlook=found.outlook,
        notes=tuple(dict.fromkeys((note, *inputs.notes, *branch.report.notes))),
    )


def _latent(scope: Scope, inputs: ScopeInputs, target: Target | None) -> LatentAssessment:
    if scope.kind is ScopeKind.MILESTONE:  # it would ship the branch's code, and so its latent faults
        branch = inputs.branch and inputs.branch.report
        return LatentAssessment(latent=branch.latent, latent_note=branch.latent_note) if branch else NOT_TRACED
    outline = inputs.outline
    if outline is None or not outline.commits.is_whole_branch:
        return NOT_TRACED
    return assess_branch(
        inputs.tracing,
        outline.shipped,
        inputs.entries if inputs.changes is None else inputs.changes,
        inputs.series,
        rules=inputs.rules,
        tree=inputs.tree,
        until=inputs.until,
        target=target,
    )


def _describe(scope: Scope, inputs: ScopeInputs) -> str:
    """Return the scope's name in a report, such as `5-2-stable, not main`."""
    outline, is_milestone = inputs.outline, scope.kind is ScopeKind.MILESTONE
    if outline is None:
        return f"milestone {scope.name}" if is_milestone else scope.name
    commits = outline.commits.describe(outline.history.ref or outline.commits.ref or "", inputs.paths)
    return f"milestone {scope.name}: {commits}" if is_milestone else commits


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


def _recent(fault: LedgerEntry, inputs: ScopeInputs) -> RecentFault:
    url = inputs.commit_url(fault.commits[0]) if fault.commits else inputs.issue_url(fault.issues[0])
    return RecentFault(key=fault.key, date=day_of(fault.time), subject=fault.subject, reason=fault.reason, url=url)


def _releases(tags: Iterable[Tag], series: Series) -> tuple[Release, ...]:
    if (period := series.period) is None:
        return ()
    days = ((tag.name, day_of(tag.time)) for tag in tags)
    return tuple(Release(name, day, period.label(period.number(day))) for name, day in days)
