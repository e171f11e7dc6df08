"""The third step: from each scope's ledger and the files' contents to the origins of its repairs."""

from dataclasses import replace
from typing import Any

from sqlalchemy import Row

from config.rules import Convention
from harvester.origins.records import Tracing
from harvester.origins.scope import main_branch_of, trace_scope
from harvester.records import LedgerEntry
from workers.store import scopes as store
from workers.store.origins import traced_from, tracing_writes
from workers.store.records import decode
from workers.sync.aggregate import ledger_of_changes
from workers.sync.context import SyncRun


def trace(run: SyncRun) -> None:
    with run.read() as connection:
        scopes = [scope for scope in store.list_scopes(connection, run.id) if scope.is_open]
    if any(scope.aggregated is None for scope in scopes):
        return  # an aggregation was cut short, and the next one is followed by this step again
    for scope in scopes:
        branch = scopes[0]  # whose new repairs a release line may need
        is_wanted = run.project.origins and scope.outline is not None and scope.problem is None
        fingerprint = run.fingerprint(scope.aggregated, branch.harvested) if is_wanted else "not traced"
        if scope.traced == fingerprint:
            continue
        if is_wanted:
            _trace_scope(run, scope, branch, fingerprint)
        else:
            _save(run, scope, [], None, None, fingerprint)


def _trace_scope(run: SyncRun, scope: Row[Any], branch: Row[Any], fingerprint: str) -> None:
    rules = run.project.rules
    with run.read() as connection:
        entries, stored = store.load_ledger(connection, scope.id), traced_from(connection, scope)
    if rules.convention is Convention.ISSUES:  # whose ledger holds no changes
        rules = replace(rules, convention=Convention.CORRECTIVE)
        entries = ledger_of_changes(run, scope, rules)
    # Most news from the tracker changes neither what is a repair nor which commits make a change.
    rows = [(entry.commits, entry.time, entry.request, entry.counted, entry.counted_by_other) for entry in entries]
    inputs = run.fingerprint(scope.harvested, branch.harvested, rows)
    if inputs == stored:
        store.apply_writes(run.lease, scope.id, [], "traced", traced=fingerprint)
        return
    outline = decode(store.ScopeCommits, scope.outline)
    tracing = None
    if outline.history.ref:  # the repository is not empty
        repository, commits = run.repository, outline.commits
        main = main_branch_of(repository, commits, branch.name) if scope is not branch else None
        tracing = trace_scope(
            repository, commits, entries, rules, outline.history.tree, main_branch=main, progress=run.progress
        )
    if tracing and tracing.download_failed:  # so that the next sync tries again
        _save(run, scope, entries, tracing, None, f"{fingerprint} failed")
    else:
        _save(run, scope, entries, tracing, inputs, fingerprint)


def _save(
    run: SyncRun,
    scope: Row[Any],
    entries: list[LedgerEntry],
    tracing: Tracing | None,
    inputs: str | None,
    fingerprint: str,
) -> None:
    with run.read() as connection:
        writes = tracing_writes(connection, scope.id, [entry.key for entry in entries], tracing, inputs)
    store.apply_writes(run.lease, scope.id, writes, "traced", traced=fingerprint)
