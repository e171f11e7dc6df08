"""Reads one scope of a repository."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Iterable, Sequence, Set
from contextlib import nullcontext
from dataclasses import dataclass, field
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
from harvester.git.graph import Branch, Graph, ancestors, branches
from harvester.git.repository import Repository
from harvester.git.runner import Git, Progress
from harvester.git.source_tree import read_source_tree
from harvester.git.tags import read_tags
from harvester.records import GitScope, History, SourceTree, Tag

_FEW_COMMITS = 5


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


@dataclass
class Subtrees:
    upstream: dict[str, str] = field(default_factory=dict)  # the other repositories' commits, each with its folder
    pulls: dict[str, str] = field(default_factory=dict)  # our merges that brought them in, likewise

    def pulls_by_folder(self, commits: Container[str]) -> Counter[str]:
        return Counter(folder for merge, folder in self.pulls.items() if merge in commits)

    def notes(self, left_out: Iterable[Branch], own_commits: int) -> list[str]:
        """Return a note if the subtrees' own commits are a large part of the history."""
        folders = Counter(self.upstream[sha] for run in left_out for sha in run.commits)
        if folders.total() < max(own_commits / 3, _FEW_COMMITS):
            return []
        names = ", ".join(folder for folder, _ in folders.most_common(3)) + ", …" * (len(folders) > 3)
        return [f"{folders.total():,} commits came from other repositories as subtrees ({names}), and are left out."]


def find_subtrees(git: Git, graph: Graph, runs: Sequence[Branch]) -> Subtrees:
    """Find subtrees by where each merge put the other history's files. `runs` hold all the ancestors of a commit."""
    found = Subtrees()
    for merge, run in runs:
        if merge is None:
            continue
        base = graph[run[-1]]
        folder = found.upstream.get(merge)
        if folder is None:
            folder = found.upstream.get(base[0]) if base else _folder_holding(git, merge, run[0])
            if folder and not base and _folder_holding(git, graph[merge][0], run[0]) == folder:
                found.upstream |= dict.fromkeys(run, folder)  # `git subtree split --rejoin` copies our own commits
                continue
            if folder:
                found.pulls[merge] = folder
        if folder:
            found.upstream |= dict.fromkeys(run, folder)
    return found


def _folder_holding(git: Git, commit: str, other: str) -> str | None:
    """Return the folder of `commit` whose content is the whole tree of `other`, or None."""
    tree = git.ask("rev-parse", f"{other}^{{tree}}")
    listing = git.ask("ls-tree", "-r", "-d", "-z", "--full-tree", commit) or ""
    return listing.partition(f" tree {tree}\t")[2].partition("\0")[0] or None
