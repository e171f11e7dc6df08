"""Reads one scope of a repository."""

import re
from bisect import bisect_left
from collections.abc import Sequence, Set
from contextlib import nullcontext
from datetime import date
from operator import attrgetter

from config.errors import InputError
from config.periods import SECONDS_PER_DAY, midnight, today
from config.rules import Rules
from harvester.counting.commit_summary import CommitSummariser, CommitSummary
from harvester.counting.file_kinds import doubtful_folder
from harvester.git.cache import CommitCache
from harvester.git.changes import group_changes
from harvester.git.dates import restore_dates, settle_dates
from harvester.git.graph import ancestors, branches
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.git.source_tree import read_source_tree
from harvester.git.subtrees import find_subtrees
from harvester.git.tags import read_tags
from harvester.records import GitScope, History, SourceTree, Tag

_TIME = attrgetter("time")
_EARLIER_COMMITS = 2000


def read_history(
    repository: Repository,
    scope: GitScope,
    rules: Rules,
    *,
    tracker: str | None = None,
    progress: Progress | None = None,
) -> History:
    """The changes in a scope. `tracker` chooses whose closing keywords apply; None accepts either's."""
    ref = scope.ref or repository.default_branch()
    tip = repository.resolve(ref)
    excluded = [repository.resolve(name) for name in scope.exclude]
    since_commit, since_day = _since(repository, scope)
    starts = [since_commit] if since_commit else []

    if progress:
        progress("Listing commits", 0, None)
    cache = CommitCache(repository, CommitSummariser(rules, tracker))
    with nullcontext() if excluded or starts else cache.read_ahead(tip, progress):
        graph = cache.graph([tip, *excluded, *starts])
        outside = ancestors(graph, excluded + starts)
        runs = branches(graph, tip, outside)
        subtrees = find_subtrees(repository.git, graph, branches(graph, tip, set()) if outside else runs)
        upstream = [run for run in runs if run.commits[0] in subtrees.upstream]
        runs = [run for run in runs if run.commits[0] not in subtrees.upstream]
        commits = cache.commits([sha for run in runs for sha in run.commits] + starts, progress)

    first = midnight(since_day) if since_day else 0
    end = midnight(scope.until or today()) + SECONDS_PER_DAY
    times, notes = settle_dates(runs, graph, commits, commits[since_commit].time if since_commit else None)
    notes += restore_dates(times, commits, end, has_root=not outside)
    tree = SourceTree()
    if head := next((sha for run in runs[:1] for sha in run.commits if times[sha] < end), None):
        known = times if head == tip else ancestors(graph, [head])
        own = [commits[sha] for sha in times if sha in known]
        earlier = _earlier_commits(repository, cache, head, outside - subtrees.upstream.keys(), own)
        pulls = subtrees.pulls_by_folder(graph if head == tip else known)
        tree, unread = read_source_tree(repository, rules, head, own + earlier, pulls)
        notes += unread + subtrees.notes((run for run in upstream if head == tip or run.merge in known), len(own))
    cache.save()

    made = {tag.name for tag in read_tags(repository, scope.until)} if scope.until else repository.refs.tags
    tags = (Tag(name, times[sha]) for name, sha in repository.refs.tags.items() if sha in times and name in made)
    changes = group_changes(runs, graph, commits, times)
    return History(
        ref=ref,
        changes=changes[bisect_left(changes, first, key=_TIME) : bisect_left(changes, end, key=_TIME)],
        start=since_day if since_day and times and min(times.values()) < first else None,
        last_commit=max(filter(end.__gt__, times.values()), default=None),
        tags=tuple(sorted((tag for tag in tags if first <= tag.time < end), key=_TIME)),
        notes=tuple(notes),
        tree=tree,
    )


def _earlier_commits(
    repository: Repository, cache: CommitCache, head: str, outside: Set[str], own: Sequence[CommitSummary]
) -> list[CommitSummary]:
    """Return commits from before a release line, which is itself too short to show how its folders are worked on."""
    if not outside or not any(doubtful_folder(path) for commit in own for path in commit.paths):
        return []
    latest = repository.git.text("rev-list", f"--max-count={len(own) + _EARLIER_COMMITS}", head).split()
    earlier = [sha for sha in latest if sha in outside]
    return list(map(cache.commits(earlier, None).__getitem__, earlier))


def _since(repository: Repository, scope: GitScope) -> tuple[str | None, date | None]:
    """`since` as a commit or as a day. A tag or branch that looks like a date is not read as one."""
    if scope.since is None:
        return None, None
    if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", scope.since) and not repository.find(scope.since):
        try:
            day = date.fromisoformat(f"{scope.since}-01"[:10])
        except ValueError:
            raise InputError(f"There is no such date as {scope.since}. Write it like 2025-01-31.") from None
        if day > (scope.until or today()):
            raise InputError(f"The scope starts on {day}, after it ends. Give an earlier --since or a later --until.")
        return None, day
    return repository.resolve(scope.since, or_else=", and it is no date like 2025-01-31"), None
