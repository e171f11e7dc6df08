"""The third step: from each scope's ledger and the code to its repairs' origins, their releases and a worklist."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from analytics.backports.worklist import Worklist
from analytics.writeback.backport_labels import BackportLabel
from config.rules import Convention, Rules
from config.scopes import ScopeKind
from harvester.origins.records import Tracing
from harvester.origins.scope import main_branch_of, trace_scope
from harvester.records import LedgerEntry
from harvester.trackers.records import PullRequest, TrackerData
from harvester.trackers.urls import web_url
from workers.pipeline.outline import Outline
from workers.pipeline.worklist import make_worklist
from workers.store import scopes as store
from workers.store.items import load_items
from workers.store.origins import traced_from, tracing_writes
from workers.store.scopes import StoredScope, branch_of
from workers.store.worklists import load_backport_label, save_worklist
from workers.sync.aggregate import ledger_of_changes, load_tracker_data
from workers.sync.change_details import store_details
from workers.sync.context import SyncRun


@dataclass(frozen=True)
class _Traced:
    entries: Sequence[LedgerEntry] = ()
    tracing: Tracing | None = None
    worklist: Worklist | None = None


@dataclass(frozen=True)
class _Upstream:
    """What the tracker says of the changes that a release line may need from the project's branch."""

    tracker: TrackerData
    declined: list[int]  # requests
    gist: object  # changes when anything that bears on the line does

    @classmethod
    def load(cls, run: SyncRun, line: StoredScope, branch: StoredScope) -> Self:
        tracker = load_tracker_data(run, run.state().default_branch)
        with run.read() as connection:
            label, ledger = load_backport_label(connection, line.id), store.load_ledger(connection, branch.id)
        declined = _declined(run, line)
        if label:  # our own label must not come back to us as evidence
            tracker = replace(tracker, requests=tuple(_without_own(label, request) for request in tracker.requests))
        labels = [(request.number, request.labels) for request in tracker.requests if request.merged_at]
        return cls(tracker, declined, (_rulings(ledger), labels, declined))


def _declined(run: SyncRun, scope: StoredScope) -> list[int]:
    """Return the requests that a line's label was taken off. No ledger changes if it came and went between syncs."""
    with run.read() as connection:
        label = load_backport_label(connection, scope.id) if scope.kind is ScopeKind.LINE else None
        return sorted(label.declined(load_items(connection, run.id, PullRequest))) if label else []


def _without_own(label: BackportLabel, request: PullRequest) -> PullRequest:
    if request.number not in label.given_by_bot:
        return request
    return replace(request, labels=tuple(name for name in request.labels if name.casefold() != label.name.casefold()))


def trace(run: SyncRun) -> None:
    scopes = run.open_scopes()
    if any(scope.aggregated is None and not scope.failure for scope in scopes):
        return  # an aggregation was cut short, and the next one is followed by this step again
    for scope in (scope for scope in scopes if not scope.failure):
        branch = branch_of(scopes)  # whose new repairs a release line may need
        is_wanted = run.project.origins and scope.outline_json is not None and scope.problem is None
        inputs = (scope.aggregated, branch.harvested, *_declined(run, scope))
        fingerprint = run.fingerprint(*inputs) if is_wanted else "not traced"
        if scope.traced == fingerprint:
            continue
        with run.isolated(scope):
            if is_wanted and scope.outline:
                _trace_scope(run, scope, scope.outline, branch, fingerprint)
            else:
                _save(run, scope, _Traced(), None, fingerprint)
    scopes = run.open_scopes()  # as tracing has left them
    for scope in scopes:
        if not (scope.failure or scope.problem) and scope.outline and scope.outline.history.ref:
            with run.isolated(scope):
                store_details(run, scope, scope.outline, branch_of(scopes))


def _trace_scope(run: SyncRun, scope: StoredScope, outline: Outline, branch: StoredScope, fingerprint: str) -> None:
    rules = run.project.rules
    with run.read() as connection:
        entries, stored = store.load_ledger(connection, scope.id), traced_from(connection, scope)
    if rules.convention is Convention.ISSUES:  # whose ledger holds no changes
        rules = replace(rules, convention=Convention.CORRECTIVE)
        entries = ledger_of_changes(run, scope)
    upstream = _Upstream.load(run, scope, branch) if scope is not branch else None
    inputs = run.fingerprint(scope.harvested, branch.harvested, _rulings(entries), upstream and upstream.gist)
    if inputs == stored:
        store.apply_writes(run.lease, scope.id, [], "traced", traced=fingerprint)
        return
    if not outline.history.ref:  # the repository is empty
        _save(run, scope, _Traced(), inputs, fingerprint)
        return
    repository, commits = run.repository, outline.commits
    main = main_branch_of(repository, commits, branch.name) if upstream else None
    tracker = upstream.tracker if upstream else None
    tracing = trace_scope(
        repository,
        commits,
        entries,
        rules,
        outline.history.tree,
        main_branch=main,
        tracker=tracker,
        progress=run.progress,
    )
    found = _Traced(entries, tracing)
    if upstream and main and tracing.backports and not tracing.download_failed:
        found = replace(found, worklist=_worklist(run, outline.history.ref, main, rules, upstream))
    if tracing.download_failed:  # so that the next sync tries again
        _save(run, scope, found, None, f"{fingerprint} failed")
    else:
        _save(run, scope, found, inputs, fingerprint)


def _rulings(entries: Iterable[LedgerEntry]) -> object:
    """Return what tracing reads of a ledger. Most news from the tracker changes none of it."""
    return [(entry.commits, entry.time, entry.request, entry.counted, entry.counted_by_other) for entry in entries]


def _worklist(run: SyncRun, line: str, main: str, rules: Rules, upstream: _Upstream) -> Worklist:
    worklist = make_worklist(
        run.repository,
        line,
        main,
        rules,
        tracker=run.project.tracker,
        requests=upstream.tracker.requests,
        declined=upstream.declined,
        progress=run.progress,
    )
    return replace(worklist.shortened(), title=run.project.name, web_url=web_url(run.project))


def _save(run: SyncRun, scope: StoredScope, found: _Traced, inputs: str | None, fingerprint: str) -> None:
    with run.read() as connection:
        writes = tracing_writes(connection, scope.id, [entry.key for entry in found.entries], found.tracing, inputs)
    writes.append(partial(save_worklist, scope_id=scope.id, worklist=found.worklist))
    store.apply_writes(run.lease, scope.id, writes, "traced", traced=fingerprint)
