"""Turns a scope and its inputs into a report, with no Git and no database. A scan and a sync both end here."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from analytics.assessment.assess import assess, conclude
from analytics.assessment.decision import Condition
from analytics.assessment.latent import NOT_TRACED, LatentAssessment
from analytics.assessment.questions import Questions
from analytics.assessment.report import (
    COUNTED_NOUNS,
    IntervalReport,
    OtherConvention,
    RecentFault,
    Release,
    Report,
    Tally,
)
from analytics.assessment.results import Verdict
from analytics.assessment.series import IntervalSeries, Series, Work
from analytics.assessment.verdict import judge_trend
from analytics.backports.worklist import Worklist
from analytics.forecasting.backlog.results import DueStatus
from analytics.report.units import plural
from analytics.risk.results import Risk
from config.periods import day_of
from config.rules import Convention, Rules
from config.scopes import Scope, ScopeKind
from config.target import Target
from harvester.origins.records import Tracing
from harvester.records import CountingRuling, LedgerEntry, SourceTree, Tag
from harvester.releases.records import EarlierLine
from workers.pipeline.components import find_hotspots, split_into_components
from workers.pipeline.earlier_lines import beside_earlier_lines
from workers.pipeline.known_bugs import TrackerBugs, version_in
from workers.pipeline.latent import assess_branch
from workers.pipeline.origins import reported_backports
from workers.pipeline.outline import Outline
from workers.pipeline.period_counts import recount
from workers.pipeline.risk import risk_for_report

_RECENT_FAULTS = 25
_DATE = re.compile(r"\d{4}[-.]\d\d[-.]\d\d|\d\d?[-.]\d\d?[-.]\d{4}")
_PATCH_LINE = re.compile(r"\d\.\d+\.(?:x|next)\b", re.IGNORECASE)
_OTHER = {Convention.PAPER: Convention.CORRECTIVE, Convention.CORRECTIVE: Convention.PAPER}


class BranchResult(NamedTuple):
    """The report on a project's branch or on a release line, with its counts. A milestone borrows from one."""

    name: str
    ref: str | None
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
    worklist: Worklist | None = None  # for a release line
    commit_url: Callable[[str], str | None] = lambda commit: None
    # The rest comes from a tracker.
    issue_url: Callable[[int], str | None] = lambda number: None
    mean_days_to_repair: float | None = None
    bugs: TrackerBugs | None = None
    branch: BranchResult | None = None  # for a milestone
    lines: Sequence[BranchResult] = ()  # likewise
    last_due_status: DueStatus | None = None


class _Code(NamedTuple):
    """What is known of the code that a scope would ship."""

    latent: LatentAssessment = NOT_TRACED
    risk: Risk | None = None
    worklist: Worklist | None = None
    line: BranchResult | None = None  # the release line that a milestone ships from
    is_branch: bool = True  # False for a milestone that ships other code than the project's branch

    def fields(self) -> dict[str, Any]:
        """Return the report's fields that these fill."""
        line = self.line and self.line.name
        return vars(self.latent) | {"risk": self.risk, "worklist": self.worklist, "release_line": line}


def report_on_scope(scope: Scope, inputs: ScopeInputs, questions: Questions) -> Report:
    is_milestone = scope.kind is ScopeKind.MILESTONE
    code = _milestones_code(scope, inputs) if is_milestone else _own_code(inputs, questions.target)
    if questions.target and not code.is_branch:  # the limit on latent faults is for the project's branch
        questions = replace(questions, target=replace(questions.target, latent=None))
    if inputs.branch and borrows_forecast(scope, inputs):
        report = _borrowed_report(scope, inputs, code.line or inputs.branch, code, questions.target)
    else:
        report = _own_report(scope, inputs, code, questions)
    return inputs.bugs.add_backlog(report, scope, inputs.last_due_status) if inputs.bugs else report


def borrows_forecast(scope: Scope, inputs: ScopeInputs) -> bool:
    """Whether the scope is a milestone with too few faults of its own, which shows its project's forecast."""
    can_borrow = scope.kind is ScopeKind.MILESTONE and inputs.branch is not None
    return can_borrow and judge_trend(inputs.series).verdict is Verdict.TOO_EARLY


def describe_counts(series: Series, entries: Sequence[LedgerEntry], rules: Rules) -> Series:
    """Add to a branch's series what it counts, and on a main line the work that lies behind the counts."""
    return _described(series, rules.convention, _count_other(entries, series, rules))


def _described(series: Series, convention: Convention, other: Sequence[int] | None) -> Series:
    """Do as `describe_counts` does, given the counts under the other convention. Without them there is no work."""
    series = replace(series, noun=COUNTED_NOUNS[convention])
    if other is None or series.is_release_line or len(other) != len(series.counts):
        return series
    both = tuple(count.faults for count in series.counts), tuple(other)
    return replace(series, work=Work(*(both if convention is Convention.PAPER else both[::-1])))


def _count_other(entries: Sequence[LedgerEntry], series: Series, rules: Rules) -> list[int] | None:
    if rules.convention not in _OTHER:
        return None
    return [count.faults for count in recount(series, [one.time for one in entries if one.counted_by_other]).counts]


def _own_report(scope: Scope, inputs: ScopeInputs, code: _Code, questions: Questions) -> Report:
    entries, rules, tree, target = inputs.entries, inputs.rules, inputs.tree, questions.target
    series, other = (
        beside_earlier_lines(inputs.series, inputs.earlier_lines),
        _count_other(entries, inputs.series, rules),
    )
    # A milestone's work is meant to dwindle, as a release line's is.
    series = _described(series, rules.convention, other if scope.kind is ScopeKind.BRANCH else None)
    conditions = [*(inputs.bugs.conditions(scope, target) if inputs.bugs else ()), *code.latent.conditions(target)]
    assessment = assess(series, questions, conditions)
    faults = [entry for entry in entries if entry.counted]
    hotspots, hotspots_since = find_hotspots(faults, series, tree)
    return Report(
        **vars(assessment),
        **code.fields(),
        title=inputs.title,
        scope=_describe(scope, inputs),
        convention=str(rules.convention),
        until=inputs.until,
        tally=_tally(entries),
        other_convention=None if other is None else _other_convention(other, series, rules, target, conditions),
        components=split_into_components(faults, series, rules.components, tree, assessment.forecast),
        hotspots=hotspots,
        hotspots_since=hotspots_since,
        recent_faults=tuple(_recent(fault, inputs) for fault in faults[: -_RECENT_FAULTS - 1 : -1]),
        releases=_releases(inputs.outline.history.tags if inputs.outline else (), series),
        backports=reported_backports(inputs.tracing, inputs.commit_url),
        mean_days_to_repair=inputs.mean_days_to_repair,
        notes=(*inputs.notes, *(inputs.outline.shipped.notes if inputs.outline else ())),
    )


def _borrowed_report(
    scope: Scope, inputs: ScopeInputs, lender: BranchResult, code: _Code, target: Target | None
) -> Report:
    """Return the branch's or line's report, with the release questions asked for this milestone's date and bugs."""
    convention, other = inputs.rules.convention, lender.report.other_convention
    series = _described(lender.series, convention, other.counts if other and code.line is None else None)
    bugs = inputs.bugs.conditions(scope, target, borrowed=True) if inputs.bugs else []
    found = conclude(series, target, [*bugs, *code.latent.conditions(target)])
    own = _described(inputs.series, convention, None)
    counted = plural(sum(count.faults for count in own.counts), own.noun)
    note = f"The milestone itself has {counted} so far. {judge_trend(own).reason}"
    return replace(
        lender.report,
        **code.fields(),
        target=target,
        verdict=found.verdict,
        verdict_reason=found.reason,
        outlook=found.outlook,
        known_bugs=None,
        notes=tuple(dict.fromkeys((note, *inputs.notes, *lender.report.notes))),
    )


def _own_code(inputs: ScopeInputs, target: Target | None) -> _Code:
    outline = inputs.outline
    if outline is None or not outline.commits.is_whole_branch:
        return _Code(worklist=inputs.worklist)
    changes, tracing = inputs.entries if inputs.changes is None else inputs.changes, inputs.tracing
    shipped, series, tree, until = outline.shipped, inputs.series, inputs.tree, inputs.until
    return _Code(
        assess_branch(tracing, shipped, changes, series, rules=inputs.rules, tree=tree, until=until, target=target),
        risk_for_report(changes, tracing, shipped, series, tree=tree, until=until, commit_url=inputs.commit_url),
        inputs.worklist,
    )


def _milestones_code(scope: Scope, inputs: ScopeInputs) -> _Code:
    """Find the code that a milestone would ship. Only that of the project's branch has a latent figure."""
    if (branch := inputs.branch) is None:
        return _Code()
    version = version_in(scope.name)
    # A milestone belongs to the line whose version its own begins with, such as 8.0.3 to 8.0.x.
    lines = [line for line in inputs.lines if (own := version_in(line.name)) and version[: len(own)] == own]
    line = max(lines, key=lambda line: len(version_in(line.name)), default=None)
    ref = (inputs.outline and inputs.outline.history.ref) or (line and line.ref)
    if ref == branch.ref or (not ref and not _is_patch(scope.name)):
        risk = branch.report.risk
        latent = LatentAssessment(latent=branch.report.latent, latent_note=branch.report.latent_note)
        return _Code(latent, risk and replace(risk, changes=tuple(risk.listed)))
    where = f"ships from {line.name if line else ref}" if ref else "is a patch release"
    note = f"There is no figure for latent faults: {scope.name} {where}, and they are forecast only for {branch.name}."
    worklist = line.report.worklist if line else None
    return _Code(
        LatentAssessment(latent_note=note), worklist=worklist and worklist.shortened(), line=line, is_branch=False
    )


def _is_patch(title: str) -> bool:
    """Say whether a milestone's title names a patch release or a line of them, such as `8.0.3` or `8.0.x`."""
    numbers = [int(number[:9]) for number in version_in(title)]
    return (any(numbers[:2]) and any(numbers[2:]) and not _DATE.search(title)) or bool(_PATCH_LINE.search(title))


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
    counts: Sequence[int], series: Series, rules: Rules, target: Target | None, conditions: Sequence[Condition]
) -> OtherConvention:
    other = tuple(replace(count, faults=faults) for count, faults in zip(series.counts, counts, strict=True))
    verdict = conclude(replace(series, counts=other), target, conditions).verdict
    convention = str(_OTHER[rules.convention])
    return OtherConvention(convention=convention, faults=sum(counts), verdict=verdict, counts=tuple(counts))


def _recent(fault: LedgerEntry, inputs: ScopeInputs) -> RecentFault:
    url = inputs.commit_url(fault.commits[0]) if fault.commits else inputs.issue_url(fault.issues[0])
    return RecentFault(key=fault.key, date=day_of(fault.time), subject=fault.subject, reason=fault.reason, url=url)


def _releases(tags: Iterable[Tag], series: Series) -> tuple[Release, ...]:
    if (period := series.period) is None:
        return ()
    days = ((tag.name, day_of(tag.time)) for tag in tags)
    return tuple(Release(name, day, period.label(period.number(day))) for name, day in days)
