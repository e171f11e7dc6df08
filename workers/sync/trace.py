"""The third step: from each scope's ledger and the files' contents to the origins of its repairs."""

from dataclasses import replace

from config.rules import Convention
from harvester.origins.records import Tracing
from harvester.origins.scope import main_branch_of, trace_scope
from harvester.records import LedgerEntry
from workers.pipeline.outline import Outline
from workers.store import scopes as store
from workers.store.origins import traced_from, tracing_writes
from workers.store.scopes import StoredScope, branch_of
from workers.sync.aggregate import ledger_of_changes, load_tracker_data
from workers.sync.context import SyncRun


def trace(run: SyncRun) -> None:
    scopes = run.open_scopes()
    if any(scope.aggregated is None and not scope.failure for scope in scopes):
        return  # an aggregation was cut short, and the next one is followed by this step again
    for scope in (scope for scope in scopes if not scope.failure):
        branch = branch_of(scopes)  # whose new repairs a release line may need
        is_wanted = run.project.origins and scope.outline_json is not None and scope.problem is None
        fingerprint = run.fingerprint(scope.aggregated, branch.harvested) if is_wanted else "not traced"
        if scope.traced == fingerprint:
            continue
        with run.isolated(scope):
            if is_wanted and scope.outline:
                _trace_scope(run, scope, scope.outline, branch, fingerprint)
            else:
                _save(run, scope, [], None, None, fingerprint)


def _trace_scope(run: SyncRun, scope: StoredScope, outline: Outline, branch: StoredScope, fingerprint: str) -> None:
    rules = run.project.rules
    with run.read() as connection:
        entries, stored = store.load_ledger(connection, scope.id), traced_from(connection, scope)
    if rules.convention is Convention.ISSUES:  # whose ledger holds no changes
        rules = replace(rules, convention=Convention.CORRECTIVE)
        entries = ledger_of_changes(run, scope)
    # Most news from the tracker changes neither what is a repair nor which commits make a change.
    rows = [(entry.commits, entry.time, entry.request, entry.counted, entry.counted_by_other) for entry in entries]
    labelled = None if scope is branch else branch.aggregated  # a label can make a repair that a line lacks
    inputs = run.fingerprint(scope.harvested, branch.harvested, labelled, rows)
    if inputs == stored:
        store.apply_writes(run.lease, scope.id, [], "traced", traced=fingerprint)
        return
    tracing = None
    if outline.history.ref:  # the repository is not empty
        repository, commits = run.repository, outline.commits
        main = main_branch_of(repository, commits, branch.name) if scope is not branch else None
        tracker = load_tracker_data(run, run.state().default_branch) if main else None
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
    if tracing and tracing.download_failed:  # so that the next sync tries again
        _save(run, scope, entries, tracing, None, f"{fingerprint} failed")
    else:
        _save(run, scope, entries, tracing, inputs, fingerprint)


def _save(
    run: SyncRun,
    scope: StoredScope,
    entries: list[LedgerEntry],
    tracing: Tracing | None,
    inputs: str | None,
    fingerprint: str,
) -> None:
    with run.read() as connection:
        writes = tracing_writes(connection, scope.id, [entry.key for entry in entries], tracing, inputs)
    store.apply_writes(run.lease, scope.id, writes, "traced", traced=fingerprint)
