"""The second step: from stored changes and issues to each scope's ledger and counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from sqlalchemy import Row

from analytics.assessment.verdict import FEWEST_PERIODS
from config.periods import Period, day_of, midnight
from config.rules import Convention, Rules
from harvester.counting.issues import mean_days_to_repair
from harvester.counting.ledger import build_ledger
from harvester.counting.path_notes import path_notes
from harvester.records import LedgerEntry
from harvester.trackers.records import Issue, PullRequest, TrackerData
from workers.pipeline.period_counts import count_by_period
from workers.store import scopes as store
from workers.store.items import load_items
from workers.store.records import decode, encode
from workers.sync.context import SyncRun


@dataclass(frozen=True, kw_only=True)
class _Ledger:
    entries: list[LedgerEntry]
    issues: Iterable[Issue]  # whose time to repair is reported
    last_commit: int | None
    start: date | None = None
    notes: tuple[str, ...] = ()


def aggregate(run: SyncRun) -> None:
    with run.read() as connection:
        scopes = [scope for scope in store.list_scopes(connection, run.id) if scope.is_open]
    if any(scope.harvested is None for scope in scopes):
        return  # a harvest was cut short, and the next one is followed by this step again
    state = run.state()
    ledgers = _Ledgers(
        run, state.default_branch, [scope for scope in scopes if scope.kind != "milestone"], run.project.rules
    )
    for scope in scopes:
        sources = [scope] if scope.outline else ledgers.lines
        fingerprint = run.fingerprint(state.revision, state.default_branch, [source.harvested for source in sources])
        if scope.aggregated != fingerprint:
            _save(run, scope, ledgers.of_commits(scope) if scope.outline else ledgers.of_milestone(scope), fingerprint)


def ledger_of_changes(run: SyncRun, scope: Row[Any], rules: Rules) -> list[LedgerEntry]:
    """The ledger that a scope with commits would have under other rules."""
    return _Ledgers(run, run.state().default_branch, [], rules).of_commits(scope).entries


class _Ledgers:
    """Builds a project's ledgers, loading what they share once and only if it is needed."""

    def __init__(self, run: SyncRun, default_branch: str, lines: Sequence[Row[Any]], rules: Rules) -> None:
        self.lines = lines  # the branch, and then the release lines
        self._run = run
        self._default_branch = default_branch
        self._rules = rules
        self._built: dict[int, _Ledger] = {}

    @cached_property
    def _tracker(self) -> TrackerData:
        with self._run.read() as connection:
            return TrackerData(
                tracker=self._run.project.tracker,
                repository=self._run.project.repository,
                default_branch=self._default_branch,
                issues=load_items(connection, self._run.id, Issue),
                requests=load_items(connection, self._run.id, PullRequest),
            )

    def of_commits(self, scope: Row[Any]) -> _Ledger:
        if scope.id not in self._built:
            self._built[scope.id] = self._build(scope)
        return self._built[scope.id]

    def of_milestone(self, scope: Row[Any]) -> _Ledger:
        """The entries of its issues and requests, on the branch and on the release lines."""
        ledgers = [self.of_commits(line) for line in self.lines]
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

    def _build(self, scope: Row[Any]) -> _Ledger:
        outline = decode(store.ScopeCommits, scope.outline)
        with self._run.read() as connection:
            changes = store.load_changes(connection, scope.id)
        start, tree = outline.history.start, outline.history.tree
        entries = build_ledger(changes, self._rules, tracker=self._tracker, branch=outline.commits.ref, tree=tree)
        notes = (*outline.history.notes, *path_notes(changes, entries, self._rules, tree))
        issues: Sequence[Issue] = self._tracker.issues
        if scope.kind != "branch":
            if self._rules.convention is Convention.ISSUES:
                start = start or (day_of(changes[0].time) if changes else None)
                entries = [entry for entry in entries if start and entry.time >= midnight(start)]
                notes += (f"A bug report names no branch, so all those opened since {start} count.",) if start else ()
            numbers = {number for entry in entries for number in entry.issues}
            issues = [issue for issue in issues if issue.number in numbers]
        last_commit = outline.history.last_commit
        return _Ledger(entries=entries, issues=issues, last_commit=last_commit, start=start, notes=notes)

    def _merged_elsewhere(self, milestone: int, ledgers: Sequence[_Ledger]) -> tuple[str, ...]:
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


def _save(run: SyncRun, scope: Row[Any], ledger: _Ledger, fingerprint: str) -> None:
    period = Period.MONTH
    series = count_by_period(ledger.entries, period, start=ledger.start, last_commit=ledger.last_commit)
    if scope.kind == "milestone" and len(series.whole) < FEWEST_PERIODS:
        period = Period.WEEK
        series = count_by_period(ledger.entries, period, start=ledger.start, last_commit=ledger.last_commit)
    summary = store.LedgerSummary(
        period=period,
        first=series.first,
        idle_periods=series.idle_periods,
        mean_days_to_repair=mean_days_to_repair(ledger.issues, run.project.rules),
        notes=ledger.notes,
    )
    with run.read() as connection:
        writes = store.ledger_writes(connection, scope.id, ledger.entries)
        writes += store.count_writes(connection, scope.id, series)
    store.apply_writes(run.lease, scope.id, writes, "aggregated", aggregated=fingerprint, summary=encode(summary))
