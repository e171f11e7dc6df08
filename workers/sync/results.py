"""What a sync did, for people and for programs. Field names are the keys of the public JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytics.assessment.report import Report
from analytics.report.json_format import report_from_json
from analytics.report.sections import backlog
from analytics.report.sections.forecast import expected
from analytics.report.text import one_line
from analytics.writeback.records import Outcome
from config.scopes import ScopeKind
from workers.store.assessments import latest_assessment
from workers.store.scopes import list_scopes
from workers.sync.context import SyncRun


@dataclass(frozen=True, kw_only=True)
class ScopeResult:
    kind: ScopeKind
    name: str
    borrowed: bool = False
    report: Report | None = None  # None for a milestone that is closed or gone
    writes: Sequence[str] = ()
    reason: str | None = None  # why the comment was not written
    url: str | None = None  # the tracking issue's
    comment: str | None = None


@dataclass(frozen=True, kw_only=True)
class SyncResult:
    name: str
    error: str | None = None
    published: bool = False  # False: `writes` are what would have been written
    scopes: Sequence[ScopeResult] = ()


def collect_result(run: SyncRun, outcomes: Sequence[Outcome]) -> SyncResult:
    pending = {outcome.scope_key: outcome for outcome in outcomes}
    results = []
    with run.read() as connection:
        for scope in list_scopes(connection, run.id):
            outcome = pending.pop(scope.key, None)
            if scope.is_open and (stored := latest_assessment(connection, scope)):
                results.append(
                    _scope(scope.kind, scope.name, outcome, report_from_json(stored.report), stored.borrowed)
                )
            elif outcome:
                results.append(_scope(scope.kind, scope.name, outcome))
    for key, outcome in pending.items():  # such as a milestone that was deleted
        kind, _, name = key.partition("-")
        results.append(_scope(ScopeKind(kind), f"(id {name})" if kind == ScopeKind.MILESTONE else name, outcome))
    return SyncResult(name=run.project.name, error=run.state().last_error, published=run.publishes, scopes=results)


def _scope(
    kind: ScopeKind, name: str, outcome: Outcome | None, report: Report | None = None, borrowed: bool = False
) -> ScopeResult:
    outcome = outcome or Outcome(scope_key="")
    return ScopeResult(
        kind=kind,
        name=name,
        borrowed=borrowed,
        report=report,
        writes=outcome.writes,
        reason=outcome.reason or None,
        url=outcome.url or None,
        comment=outcome.text,
    )


def describe(result: SyncResult) -> str:
    lines = [result.name]
    for scope in result.scopes:
        lines += _describe_scope(scope, result.published)
    if not any(scope.kind is ScopeKind.MILESTONE or scope.comment or scope.writes for scope in result.scopes):
        lines.append("  No open milestone, so there is nothing to write. For the branch, set `branch_issue = true`.")
    elif not result.published:
        lines.append("  Nothing was written. That takes `publish = true` in the configuration, and no --dry-run.")
    return "\n".join(map(one_line, lines))


def _describe_scope(scope: ScopeResult, published: bool) -> list[str]:
    heading = f"  {scope.kind.noun} {scope.name}"
    lines = [heading]
    if report := scope.report:
        forecast = expected(report)
        source = " (the project's forecast: it has too little data of its own)" if scope.borrowed else ""
        trend = f"{report.verdict}{source}. {f'Forecast: {forecast}' if forecast else report.verdict_reason}"
        lines = [f"{heading}: {trend}"]
        if report.backlog:
            lines = [f"{heading}: {backlog.headline(report.backlog).text}", f"    Trend: {trend}"]
    if scope.writes:
        lines.append(f"    {'Done' if published else 'Would'}: {'; '.join(scope.writes)}")
    elif scope.reason:
        lines.append(f"    Not written: {scope.reason}")
    if scope.url:
        lines.append(f"    {scope.url}")
    if scope.comment and scope.writes and not published:
        lines += ["", *(f"      {line}".rstrip() for line in scope.comment.split("\n")), ""]
    return lines
