"""The second step: from stored changes and issues to each scope's ledger and counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from analytics.assessment.verdict import FEWEST_PERIODS
from config.periods import Period, day_of, midnight
from config.rules import Convention, Rules
from config.scopes import ScopeKind
from harvester.counting.issues import mean_days_to_repair
from harvester.counting.ledger import build_ledger
from harvester.counting.path_notes import path_notes
from harvester.records import LedgerEntry
from harvester.releases.records import EarlierLine
from harvester.trackers.records import Issue, PullRequest, TrackerData
from workers.pipeline.earlier_lines import count_earlier_lines
from workers.pipeline.period_counts import count_by_period
from workers.store import scopes as store
from workers.store.items import load_items
from workers.store.records import encode
from workers.store.scopes import StoredScope
from workers.sync.context import SyncRun


@dataclass(frozen=True, kw_only=True)
class _Ledger:
    entries: list[LedgerEntry]
    issues: Iterable[Issue]  # whose time to repair is reported
    last_commit: int | None
    start: date | None = None
    notes: tuple[str, ...] = ()
    earlier_lines: tuple[EarlierLine, ...] = ()


def aggregate(run: SyncRun) -> None:
    scopes = [scope for scope in run.open_scopes() if not scope.failure]
    if any(scope.harvested is None for scope in scopes):
        return  # a harvest was cut short, and the next one is followed by this step again
    state = run.state()
    ledgers = _Ledgers(run, state.default_branch, run.project.rules)
    lines: list[StoredScope] = []  # the branch and the release lines, which come before the milestones
    for scope in scopes:
        with run.isolated(scope):
            sources = [scope] if scope.outline_json else lines
            fingerprint = run.fingerprint(state.revision, state.default_branch, [s.harvested for s in sources])
            if scope.aggregated != fingerprint:
                ledger = ledgers.of_commits(scope) if scope.outline_json else ledgers.of_milestone(scope, lines)
                _save(run, scope, ledger, fingerprint)
            if scope.kind is not ScopeKind.MILESTONE:
                lines.append(scope)


def ledger_of_changes(run: SyncRun, scope: StoredScope) -> list[LedgerEntry]:
    """Return a scope's ledger under the `corrective` convention, for a project whose own ledger holds issues."""
    rules = replace(run.project.rules, convention=Convention.CORRECTIVE)
    return _Ledgers(run, run.state().default_branch, rules).of_commits(scope).entries


def load_tracker_data(run: SyncRun, default_branch: str) -> TrackerData:
    with run.read() as connection:
        return TrackerData(
            tracker=run.project.tracker,
            repository=run.project.repository,
            default_branch=default_branch,
            issues=load_items(connection, run.id, Issue),
            requests=load_items(connection, run.id, PullRequest),
        )


class _Ledgers:
    """Builds a project's ledgers, loading what they share once and only if it is needed."""

    def __init__(self, run: SyncRun, default_branch: str, rules: Rules) -> None:
        self._run = run
        self._default_branch = default_branch
        self._rules = rules
        self._built: dict[int, _Ledger] = {}

    @cached_property
    def _tracker(self) -> TrackerData:
        return load_tracker_data(self._run, self._default_branch)

    def of_commits(self, scope: StoredScope) -> _Ledger:
        if scope.id not in self._built:
            self._built[scope.id] = self._build(scope)
        return self._built[scope.id]

    def of_milestone(self, scope: StoredScope, lines: Sequence[StoredScope]) -> _Ledger:
        """Return the entries of a milestone's issues and requests, on the branch and on the release lines."""
        ledgers = [self.of_commits(line) for line in lines]
        entries: list[LedgerEntry] = []
        for ledger in ledgers:
            # Lines share commits, and a backport repeats its original's request or issue.
            known = {name for entry in entries for name in (_names(entry) if entry.counted else [entry.key])}
            own = (entry for entry in ledger.entries if scope.milestone in entry.milestones)
            entries += [entry for entry in own if known.isdisjoint(_names(entry))]
        return _Ledger(
            entries=sorted(entries, key=lambda entry: entry.time),
            issues=[issue for issue in self._tracker.issues if issue.milestone == scope.milestone],
            last_commit=max(filter(None, (ledger.last_commit for ledger in ledgers)), default=None),
            notes=self._merged_elsewhere(scope.milestone, ledgers),
        )

    def _build(self, scope: StoredScope) -> _Ledger:
        outline = scope.outline
        assert outline is not None  # the caller has seen that it has commits
        with self._run.read() as connection:
            changes = store.load_changes(connection, scope.id)
        start, tree = outline.history.start, outline.history.tree
        entries = build_ledger(changes, self._rules, tracker=self._tracker, branch=outline.commits.ref, tree=tree)
        notes = (*outline.history.notes, *path_notes(changes, entries, self._rules, tree))
        issues: Sequence[Issue] = self._tracker.issues
        if scope.kind is not ScopeKind.BRANCH:
            if self._rules.convention is Convention.ISSUES:
                start = start or (day_of(changes[0].time) if changes else None)
                entries = [entry for entry in entries if start and entry.time >= midnight(start)]
                notes += (f"A bug report names no branch, so all those opened since {start} count.",) if start else ()
            numbers = {number for entry in entries for number in entry.issues}
            issues = [issue for issue in issues if issue.number in numbers]
        return _Ledger(
            entries=entries,
            issues=issues,
            last_commit=outline.history.last_commit,
            start=start,
            notes=notes,
            earlier_lines=count_earlier_lines(outline.earlier_histories, self._rules, tracker=self._tracker),
        )

    def _merged_elsewhere(self, milestone: int | None, ledgers: Sequence[_Ledger]) -> tuple[str, ...]:
        if self._rules.convention is Convention.ISSUES:
            return ()
        merged = {item.number for item in self._tracker.requests if item.milestone == milestone and item.merged_at}
        missing = merged and merged.difference(entry.request for ledger in ledgers for entry in ledger.entries)
        if not missing:
            return ()
        return (
            f"Not counted: {len(missing):,} of this milestone's {len(merged):,} merged requests, found neither on the "
            "project's branch nor on a configured release line.",
        )


def _names(entry: LedgerEntry) -> list[object]:
    requests = [] if entry.request is None else [("request", entry.request)]
    return [entry.key, *requests, *(("issue", number) for number in entry.issues)]


def _save(run: SyncRun, scope: StoredScope, ledger: _Ledger, fingerprint: str) -> None:
    period = Period.MONTH
    series = count_by_period(ledger.entries, period, start=ledger.start, last_commit=ledger.last_commit)
    if scope.kind is ScopeKind.MILESTONE and len(series.whole) < FEWEST_PERIODS:
        period = Period.WEEK
        series = count_by_period(ledger.entries, period, start=ledger.start, last_commit=ledger.last_commit)
    summary = store.LedgerSummary(
        period=period,
        first=series.first,
        idle_periods=series.idle_periods,
        mean_days_to_repair=mean_days_to_repair(ledger.issues, run.project.rules),
        notes=ledger.notes,
        is_release_line=bool(scope.outline and scope.outline.is_release_line),
        earlier_lines=ledger.earlier_lines,
    )
    with run.read() as connection:
        writes = store.ledger_writes(connection, scope.id, ledger.entries)
        writes += store.count_writes(connection, scope.id, series)
    store.apply_writes(run.lease, scope.id, writes, "aggregated", aggregated=fingerprint, summary=encode(summary))
