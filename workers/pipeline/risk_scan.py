"""Reads from a repository what the risk of a scanned scope needs: the whole of its branch, traced."""

from dataclasses import replace

from analytics.risk.results import Risk
from config.periods import today
from harvester.git.runner import Progress
from harvester.origins.scope import trace_scope
from harvester.records import GitScope
from harvester.releases.shipped import read_shipped
from workers.pipeline.risk import ChosenChanges, risk_of, unreleased_changes
from workers.pipeline.scan import Scan

_PATHS_HINT = "If you expected some, check --path. It starts at the top of the repository, as in src/app."


def risk_of_scan(scanned: Scan, progress: Progress | None = None) -> tuple[Risk, tuple[str, ...]]:
    """Return the risk of an untraced scan's changes, or of the unreleased ones in a whole branch, with its caveats."""
    request, repository, scope = scanned.request, scanned.repository, scanned.request.scope
    until = scope.until or today()
    if scope.is_whole_branch:
        shipped = read_shipped(repository, scanned.history, scope.until, request.paths)
        chosen = unreleased_changes(scanned.entries, shipped, until)
    else:
        commits = {commit for entry in scanned.entries for commit in entry.commits}
        chosen = ChosenChanges(_describe(scope), commits)
    if not any(entry.paths and entry.key in chosen.commits for entry in scanned.entries):
        is_astray = request.paths and not any(entry.paths for entry in scanned.entries)
        return Risk(scope=chosen.name, total=0), (*scanned.history.notes, *([_PATHS_HINT] if is_astray else []))

    whole = scanned if scope.is_whole_branch else scanned.narrowed_to(replace(scope, since=None, exclude=()))
    entries, tree, web_url = whole.entries, whole.history.tree, repository.web_url()
    tracing = trace_scope(
        repository, whole.request.scope, entries, request.rules, tree, paths=request.paths, progress=progress
    )
    risk = risk_of(
        chosen,
        entries,
        tracing,
        whole.series(),
        tree=tree,
        until=until,
        commit_url=lambda commit: web_url and f"{web_url}/commit/{commit}",
    )
    return risk, (*scanned.history.notes, *tracing.notes)


def _describe(scope: GitScope) -> str:
    since = [f"since {scope.since}"] if scope.since else []
    lacking = [f"that are not in {' or '.join(scope.exclude)}"] if scope.exclude else []
    return " ".join([*since, *lacking])
