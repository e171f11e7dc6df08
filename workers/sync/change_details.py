"""The end of the trace step: each change's release and component, and the releases that have each repair's fault."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from analytics.explanation import Impact, LineState
from config.periods import day_of, midnight
from config.rules import Convention
from harvester.git.repository import USUAL_DEFAULTS, Repository
from harvester.origins.records import Repair, Tracing
from harvester.records import LedgerEntry
from harvester.releases.records import FeatureRelease
from harvester.releases.shipped import read_shipped
from harvester.releases.stable_branches import line_version
from workers.pipeline.impact import impacts_of_repairs
from workers.pipeline.ledger_export import LedgerDetails
from workers.pipeline.outline import Outline
from workers.store import change_details as store
from workers.store.change_details import ChangeDetails, DetailState
from workers.store.origins import load_tracing, traced_from
from workers.store.records import decode, digest, encode
from workers.store.scopes import StoredScope, load_changes, load_ledger
from workers.sync.aggregate import ledger_of_changes
from workers.sync.context import SyncRun


def store_details(run: SyncRun, scope: StoredScope, outline: Outline, branch: StoredScope) -> None:
    """Bring a scope's details up to date. Most news from the tracker, and feature branches, change nothing."""
    with run.read() as connection:
        last, ledger = store.load_detail_state(connection, scope.id), load_ledger(connection, scope.id)
        traced = traced_from(connection, scope)
    are_refs_known = run.current_refs and last.all_refs == run.current_refs
    release_refs = last.release_refs if are_refs_known else _release_refs(run.repository, branch.name)
    gist = [(entry.key, entry.subject, entry.counted, entry.counted_by_other) for entry in ledger]
    inputs = digest(scope.harvested, branch.harvested, traced, release_refs, gist)
    state = replace(last, inputs=inputs, all_refs=run.current_refs or "", release_refs=release_refs)
    if inputs != last.inputs:
        details, state = _make_details(run, scope, outline, branch, ledger, state)
        with run.read() as connection:
            writes = store.detail_writes(connection, scope.id, details, state)
        for write in writes:
            with run.write() as connection:
                write(connection)
    elif state != last:
        with run.write() as connection:
            store.save_detail_state(connection, scope.id, state)


def _release_refs(repository: Repository, branch: str) -> str:
    """Return a digest of the tags and of the lasting branches, apart from the project's own."""
    lasting = {*USUAL_DEFAULTS, repository.default_branch()}
    lines = {name: tip for name, tip in repository.refs.branches.items() if name in lasting or line_version(name)}
    return digest(repository.refs.tags, lines | {branch: None})


def _make_details(
    run: SyncRun,
    scope: StoredScope,
    outline: Outline,
    branch: StoredScope,
    ledger: Sequence[LedgerEntry],
    state: DetailState,
) -> tuple[dict[str, ChangeDetails], DetailState]:
    rules, commits = run.project.rules, outline.commits
    with run.read() as connection:
        tracing = load_tracing(connection, scope)
        history = replace(outline.history, changes=load_changes(connection, scope.id))
    changes = ledger_of_changes(run, scope) if tracing and rules.convention is Convention.ISSUES else ledger
    releases = read_shipped(run.repository, history, None, latest=None, with_patches=bool(commits.exclude)).releases
    shipped_in = {commit: release.name for release in releases for commit in release.changes}
    columns = LedgerDetails.of(ledger, rules, history.tree, tracing, shipped_in)
    cohorts = releases or _half_years(changes, tracing)

    # A revert is the one thing on the scope's own branch that changes where an old repair's fault is.
    reverts = [change.commits[0] for change in history.changes if change.reverts]
    impact_inputs = digest(run.configuration(), history.ref, state.release_refs, reverts)
    impacts: dict[str, str] = {}
    if tracing:
        impacts = _lasting_impacts(run, scope, tracing, branch) if impact_inputs == state.impact_inputs else {}
        if owed := [repair for repair in tracing.repairs if repair.key not in impacts]:
            found = impacts_of_repairs(
                run.repository, changes, replace(tracing, repairs=owed), history.ref, progress=run.progress
            )
            impacts |= {key: encode(impact) for key, impact in found.items()}

    details = _Details(columns, tracing, cohorts, impacts, changes, is_paper=rules.convention is Convention.PAPER)
    rows = {entry.key: details.of(entry) for entry in (*changes, *(() if changes is ledger else ledger))}
    state = replace(
        state,
        cohorts=tuple(cohort.name for cohort in reversed(cohorts)),
        components=tuple(sorted({row.component for row in rows.values() if row.component})),
        impact_inputs=impact_inputs,
    )
    return rows, replace(state, inputs="", impact_inputs="") if tracing and tracing.download_failed else state


def _lasting_impacts(run: SyncRun, scope: StoredScope, tracing: Tracing, branch: StoredScope) -> dict[str, str]:
    """Return the stored impacts that a push to the project's branch cannot have changed."""
    with run.read() as connection:
        stored = store.load_details(connection, [scope.id])

    def lasts(repair: Repair) -> bool:
        last = stored.get(repair.key)
        if not (last and last.impact and last.origin_commit == (repair.origin and repair.origin.commit)):
            return False
        states = (line.state for line in decode(Impact, last.impact).lines if line.ref == branch.name)
        return scope.id == branch.id or not {LineState.AFFECTED, LineState.UNSURE}.intersection(states)

    return {repair.key: stored[repair.key].impact or "" for repair in tracing.repairs if lasts(repair)}


def _half_years(changes: Sequence[LedgerEntry], tracing: Tracing | None) -> list[FeatureRelease]:
    """Return the cohorts of a branch that has no releases, oldest first, as the report's table has them."""
    traced = _traced_keys(tracing)
    keys: dict[int, list[str]] = {}
    for entry in (entry for entry in changes if entry.key in traced):
        day = day_of(entry.time)
        keys.setdefault(2 * day.year + (day.month > 6), []).append(entry.key)

    def end_of(half: int) -> int:
        return midnight(date((half + 1) // 2, 1 + 6 * ((half + 1) % 2), 1)) - 1

    return [FeatureRelease(f"{half // 2}-H{half % 2 + 1}", end_of(half), tuple(keys[half])) for half in sorted(keys)]


def _traced_keys(tracing: Tracing | None) -> set[str]:
    return {*(code.key for code in tracing.writings), *(one.key for one in tracing.repairs)} if tracing else set()


class _Details:
    """Puts together the row of each change in one scope."""

    def __init__(
        self,
        columns: LedgerDetails,
        tracing: Tracing | None,
        cohorts: Sequence[FeatureRelease],
        impacts: Mapping[str, str],
        changes: Sequence[LedgerEntry],
        *,
        is_paper: bool,
    ) -> None:
        self._columns = replace(columns, subjects={entry.key: entry.subject for entry in changes})
        self._origins = tracing.origins if tracing else {}
        self._traced = _traced_keys(tracing)
        self._cohorts = {key: cohort for cohort in cohorts for key in cohort.changes}
        self._impacts = impacts
        self._is_paper = is_paper

    def of(self, entry: LedgerEntry) -> ChangeDetails:
        columns, origin = self._columns.columns(entry, self._origins), self._origins.get(entry.key)
        cohort = self._cohorts.get(entry.key)
        origin_cohort = self._cohorts.get(origin.change or "") if origin else None
        return ChangeDetails(
            is_repair=entry.counted_by_other if self._is_paper else entry.counted,
            is_product=entry.counted if self._is_paper else entry.counted_by_other,
            is_in_cohort=entry.key in self._traced,
            has_escaped=origin_cohort is not None and entry.time > origin_cohort.time,
            lines=columns["lines"],
            component=columns["component"],
            release=columns["release"],
            cohort=cohort.name if cohort else None,
            origin_commit=origin.commit if origin else None,
            origin_change=origin.change if origin else None,
            origin_subject=columns["origin_subject"],
            origin_cohort=origin_cohort.name if origin_cohort else None,
            impact=self._impacts.get(entry.key),
        )
