"""Traces one scope of a repository: a main line, or a release line with the backports that it may need."""

from collections.abc import Sequence
from dataclasses import replace

from config.periods import SECONDS_PER_DAY, midnight, today
from config.rules import Convention, Rules
from harvester.counting.join import join
from harvester.counting.ledger import build_ledger
from harvester.counting.paths import PathRules
from harvester.git.history import read_history
from harvester.git.repository import USUAL_DEFAULTS, Repository
from harvester.git.runner import Progress
from harvester.origins.backports import backport_candidates
from harvester.origins.records import Backports, Tracing
from harvester.origins.tracer import Tracer
from harvester.records import Change, GitScope, LedgerEntry, SourceTree
from harvester.trackers.records import TrackerData


def trace_scope(
    repository: Repository,
    scope: GitScope,
    entries: Sequence[LedgerEntry],
    rules: Rules,
    tree: SourceTree,
    *,
    paths: Sequence[str] = (),
    main_branch: str | None = None,
    tracker: TrackerData | None = None,
    progress: Progress | None = None,
) -> Tracing:
    """`entries` is the scope's ledger of changes. With a `main_branch`, the scope is a release line of that."""
    any_kind, chosen_kind = PathRules(rules, (), tree).kind, PathRules(rules, paths, tree).kind
    tracer = Tracer(repository, lambda path: not any_kind(path), lambda path: not chosen_kind(path), progress)

    def changes_in(wanted: GitScope) -> list[Change]:
        wanted, kind = replace(wanted, until=scope.until), tracker.tracker if tracker else None
        return read_history(repository, wanted, rules, tracker=kind, progress=progress).changes

    whole = changes_in(GitScope(ref=scope.ref)) if scope.since or scope.exclude else []
    tracing = tracer.trace(entries, _repairs(entries, rules), whole)
    if not main_branch or not (head := _head(repository, scope)):
        return tracing
    changes = changes_in(GitScope(ref=main_branch, exclude=(head,)))
    main = build_ledger(changes, rules, tracker=tracker, branch=main_branch, paths=paths, tree=tree)
    traced = tracer.trace(main, _repairs(main, rules), whole)
    changes = [joined.change for joined in join(changes, tracker, main_branch)] if tracker else changes
    tips = head, _head(repository, replace(scope, ref=main_branch))
    candidates = backport_candidates(repository, tips, changes, traced, whole) if changes else []
    return replace(tracing, backports=Backports(main_branch, len(traced.repairs), candidates))


def main_branch_of(repository: Repository, scope: GitScope, default: str) -> str | None:
    """Return the branch that a scope would take backports from, if it is a release line."""
    ref = scope.ref or default
    is_line = scope.exclude or (scope.since and ref in repository.refs.branches)
    if not is_line or _is_usual(ref):
        return None
    excluded = [name for name in scope.exclude if name.removeprefix("origin/") in repository.refs.branches]
    others = [*filter(_is_usual, excluded), default, *excluded]
    return next((name for name in others if name != ref and repository.find(name)), None)


def _is_usual(branch: str) -> bool:
    return branch.removeprefix("origin/") in USUAL_DEFAULTS


def _repairs(entries: Sequence[LedgerEntry], rules: Rules) -> list[LedgerEntry]:
    """Return the entries that the `corrective` convention counts, whichever is in force."""
    is_corrective = rules.convention is Convention.CORRECTIVE
    return [entry for entry in entries if (entry.counted if is_corrective else entry.counted_by_other)]


def _head(repository: Repository, scope: GitScope) -> str:
    """Return the commit at which the scope's branch stood on its last day."""
    last_second = midnight(scope.until or today()) + SECONDS_PER_DAY - 1
    tip = repository.resolve(scope.ref or repository.default_branch())
    return repository.git.text("rev-list", "-n1", "--first-parent", f"--min-age={last_second}", tip)
