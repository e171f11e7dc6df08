"""Fills a report's inputs from a scan in memory."""

import shlex
from dataclasses import dataclass, replace
from datetime import date

from analytics.assessment.questions import Questions
from analytics.assessment.report import AnyReport, Report, Suggestion
from analytics.assessment.results import Verdict
from analytics.assessment.verdict import FEWEST_PERIODS, judge_trend
from analytics.backports.worklist import Worklist
from config.periods import Period, day_of, today
from config.scopes import Scope, ScopeKind
from harvester.git.staleness import stale_clone_note
from harvester.records import GitScope
from harvester.releases.latest_line import ReleaseLines
from workers.pipeline.earlier_lines import count_earlier_lines, read_earlier_histories
from workers.pipeline.outline import read_outline
from workers.pipeline.reporting import ScopeInputs, describe_counts, report_on_intervals, report_on_scope
from workers.pipeline.scan import Scan


@dataclass(frozen=True)
class ScanSource:
    """A scan, as something that questions can be asked of."""

    scanned: Scan

    def report(self, questions: Questions) -> AnyReport:
        scanned = self.scanned
        if not scanned.request.intervals:
            return self.report_on_counts(questions)
        title, unit = f"{scanned.repository.name}: {scanned.scope_name}", scanned.request.period or Period.DAY
        counted = describe_counts(scanned.series(), scanned.entries, scanned.request.rules)
        intervals = replace(scanned.intervals(unit), counted=counted)
        report = report_on_intervals(intervals, questions, title=title, unit=str(unit), notes=scanned.notes)
        return replace(report, notes=self._notes_with_hint(report))

    def report_on_counts(self, questions: Questions) -> Report:
        inputs = self._inputs()
        kind = ScopeKind.LINE if inputs.series.is_release_line else ScopeKind.BRANCH
        report = report_on_scope(Scope(kind, self.scanned.history.ref), inputs, questions)
        suggestion = suggest_command(self.scanned, report.verdict)
        return replace(report, notes=self._notes_with_hint(report), suggestion=suggestion)

    def _inputs(self) -> ScopeInputs:
        scanned = self.scanned
        request, repository, history = scanned.request, scanned.repository, scanned.history
        outline = read_outline(
            repository,
            request.scope,
            history,
            default_branch=repository.default_branch(),
            with_releases=scanned.tracing is not None,
            paths=request.paths,
        )
        earlier = read_earlier_histories(repository, request.scope, history, request.rules)
        web_url = repository.web_url()
        return ScopeInputs(
            title=repository.name,
            rules=request.rules,
            until=request.scope.until or today(),
            entries=scanned.entries,
            series=scanned.series(),
            outline=outline,
            paths=request.paths,
            tree=history.tree,
            notes=scanned.notes,
            tracing=scanned.tracing,
            worklist=self._worklist(),
            earlier_lines=count_earlier_lines(earlier, request.rules, paths=request.paths),
            commit_url=lambda commit: web_url and f"{web_url}/commit/{commit}",
        )

    def _worklist(self) -> Worklist | None:
        scanned, tracing = self.scanned, self.scanned.tracing
        if tracing is None or tracing.backports is None or tracing.download_failed:
            return None
        from workers.pipeline.worklist import make_worklist

        request, line, branch = scanned.request, scanned.history.ref, tracing.backports.branch
        until, paths = request.scope.until, request.paths
        return make_worklist(scanned.repository, line, branch, request.rules, until=until, paths=paths).shortened()

    def _notes_with_hint(self, report: AnyReport) -> tuple[str, ...]:
        scanned = self.scanned
        # The empty periods of a clone that has fallen behind pass for a falling rate long before it is dormant.
        is_idle = report.verdict is Verdict.DORMANT or scanned.series().idle_periods > 0
        hint = is_idle and stale_clone_note(scanned.repository, scanned.history.ref, scanned.request.scope.until)
        return (f"Warning: {hint}", *report.notes) if hint else report.notes


def suggest_command(scanned: Scan, verdict: Verdict) -> Suggestion | None:
    scope, last_commit = scanned.request.scope, scanned.history.last_commit
    period = scanned.request.period or Period.MONTH
    if scope.since is None and len(scope.exclude) == 1 and scope.exclude[0] != scanned.history.ref:
        whole = ReleaseLines(scanned.repository, scope.exclude[0], scope.until).scope_of(scanned.history.ref)
        if whole.since:
            reason = f"{scope.exclude[0]} holds some of this line's work since {whole.since}, which --not leaves out:"
            return Suggestion(reason, _command(scanned, whole, period))
    if verdict is Verdict.DORMANT and last_commit is not None:
        end = period.last_day(period.number(day_of(last_commit)))
        command = _command(scanned, replace(scope, until=end), period)
        # A fresh fetch proves little, since the remote may be an old copy too. Where more is known, a note tells it.
        is_copy = not (
            scanned.repository.remote or stale_clone_note(scanned.repository, scanned.history.ref, scope.until)
        )
        doubt = "If this is an old copy, fetch the newer commits or scan the project's URL. " if is_copy else ""
        return Suggestion(f"{doubt}To see how it stood when work stopped:", command)
    if verdict is Verdict.TOO_EARLY and period is Period.MONTH:
        weekly = judge_trend(scanned.series(Period.WEEK))
        if weekly.verdict is not Verdict.TOO_EARLY:
            return Suggestion("There is enough to judge it by week:", _command(scanned, scope, Period.WEEK))
    if verdict not in (Verdict.FLAT, Verdict.WORSENING) or not scope.is_whole_branch:
        return None
    main = scanned.history.ref
    for line, version in ReleaseLines(scanned.repository, main, scope.until).mature(period, FEWEST_PERIODS):
        if judge_trend(scanned.narrowed_to(line).series()).verdict is not Verdict.TOO_EARLY:
            reason = f"A main line keeps getting new code and seldom converges. Its {version} release line may:"
            command = _command(scanned, replace(line, ref=scope.ref) if line.ref == main else line, period)
            return Suggestion(reason, command)
    return None


def _command(scanned: Scan, scope: GitScope, period: Period) -> str:
    request = scanned.request
    options: list[tuple[str, str | date | None]] = [
        ("--ref", scope.ref),
        ("--since", scope.since),
        *(("--not", ref) for ref in scope.exclude),
        ("--until", scope.until),
        *(("--path", path) for path in request.paths),
        ("--period", None if period is Period.MONTH else period),
    ]
    words = [word for flag, value in options if value is not None for word in (flag, str(value))]
    return shlex.join(["faultcast", "scan", scanned.repository.source, *words, *request.repeated_flags])
