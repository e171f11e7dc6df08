"""Fills a report's inputs from a scan in memory."""

from dataclasses import dataclass, replace

from analytics.assessment.questions import Questions
from analytics.assessment.report import AnyReport, Report
from analytics.assessment.results import Verdict
from analytics.backports.worklist import Worklist
from config.periods import Period, today
from config.scopes import Scope, ScopeKind
from harvester.git.staleness import stale_clone_note
from workers.pipeline.earlier_lines import count_earlier_lines, read_earlier_histories
from workers.pipeline.outline import read_outline
from workers.pipeline.reporting import ScopeInputs, describe_counts, report_on_intervals, report_on_scope
from workers.pipeline.scan import Scan
from workers.pipeline.suggestions import suggest_command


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
        is_dormant = report.verdict is Verdict.DORMANT
        hint = is_dormant and stale_clone_note(scanned.repository, scanned.history.ref, scanned.request.scope.until)
        return (hint, *report.notes) if hint else report.notes
