"""The fourth step: fills each scope's inputs from the store, and stores the report that they give."""

from dataclasses import replace
from functools import cached_property, partial

from analytics.assessment.questions import Questions
from analytics.forecasting.backlog.results import DueStatus
from analytics.forecasting.backlog.track_record import day_of_backlog
from analytics.report.json_format import report_from_json
from config.periods import Period, today
from config.rules import Convention
from config.scopes import ScopeKind
from config.target import Target
from harvester.records import SourceTree
from harvester.trackers.records import Issue, Milestone
from harvester.trackers.urls import commit_url, issue_url
from workers.pipeline.known_bugs import TrackerBugs
from workers.pipeline.reporting import BranchResult, ScopeInputs, borrows_forecast, report_on_scope
from workers.store import scopes as store
from workers.store.assessments import latest_assessment, save_assessment
from workers.store.backlog_days import load_backlog_days, save_backlog_day
from workers.store.group_milestones import load_group_issues
from workers.store.items import load_items
from workers.store.origins import load_tracing
from workers.store.scopes import StoredScope, branch_of
from workers.store.worklists import load_worklist
from workers.sync.aggregate import ledger_of_changes
from workers.sync.context import SyncRun


def fit(run: SyncRun) -> None:
    scopes = run.open_scopes()
    if any(scope.aggregated is None and not scope.failure for scope in scopes):
        return  # an aggregation was cut short, and the next one is followed by this step again
    stored = _StoredInputs(run)
    lenders = [(one.name, one.aggregated, one.traced) for one in scopes if one.kind is not ScopeKind.MILESTONE]
    for scope in (scope for scope in scopes if not scope.failure):
        with run.isolated(scope):
            project, borrowed = run.project, lenders if scope.kind is ScopeKind.MILESTONE else None
            sources = (scope.aggregated, scope.traced, scope.name, scope.due, borrowed)
            fingerprint = run.fingerprint(sources, project.target, project.repository)
            if scope.fitted != fingerprint:
                _fit_scope(run, scope, stored.of(scope), fingerprint)


def _fit_scope(run: SyncRun, scope: StoredScope, inputs: ScopeInputs, fingerprint: str) -> None:
    is_borrowed = borrows_forecast(scope, inputs)
    period = Period.MONTH if is_borrowed else scope.summary.period
    report = report_on_scope(scope, inputs, Questions(target=_target(run.project.target, scope, period)))
    with run.write() as connection:
        if report.backlog:
            save_backlog_day(connection, scope.id, day_of_backlog(report.backlog))
        save_assessment(connection, scope, report, borrowed=is_borrowed)
        store.update_scope(connection, scope.id, fitted=fingerprint)


class _StoredInputs:
    """Loads the inputs of a project's scopes. What they share is loaded once, and only if it is needed."""

    def __init__(self, run: SyncRun) -> None:
        self._run = run

    def of(self, scope: StoredScope) -> ScopeInputs:
        project, outline, summary = self._run.project, scope.outline, scope.summary
        with self._run.read() as connection:
            entries, series = store.load_ledger(connection, scope.id), store.load_series(connection, scope)
            tracing, last = load_tracing(connection, scope), latest_assessment(connection, scope)
            worklist = load_worklist(connection, scope.id)
        needs_changes = tracing and project.rules.convention is Convention.ISSUES
        return ScopeInputs(
            title=project.name,
            rules=project.rules,
            until=today(),
            entries=entries,
            series=series,
            outline=outline,
            tree=outline.history.tree if outline else self._branch_tree,
            notes=(*summary.notes, *(tracing.notes if tracing else ())),
            tracing=tracing,
            changes=ledger_of_changes(self._run, scope) if needs_changes else None,
            earlier_lines=summary.earlier_lines,
            worklist=worklist,
            commit_url=partial(commit_url, project),
            issue_url=partial(issue_url, project),
            mean_days_to_repair=summary.mean_days_to_repair,
            bugs=self._bugs,
            branch=self._branch if scope.kind is ScopeKind.MILESTONE else None,
            lines=self._lines if scope.kind is ScopeKind.MILESTONE else (),
            last_due_status=DueStatus(last.due_status) if last and last.due_status else None,
        )

    @cached_property
    def _bugs(self) -> TrackerBugs:
        run = self._run
        with run.read() as connection:
            issues, milestones = load_items(connection, run.id, Issue), load_items(connection, run.id, Milestone)
            days, shared = load_backlog_days(connection, run.id), load_group_issues(connection, run.id)
            return TrackerBugs(run.project, issues, milestones, days, today(), shared)

    @cached_property
    def _branch_tree(self) -> SourceTree:
        outline = branch_of(self._run.open_scopes()).outline
        return outline.history.tree if outline else SourceTree()

    @cached_property
    def _branch(self) -> BranchResult | None:
        return self._result(branch_of(self._run.open_scopes()))

    @cached_property
    def _lines(self) -> list[BranchResult]:
        lines = (scope for scope in self._run.open_scopes() if scope.kind is ScopeKind.LINE)
        return [result for line in lines if (result := self._result(line))]

    def _result(self, scope: StoredScope) -> BranchResult | None:
        """The branch and the lines are fitted before the milestones. If that failed, the last report serves."""
        with self._run.read() as connection:
            if scope.aggregated is None or (stored := latest_assessment(connection, scope)) is None:
                return None
            ref, series = scope.outline.history.ref if scope.outline else None, store.load_series(connection, scope)
            return BranchResult(scope.name, ref, report_from_json(stored.report), series)


def _target(monthly: Target, scope: StoredScope, period: Period) -> Target | None:
    """A project states its limits by the month, whatever a milestone is counted by."""
    share = period.days / Period.MONTH.days
    target = replace(
        monthly,
        rate=monthly.rate and monthly.rate * share,
        mtbf=monthly.mtbf and monthly.mtbf / share,
        # The limit on latent faults is for the project's branch, which a release line does not ship.
        latent=None if scope.kind is ScopeKind.LINE else monthly.latent,
        due=scope.due or monthly.due,
    )
    return target if target.is_set or target.due else None
